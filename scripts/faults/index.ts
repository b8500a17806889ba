// `npm run faults -- [dev] [validator]`: the long form of the kill tests.
import { Argument, program } from 'commander';
import { integerIn } from '../../cli/tools/flags/values.ts';
import { type KillReport, killDevChain, killValidator } from './kills.ts';

const REPORT_EVERY = 10;
const VICTIMS = { dev: killDevChain, validator: killValidator };

program
  .name('npm run faults --')
  .addArgument(new Argument('[victim...]', 'what to kill (default: both)').choices(Object.keys(VICTIMS)))
  .option('--kills <count>', 'how many times', integerIn(1), 200)
  .option('--seed <number>', 'fixes the delays', integerIn(0, 0xffff_ffff), 1)
  .parse();

// The nodes are ended on exit, which a signal would otherwise skip.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const options = program.opts<{ kills: number; seed: number }>();
for (const [name, run] of Object.entries(VICTIMS)) {
  if (program.args.length > 0 && !program.args.includes(name)) continue;
  const line = ({ kills, finalized, transfers }: KillReport) =>
    `${name}: ${kills} kills, #${finalized} final, ${transfers} transfers`;
  const onProgress = (report: KillReport) => report.kills % REPORT_EVERY === 0 && console.log(line(report));
  console.log(`${line(await run({ ...options, onProgress }))}: nothing lost`);
}

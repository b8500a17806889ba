// `npm run soak`: four validators under transfers, staking and 100 subscribed clients, of which one never
// reads. It fails unless nothing is lost, nobody is held up and memory stays flat.
import { program } from 'commander';
import { integerIn } from '../../cli/tools/flags/values.ts';
import { residentMiB } from '../bench/measure.ts';
import { formatRows, median, type Row } from '../bench/report.ts';
import { senderKeys } from '../bench/senders.ts';
import { type LocalNetwork, startNetwork } from '../local-network.ts';
import { fundingEdit, TransferLoad } from '../transfer-load.ts';
import { connectStuckClient, Subscriber } from './clients.ts';
import { STAKER_SURI, stakeUntil } from './staker.ts';

const CLIENTS = 100;
const TRANSFERS_PER_SECOND = 20;
const SLOT_MS = 1000;
const SAMPLE_MS = 2000;
/** A shorter run ends while the caches are still filling, and may be on a busy machine: it judges no trend or time. */
const FULL_RUN_SECONDS = 300;

const { seconds } = program
  .name('npm run soak --')
  .option('--seconds <count>', 'how long the load lasts', integerIn(5, 86_400), 600)
  .parse()
  .opts<{ seconds: number }>();
const inFullRun = (atMost: number) => (seconds >= FULL_RUN_SECONDS ? { atMost } : {});
const keys = senderKeys(40);

/** The last quarter of the samples against the third. */
function growth(samples: readonly number[]): number {
  const quarter = Math.max(1, samples.length >> 2);
  return median(samples.slice(-quarter)) - median(samples.slice(-2 * quarter, -quarter));
}

async function soak(network: LocalNetwork): Promise<Row[]> {
  const { nodes } = network;
  const [crowded, quiet] = nodes;
  if (!crowded || !quiet) throw new Error('There are too few nodes');
  const count = seconds * TRANSFERS_PER_SECOND;
  const load = await TransferLoad.sign(quiet, keys, count);
  const stuck = await connectStuckClient(crowded.url);
  const readers = await Promise.all(
    Array.from({ length: CLIENTS - 1 }, () => Subscriber.connect(crowded.url)),
  );
  const control = await Subscriber.connect(quiet.url);
  await network.untilFinalized((await quiet.best()) + 1);
  const from = control.finalized + 1;

  const memory = nodes.map((): number[] => []);
  const sampler = setInterval(() => {
    for (const [index, node] of nodes.entries()) memory[index]?.push(residentMiB(node.process.child.pid));
  }, SAMPLE_MS).unref();
  let isOver = false;
  const [staked] = await Promise.all([
    stakeUntil(quiet.url, () => isOver),
    load.send(nodes, TRANSFERS_PER_SECOND).then(() => (isOver = true)),
  ]);
  clearInterval(sampler);
  await network.until(
    'every transfer to be final',
    async () => (await load.finalizedOn(quiet)) === count - load.refusals.length,
  );
  const last = await quiet.finalized();
  await network.untilFinalized(last);
  await network.until('every client to hear of it', () =>
    [control, ...readers].every(({ finalized }) => finalized >= last),
  );
  stuck.terminate();

  const heights = Array.from({ length: last - from + 1 }, (_, index) => from + index);
  const heard = ({ finalizedAt }: Subscriber, height: number) =>
    (finalizedAt.get(height) ?? Number.NaN) / SLOT_MS;
  const lags = heights.map(
    (height) => Math.max(...readers.map((reader) => heard(reader, height))) - heard(control, height),
  );
  const pauses = heights.slice(1).map((height) => heard(control, height) - heard(control, height - 1));
  const complaints = nodes.flatMap(
    ({ output }) => output.match(/^\S+ error.*|.*(Dropped|Banned) peer.*/gm) ?? [],
  );
  for (const line of [...load.refusals, ...complaints].slice(0, 20)) console.error(line);
  const row = (job: string, unit: string, value: number) => ({ job, unit, samples: [value] });
  return [
    row('Finalized', 'blocks', heights.length),
    { ...row('Transfers that became final', 'transfers', count - load.refusals.length), atLeast: count },
    { ...row('Staking calls that became final', 'calls', staked.calls), atLeast: 4 },
    {
      ...row('  payouts among them', 'calls', staked.payouts),
      ...(seconds >= FULL_RUN_SECONDS && { atLeast: 1 }),
    },
    {
      ...row(
        'Fewest event updates that a client got',
        'updates',
        Math.min(...readers.map(({ eventUpdates }) => eventUpdates)),
      ),
      atLeast: heights.length / 2,
    },
    {
      ...row('Longest that a client heard of finality after one on a quiet node', 'slots', Math.max(...lags)),
      ...inFullRun(2),
    },
    { ...row('Longest pause in finality', 'slots', Math.max(...pauses)), ...inFullRun(5) },
    { ...row('Errors and dropped peers in the logs', 'lines', complaints.length), atMost: 0 },
    ...nodes.flatMap(({ name }, index) => [
      { ...row(`Peak memory of ${name}`, 'MiB', Math.max(...(memory[index] ?? []))), atMost: 300 },
      { ...row('  growth over the last quarter', 'MiB', growth(memory[index] ?? [])), ...inFullRun(10) },
    ]),
  ];
}

// Exiting, where a signal alone would not, ends the nodes too.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
const network = await startNetwork({
  slotMs: SLOT_MS,
  epochSlots: 5,
  set: [fundingEdit(keys, [STAKER_SURI]), 'staking.sessionsPerEra=2'],
  // The harness has a connection of its own to each node.
  args: ['--rpc-max-connections', String(CLIENTS + 1)],
});
const table = formatRows(await soak(network).finally(() => network.stop()));
console.log(table);
process.exitCode = table.includes('MISSED') ? 1 : 0;

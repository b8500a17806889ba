// `npm run bench -- [name...]`: runs the named benchmarks, or all of them, one at a time.
import os from 'node:os';
import { Argument, program } from 'commander';
import { formatRows, type Row } from './report.ts';

export interface BenchOptions {
  /** The path of a raw chain spec with a Wasm runtime. */
  readonly chopsticks?: string;
  /** The path of another build's `dist/loam.js`. */
  readonly baseline?: string;
}

type Benchmark = () => Promise<{ default(options: BenchOptions): Promise<Row[]> }>;

const BENCHMARKS: Record<string, Benchmark> = {
  'dev-chains': () => import('./dev-chains/index.ts'),
  'full-blocks': () => import('./full-blocks.ts'),
  election: () => import('./election.ts'),
  'nomination-pools': () => import('./nomination-pools.ts'),
  slashes: () => import('./slashes.ts'),
  'host-versions': () => import('./host-versions.ts'),
  'dev-controls': () => import('./dev-controls.ts'),
  'wasm-eras': () => import('./wasm-eras.ts'),
  growth: () => import('./growth.ts'),
  guard: () => import('./guard.ts'),
  network: () => import('./network.ts'),
  pool: () => import('./pool.ts'),
  playground: () => import('./playground.ts'),
  'save-to-live': () => import('./save-to-live.ts'),
};

program
  .name('npm run bench --')
  .addArgument(new Argument('[name...]', 'the benchmarks to run').choices(Object.keys(BENCHMARKS)))
  .option('--chopsticks <raw chain spec>', 'also measure Chopsticks, on a chain with a Wasm runtime')
  .option('--baseline <loam.js>', 'another build of the command, for the guard benchmark')
  .parse();

// Exiting, where a signal alone would not, ends the nodes too.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
console.log(`Node ${process.versions.node} on ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}`);
for (const [name, load] of Object.entries(BENCHMARKS)) {
  if (program.args.length > 0 && !program.args.includes(name)) continue;
  console.log(`\n## ${name}\n`);
  console.log(formatRows(await (await load()).default(program.opts<BenchOptions>())));
}

// What the guard against endless calls costs, in processor time of all the node's threads. Linux only.
//
// The built-in runtime runs beside the same code with one more line, which gets the full guard as any other
// runtime does, and beside `--baseline`, another build of the command. The nodes of a round are alive together
// and take turns in short slices, so that the machine's drift falls on all alike.
import assert from 'node:assert';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtInRuntime } from '../../node/support/assets.ts';
import { LOAM_COMMAND } from '../loam-process.ts';
import { cyclic, type Launched, launch } from './dev-chains/contender.ts';
import { substrateCalls } from './dev-chains/substrate.ts';
import type { BenchOptions } from './index.ts';
import { repeat, residentMiB } from './measure.ts';
import type { Bound, Row } from './report.ts';
import { endowments, senderKeys, signerFor, transferCall } from './senders.ts';

const ROUNDS = 9;
const OTHER_ROUNDS = 3;
const STARTS = 41;
const FUNDED_BY_PRESET = 13;
/** Long enough for the watchdog to have started. */
const SETTLING_MS = 3000;
const TARGET: Bound = { atMost: 1.03 };

const keys = senderKeys(100);

interface Contender {
  readonly name: string;
  readonly args: readonly string[];
  /** Signed once, since every round starts from the same genesis. */
  transfers?: string[];
}

type Chain = ReturnType<typeof substrateCalls>;

interface Job {
  readonly name: string;
  readonly mode: 'Manual' | 'Instant';
  /** As many run unmeasured first. */
  readonly slices: number;
  /** Of blocks or transfers, in a slice. */
  readonly size: number;
  readonly sends: boolean;
  run(chain: Chain, size: number, transfers: readonly string[]): Promise<unknown>;
}

const JOBS: readonly Job[] = [
  {
    name: 'An empty block',
    mode: 'Manual',
    slices: 10,
    size: 100,
    sends: false,
    run: (chain, size) => chain.sealEmpty(size),
  },
  {
    name: 'One transfer, to its block',
    mode: 'Instant',
    slices: 10,
    size: 25,
    sends: true,
    run: (chain, size, transfers) => repeat(size, (index) => chain.include(cyclic(transfers, index))),
  },
  {
    name: 'A transfer in a full block, submit and seal',
    mode: 'Manual',
    slices: 1,
    size: 1600,
    sends: true,
    run: (chain, _, transfers) => Promise.all(transfers.map(chain.submit)).then(chain.sealPool),
  },
];
const TRANSFERS = JOBS.reduce((sum, { sends, slices, size }) => sum + (sends ? 2 * slices * size : 0), 0);

/** Counts to the nanosecond, but only the threads that are still there. */
function cpuMicros({ pid }: Launched): number {
  const read = (task: string) =>
    Number.parseInt(fs.readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10);
  return fs.readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + read(task), 0) / 1000;
}

function start({ args }: Contender, ...more: string[]): Promise<Launched> {
  return launch(
    (port) => [process.execPath, ...args, '--dev', '--rpc-port', String(port), ...more],
    'system_chain',
  );
}

async function open(contender: Contender) {
  const funding = endowments(keys).map(
    (row, index) => `--set=balances.balances[${FUNDED_BY_PRESET + index}]=${JSON.stringify(row)}`,
  );
  const node = await start(contender, '--sealing=manual', ...funding);
  const sign = await signerFor(node.client);
  contender.transfers ??= Array.from({ length: TRANSFERS }, (_, index) =>
    sign(cyclic(keys, index), transferCall(cyclic(keys, index + 1).accountId, 1000n)),
  );
  const chain = substrateCalls(
    node,
    keys.map((key) => key.accountId),
  );
  return { contender, node, chain, unsent: [...contender.transfers] };
}

/** So that none always goes first. */
const rotated = <T>(items: readonly T[], by: number) => items.map((_, index) => cyclic(items, index + by));

type Note = (job: string, contender: Contender, sample: number) => void;

async function round(contenders: readonly Contender[], note: Note): Promise<void> {
  const opened = await repeat(contenders.length, (index) => open(cyclic(contenders, index)));
  for (const { name, mode, slices, size, sends, run } of JOBS) {
    for (const { node } of opened) await node.client.call('dev_setBlockBuildMode', mode);
    const pass = () =>
      repeat(slices, async (slice) => {
        for (const { chain, unsent } of rotated(opened, slice))
          await run(chain, size, unsent.splice(0, sends ? size : 0));
      });
    await pass();
    const before = opened.map(({ node }) => cpuMicros(node));
    await pass();
    for (const [index, { contender, node }] of opened.entries())
      note(name, contender, (cpuMicros(node) - cyclic(before, index)) / (slices * size));
  }
  for (const { chain } of opened) {
    assert.equal(await chain.transfersMade(), TRANSFERS);
    await chain.stop();
  }
}

const [START, SETTLED, MEMORY] = ['Start to first RPC answer', 'Start and 3 s of rest', 'Memory by then'];

async function starts(contenders: readonly Contender[], settle: boolean, note: Note): Promise<void> {
  for (const contender of contenders) {
    const node = await start(contender, '--sealing=manual');
    note(START, contender, cpuMicros(node) / 1000);
    if (settle) {
      await sleep(SETTLING_MS);
      note(SETTLED, contender, cpuMicros(node) / 1000);
      note(MEMORY, contender, residentMiB(node.pid));
    }
    await node.stop();
  }
}

export default async function guard({ baseline }: BenchOptions): Promise<Row[]> {
  if (process.platform !== 'linux') return [];
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-bench-'));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  const bundle = path.join(folder, 'runtime.js');
  fs.writeFileSync(bundle, Buffer.concat([builtInRuntime(), Buffer.from('\n;')]));
  const builtIn: Contender = { name: 'The built-in runtime', args: [LOAM_COMMAND] };
  const other: Contender = { name: 'Any other runtime', args: [LOAM_COMMAND, '--runtime', bundle] };
  const baselines: Contender[] = baseline === undefined ? [] : [{ name: 'The baseline', args: [baseline] }];

  const samples = new Map<string, number[]>();
  const of = (job: string, { name }: Contender) => samples.get(`${job} ${name}`) ?? [];
  const note: Note = (job, contender, sample) =>
    samples.set(`${job} ${contender.name}`, [...of(job, contender), sample]);
  // The full guard's cost is plain after a few rounds.
  const taking = (index: number) => [builtIn, ...baselines, ...(index < OTHER_ROUNDS ? [other] : [])];
  await repeat(ROUNDS, (index) => round(rotated(taking(index), index), note));
  await repeat(STARTS, (index) => starts(rotated([builtIn, ...baselines], index), index < ROUNDS, note));

  // A round's nodes met the same machine, so ratios are taken within each round.
  const ratio = (job: string, a: Contender, b: Contender) => ({
    job: `  ${a.name} ÷ ${b.name.toLowerCase()}`,
    unit: 'times',
    samples: of(job, a).map((sample, index) => sample / cyclic(of(job, b), index)),
  });
  const rows = (job: string, unit: string, bound: Bound = {}): Row[] => [
    { job, unit, samples: of(job, builtIn) },
    ...baselines.map((each) => ({ ...ratio(job, builtIn, each), ...bound })),
    ...(of(job, other).length > 0 ? [ratio(job, other, builtIn)] : []),
  ];
  return [
    ...JOBS.flatMap(({ name }) => rows(name, 'µs', TARGET)),
    ...rows(START, 'ms', TARGET),
    ...rows(SETTLED, 'ms'),
    ...rows(MEMORY, 'MiB'),
  ];
}

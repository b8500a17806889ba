// One round of every job on one chain. Each job runs once unmeasured first, on every chain alike.
import assert from 'node:assert';
import { inFlight, milliseconds, perSecond, repeat, residentMiB } from '../measure.ts';
import { type Contender, cyclic, type DevChain, launch } from './contender.ts';

const STARTS = 3;
const EARLY_TRANSFERS = 200;
const LATER_TRANSFERS = 800;
const BLOCKS = 1000;
const TRANSFERS = 5000;
const READS = 30_000;
const IN_FLIGHT = 64;

export type Job =
  'start' | 'memory' | 'latency' | 'latencyLater' | 'blocks' | 'blocksByCall' | 'transfers' | 'reads';
export type Samples = Record<Job, number[]>;

async function warm<T>(measure: () => Promise<T>): Promise<T> {
  await measure();
  return measure();
}

async function start(contender: Contender) {
  const node = await launch(contender.command, contender.firstMethod);
  const memory = residentMiB(node.pid);
  await node.stop();
  return { start: node.startMs, memory };
}

async function latencies(chain: DevChain, count: number): Promise<number[]> {
  const transfers = await chain.signTransfers(count);
  return repeat(count, (index) => milliseconds(() => chain.include(cyclic(transfers, index))));
}

async function blockRate(chain: DevChain, calls: number, blocksPerCall: number): Promise<number> {
  const count = calls * blocksPerCall;
  const before = await chain.height();
  const rate = await perSecond(count, () => repeat(calls, () => chain.sealEmpty(blocksPerCall)));
  assert.equal((await chain.height()) - before, count);
  return rate;
}

async function transferRate(chain: DevChain, count: number): Promise<number> {
  const transfers = await chain.signTransfers(count);
  const before = await chain.transfersMade();
  const rate = await perSecond(count, async () => {
    await Promise.all(transfers.map(chain.submit));
    await chain.sealPool();
  });
  assert.equal((await chain.transfersMade()) - before, count);
  return rate;
}

export async function runRound(contender: Contender): Promise<Samples> {
  const scaled = (size: number) => Math.ceil(size / contender.slowness);
  async function onFresh<T>(job: (chain: DevChain) => Promise<T>): Promise<T> {
    const chain = await contender.open('manual');
    return warm(() => job(chain)).finally(chain.stop);
  }
  const lone = await contender.open('instant');
  const latency = await warm(() => latencies(lone, scaled(EARLY_TRANSFERS)));
  const latencyLater = await latencies(lone, scaled(LATER_TRANSFERS)).finally(lone.stop);
  const starts = await repeat(scaled(STARTS), () => start(contender));
  return {
    start: starts.map(({ start }) => start),
    memory: starts.map(({ memory }) => memory),
    latency,
    latencyLater,
    blocks: [await onFresh((chain) => blockRate(chain, 1, scaled(BLOCKS)))],
    blocksByCall: [await onFresh((chain) => blockRate(chain, scaled(BLOCKS), 1))],
    transfers: [await onFresh((chain) => transferRate(chain, scaled(TRANSFERS)))],
    reads: [await onFresh((chain) => perSecond(READS, () => inFlight(IN_FLIGHT, READS, chain.read)))],
  };
}

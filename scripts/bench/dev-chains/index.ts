// Loam beside other dev chains. They take turns, so that a slow spell of the machine falls on all of them.
import type { BenchOptions } from '../index.ts';
import { repeat } from '../measure.ts';
import { type Bound, median, type Row } from '../report.ts';
import { anvil } from './anvil.ts';
import { type Job, runRound, type Samples } from './jobs.ts';
import { loam } from './loam.ts';
import { verifierRate } from './verifier-rate.ts';

const ROUNDS = 3;

export default async function (options: BenchOptions): Promise<Row[]> {
  const rounds = await repeat(ROUNDS, async () => ({
    loam: await runRound(loam),
    anvil: await runRound(anvil),
  }));
  let chopsticks: Samples | undefined;
  if (options.chopsticks)
    chopsticks = await runRound((await import('./chopsticks.ts')).chopsticks(options.chopsticks));

  const samples = (chain: 'loam' | 'anvil', job: Job) => rounds.flatMap((round) => round[chain][job]);
  const row = (title: string, unit: string, job: Job, ofAnvil: Bound): Row => ({
    job: title,
    unit,
    samples: samples('loam', job),
    against: [
      { name: anvil.name, samples: samples('anvil', job), ...ofAnvil },
      ...(chopsticks ? [{ name: 'Chopsticks', samples: chopsticks[job] }] : []),
    ],
  });
  const verified = await repeat(3, verifierRate);
  return [
    row('Start to first RPC answer', 'ms', 'start', { atMost: 8 }),
    { ...row('Memory at start', 'MiB', 'memory', {}), atMost: 150 },
    row('One transfer, submit to in a block: 201st to 400th', 'ms', 'latency', { atMost: 1 }),
    row('The same: 401st to 1,200th', 'ms', 'latencyLater', { atMost: 1 }),
    row('Empty blocks, many to a call', '/s', 'blocks', { atLeast: 1 }),
    row('Empty blocks, one to a call', '/s', 'blocksByCall', { atLeast: 1 }),
    row('Storage reads, 64 in flight', '/s', 'reads', { atLeast: 2 / 3 }),
    row('Signed transfers, submit and seal', '/s', 'transfers', { atLeast: 0.8 }),
    { job: 'Signatures that all cores can verify', unit: '/s', samples: verified },
    {
      job: 'Transfers as a share of that limit',
      unit: '%',
      samples: samples('loam', 'transfers').map((rate) => (100 * rate) / median(verified)),
    },
  ];
}

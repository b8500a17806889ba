// The CPU time of an era on current Wasm runtimes, which `LOAM_RUNTIMES` must name. It reads /proc, so it needs Linux.
import fs from 'node:fs';
import path from 'node:path';
import { withNode } from '../with-node.ts';
import { repeat } from './measure.ts';
import type { Bound, Row } from './report.ts';

const SAMPLES = 21;
const TICK_MS = 10;

/** Of all the process's threads, so V8's compiling in the background counts. */
function cpuMilliseconds(pid: number | undefined): number {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /, '').split(' ');
  return (Number(fields[11]) + Number(fields[12])) * TICK_MS;
}

async function eras(job: string, flags: string[], sparse: boolean, bound: Bound = {}): Promise<Row[]> {
  const samples = await withNode(['--dev', '--sealing', 'manual', ...flags], (client, { child }) =>
    repeat(SAMPLES, async () => {
      const before = cpuMilliseconds(child.pid);
      await client.call('dev_advance', { eras: 1, sparse });
      return cpuMilliseconds(child.pid) - before;
    }),
  );
  return [
    { job, unit: 'ms', samples, ...bound },
    { job: 'The first of those', unit: 'ms', samples: samples.slice(0, 1) },
  ];
}

export default async function (): Promise<Row[]> {
  const folder = process.env.LOAM_RUNTIMES;
  if (!folder) {
    console.log('Not run: LOAM_RUNTIMES names no folder of runtimes');
    return [];
  }
  const file = (name: string) => path.join(folder, name);
  const small = ['--dev-stakers', '20,200', '--set', 'staking.validatorCount=10'];
  return [
    ...(await eras("An era of Paseo's fast build", ['--chain', file('paseo-fast.json')], false)),
    ...(await eras("A sparse era of Paseo's production build", ['--chain', file('paseo.json')], true)),
    ...(await eras(
      "An era of Kusama's Asset Hub, with 200 nominators",
      ['--runtime', file('asset-hub-kusama.wasm'), ...small],
      false,
      { atMost: 1000 },
    )),
  ];
}

// What the realm of host version 2 costs, against the compartment of version 1: the built-in runtime loads, and
// runs the same blocks, under each in new processes. Signatures and the trie are the same for both, and left out.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { serialize } from 'node:v8';
import { z } from 'zod';
import { configureLogs } from '../../node/support/log.ts';
import { Block } from '../../primitives/block/index.ts';
import { bytesKey } from '../../primitives/bytes.ts';
import { Staking } from '../../runtime/pallets/index.ts';
import { transfer } from '../weights/cases/balances.ts';
import { payout } from '../weights/cases/staking.ts';
import { Lab } from '../weights/lab.ts';
import { times } from '../weights/world.ts';
import type { Recording } from './host-versions-process.ts';
import type { Row } from './report.ts';

const PROCESSES = 5;
const CHILD = fileURLToPath(new URL('host-versions-process.ts', import.meta.url));
const Timings = z.record(z.string(), z.number());

function bestBlock({ chain }: Lab, job: string, repeats: number): Recording {
  const { hash, header } = chain.best;
  const state = new Map(
    Array.from(chain.state(header.parentHash).entries(), ([key, value]) => [bytesKey(key), value]),
  );
  const block = Block.encode({ header, extrinsics: [...(chain.body(hash) ?? [])] });
  return { job, repeats, state, block, root: header.stateRoot };
}

async function record(lab: Lab): Promise<Recording[]> {
  await lab.run({});
  const recordings = [bestBlock(lab, '2,000 empty blocks', 2000)];
  for (const [job, load] of Object.entries({
    '10 blocks of 500 transfers': () => times(500, transfer),
    '10 blocks of 16 payouts': () => times(16, (i) => payout(i, Staking.constants.maxExposurePageSize, true)),
  })) {
    await lab.run({ sent: await lab.prepare(load) });
    recordings.push(bestBlock(lab, job, 10));
  }
  for (let session = 0; session < 3; session++) {
    await lab.run({ newSession: true });
    recordings.push(bestBlock(lab, "An era's three session changes, twice", 2));
  }
  return recordings;
}

export default async function (): Promise<Row[]> {
  configureLogs({ filters: ['error'] });
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-bench-'));
  const file = path.join(folder, 'blocks');
  const lab = await Lab.open(folder, 1);
  fs.writeFileSync(file, serialize(await record(lab)));
  await lab.chain.close();
  const under = (version: string) =>
    Timings.parse(
      JSON.parse(
        execFileSync(process.execPath, ['--import', 'tsx', CHILD, file, version], { encoding: 'utf8' }),
      ),
    );
  const runs = times(PROCESSES, () => ({ first: under('1'), second: under('2') }));
  fs.rmSync(folder, { recursive: true });
  return Object.keys(runs[0]?.first ?? {}).map((job) => ({
    job,
    unit: 'ms of CPU',
    samples: runs.map(({ second }) => second[job] ?? Number.NaN),
    against: [{ name: 'Under host version 1', samples: runs.map(({ first }) => first[job] ?? Number.NaN) }],
  }));
}

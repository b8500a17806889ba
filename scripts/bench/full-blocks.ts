// Fills a block with one call until its weight is used up, and times what another validator then does: it
// checks every signature, runs the block and stores it, all on one core and with nothing verified before.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { configureLogs } from '../../node/support/log.ts';
import { ApplyExtrinsicResult } from '../../primitives/block/index.ts';
import { Staking, Utility } from '../../runtime/pallets/index.ts';
import { transfer } from '../weights/cases/balances.ts';
import { submission } from '../weights/cases/feeds.ts';
import { payout } from '../weights/cases/staking.ts';
import { Lab, type Sent } from '../weights/lab.ts';
import { SLOT_MS, times, USERS, user } from '../weights/world.ts';
import { milliseconds, repeat } from './measure.ts';
import type { Row } from './report.ts';

const BATCH = 20;
const ERAS = 6;

/** More of each than a block can hold. */
const LOADS: Record<string, () => Sent[]> = {
  transfers: () => times(USERS, transfer),
  payouts: () => times(64 * ERAS, (i) => payout(i, Staking.constants.maxExposurePageSize, true)),
  [`batches of ${BATCH} transfers`]: () =>
    times(USERS / 2, (i) => ({
      from: user(i),
      call: Utility.calls.batchAll({ calls: times(BATCH, (n) => transfer(i * BATCH + n).call) }),
    })),
  'feed submissions': () => times(2500, submission),
};

async function importFullBlock(lab: Lab, load: () => Sent[]) {
  const extrinsics = lab.encode(await lab.prepare(load), true);
  const { builder } = lab.begin({});
  const held = extrinsics.findIndex((extrinsic) => {
    const result = ApplyExtrinsicResult.decode(builder.apply(extrinsic));
    if (!result.ok && result.error.value.type !== 'ExhaustsResources')
      throw new Error(result.error.value.type);
    return !result.ok;
  });
  if (held < 0) throw new Error('The block is not full');
  const { header, body } = builder.finish();
  const time = await milliseconds(() => {
    lab.chain.importBlock({ header, extrinsics: [...body] });
    return lab.chain.flushed();
  });
  lab.ensureNoFailure();
  return { held, time };
}

export default async function (): Promise<Row[]> {
  configureLogs({ filters: ['error'] });
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-bench-'));
  const lab = await Lab.open(folder, ERAS);
  const rows: Row[] = [];
  for (const [name, load] of Object.entries(LOADS)) {
    const runs = await repeat(5, () => importFullBlock(lab, load));
    const job = `Import a full block: ${runs[0]?.held} ${name}`;
    rows.push({ job, unit: 'ms', samples: runs.map(({ time }) => time), atMost: Number(SLOT_MS) / 3 });
  }
  await lab.chain.close();
  fs.rmSync(folder, { recursive: true });
  return rows;
}

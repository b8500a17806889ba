// Each step of the slash of a validator with thousands of nominators: the time of its block, against the weight
// that the block records. A plain payout beside them shows how this machine compares with the one that set weights.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { configureLogs } from '../../node/support/log.ts';
import { Babe, Staking } from '../../runtime/pallets/index.ts';
import { babeEvidence } from '../weights/cases/consensus.ts';
import { cancelOne, manualSlash, overdue } from '../weights/cases/slashes.ts';
import { payout } from '../weights/cases/staking.ts';
import { type BlockPlan, Lab } from '../weights/lab.ts';
import { must, user } from '../weights/world.ts';
import { repeat } from './measure.ts';
import type { Row } from './report.ts';

const NOMINATORS = 3779;
const WARM_UP_ROUNDS = 2;
const ROUNDS = 5;
const { calls, constants, storage } = Staking;

const STEPS: Record<string, () => BlockPlan> = {
  'for comparison, paying one page': () => ({ sent: [payout(0, constants.maxExposurePageSize, true)] }),
  manual_slash: () => ({ sent: [manualSlash(NOMINATORS)] }),
  report_equivocation: () => ({
    sent: [{ from: user(0), call: Babe.calls.reportEquivocation(babeEvidence(0, NOMINATORS)) }],
  }),
  cancel_deferred_slash: () => ({ sent: [cancelOne(NOMINATORS)] }),
  apply_slash: () => ({ sent: [{ from: user(0), call: calls.applySlash(overdue(NOMINATORS)) }] }),
  'withdraw_unbonded while it is overdue'() {
    must(user(0), calls.bond({ value: 10n ** 12n, payee: { type: 'Stash' } }));
    overdue(NOMINATORS);
    return { sent: [{ from: user(0), call: calls.withdrawUnbonded({ numSlashingSpans: 0 }) }] };
  },
  'the start of its due era'() {
    const { slashEra } = overdue(NOMINATORS);
    storage.erasStartSessionIndex.insert(slashEra + 1, constants.sessionsPerEra);
    return { newSession: true };
  },
};

async function measure(lab: Lab, step: () => BlockPlan) {
  const plan = await lab.prepare(step);
  const before = process.cpuUsage();
  const { whole } = await lab.run(plan);
  const { user, system } = process.cpuUsage(before);
  // The clock also counts other processes on a busy machine, and processor time also counts background threads.
  return { time: Math.min(whole, (user + system) / 1000), weight: lab.blockWeight() };
}

export default async function (): Promise<Row[]> {
  configureLogs({ filters: ['error'] });
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-bench-'));
  const lab = await Lab.open(folder, 1);
  const rows: Row[] = [];
  for (const [name, step] of Object.entries(STEPS)) {
    const runs = (await repeat(WARM_UP_ROUNDS + ROUNDS, () => measure(lab, step))).slice(WARM_UP_ROUNDS);
    rows.push({
      job: `A slash of ${NOMINATORS} nominators: ${name}`,
      unit: 'ms',
      samples: runs.map(({ time }) => time),
      against: [{ name: 'its weight', samples: runs.map(({ weight }) => weight), atMost: 1 }],
    });
  }
  await lab.chain.close();
  fs.rmSync(folder, { recursive: true });
  return rows;
}

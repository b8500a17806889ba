// From timed blocks to the terms of each weight, in milliseconds.
import { sr25519Verify } from '../../primitives/crypto/index.ts';
import { Staking } from '../../runtime/pallets/index.ts';
import { milliseconds, repeat } from '../bench/measure.ts';
import { median } from '../bench/report.ts';
import type { Case } from './case.ts';
import { setKeys } from './cases/consensus.ts';
import { NOTHING } from './cases/system.ts';
import type { BlockPlan, Lab } from './lab.ts';
import { keyOf, LOAM, must, times, user, VALIDATORS } from './world.ts';

const CALLS_PER_BLOCK = 200;
const WARM_UP_ROUNDS = 2;
const ROUNDS = 3;

export type Terms = Record<string, number>;

/** What a block and a transaction cost with no call in them. */
export interface Overheads {
  readonly block: number;
  readonly inherents: number;
  readonly extrinsic: number;
  readonly signature: number;
}

async function settled(sample: () => Promise<number>, rounds = ROUNDS): Promise<number> {
  return median((await repeat(WARM_UP_ROUNDS + rounds, sample)).slice(WARM_UP_ROUNDS));
}

export function planOf(
  { make, fails, count = CALLS_PER_BLOCK }: Case,
  size: number,
  most = count,
): BlockPlan {
  const made = times(Math.min(count, most), (index) => make(index, size));
  return { fails, sent: made.filter((one) => 'call' in one), control: made.find((one) => 'type' in one) };
}

async function blockTime(lab: Lab, plan: () => BlockPlan): Promise<number> {
  return settled(async () => (await lab.run(await lab.prepare(plan))).whole);
}

export async function measureOverheads(lab: Lab): Promise<Overheads> {
  const filled = () =>
    blockTime(lab, () => ({ sent: times(CALLS_PER_BLOCK, (i) => ({ from: user(i), call: NOTHING })) }));
  await repeat(3, filled);
  const emptyBlock = async () => lab.run(await lab.prepare(() => ({})));
  const block = await settled(async () => (await emptyBlock()).whole, 200);
  const message = new Uint8Array(256);
  const signature = keyOf(user(0)).sign(message);
  const verifyMany = () => times(1000, () => sr25519Verify(signature, message, user(0)));
  return {
    block,
    inherents: await settled(async () => (await emptyBlock()).inherents, 50),
    extrinsic: ((await filled()) - block) / CALLS_PER_BLOCK,
    signature: (await settled(() => milliseconds(verifyMany))) / 1000,
  };
}

/** The line through two sizes, raised where that is needed for it to lie above both. */
function line([term, small, large]: NonNullable<Case['grows']>, atSmall: number, atLarge: number): Terms {
  const slope = Math.max(atLarge - atSmall, 0) / (large - small);
  return { base: Math.max(atSmall - slope * small, 0), [term]: slope };
}

export async function measureCase(lab: Lab, one: Case, overheads: Overheads): Promise<Terms> {
  const count = one.count ?? CALLS_PER_BLOCK;
  const eachAt = async (size: number) =>
    ((await blockTime(lab, () => planOf(one, size))) - overheads.block) / count - overheads.extrinsic;
  if (!one.grows) return { base: await eachAt(0) };
  return line(one.grows, await eachAt(one.grows[1]), await eachAt(one.grows[2]));
}

/** Seats that many validators, and times the block in which their era begins. */
export async function eraStartTime(lab: Lab, validators: number): Promise<number> {
  await lab.prepare(() => {
    must('root', Staking.calls.setValidatorCount({ new: validators }));
    for (let i = 0; i < validators - VALIDATORS; i++) {
      must(user(i), Staking.calls.bond({ value: 1000n * LOAM, payee: { type: 'Staked' } }));
      must(user(i), Staking.calls.validate({ prefs: { commission: 0, blocked: false } }));
      must(user(i), setKeys(i));
    }
  });
  await repeat(2, () => lab.endSession());
  return (await lab.run({ newSession: true })).whole;
}

export async function measureRotation(lab: Lab): Promise<Terms> {
  const sizes = ['perItem', VALIDATORS, 300] as const;
  return line(
    sizes,
    await settled(() => eraStartTime(lab, sizes[1])),
    await settled(() => eraStartTime(lab, sizes[2])),
  );
}

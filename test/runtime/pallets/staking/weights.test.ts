import { expect, test, vi } from 'vitest';
import { dispatchInfo } from '../../../../runtime/frame/index.ts';
import { testAccount } from '../../../../runtime/frame/testing/index.ts';
import {
  DevControls,
  NominationPools,
  offences,
  Staking,
  System,
} from '../../../../runtime/pallets/index.ts';
import { storeExposure } from '../../../../runtime/pallets/staking/exposures.ts';
import { weights } from '../../../../runtime/pallets/staking/weights.ts';
import { A, B, id, N, PERCENT, ROOT, stakingChain, storage, X } from './chain.ts';

const { calls } = Staking;
const HALF_A_BLOCK = 500_000_000_000n;
const weightOf = (call) => dispatchInfo(call).weight;
const slash = (validatorStash) => calls.manualSlash({ validatorStash, era: 0, slashFraction: 10 * PERCENT });
const { perNominator: perCharge } = weights.manualSlash;
const { perNominator: perCut } = weights.applySlash;

/** In era 0, A has that many nominators and B has none. */
function backedChain(nominators, settings) {
  const chain = stakingChain(settings);
  const others = Array.from({ length: nominators }, (_, i) => ({ who: testAccount(`${i}`), value: 100n }));
  const total = 1000n + 100n * BigInt(nominators);
  storeExposure(0, A, { own: 1000n, total, others });
  storage.erasTotalStake.insert(0, 3000n + total);
  return chain;
}

test('a slash weighs each nominator, and their cuts too where it is not deferred', () => {
  const offend = (validator) => DevControls.calls.offend({ validator, perbill: 1 });
  const extra = (slashDeferDuration) => {
    backedChain(100, { slashDeferDuration });
    return [slash, offend].map((call) => (weightOf(call(A)) - weightOf(call(B))) / 100n);
  };
  expect(extra(2)).toEqual([perCharge, perCharge]);
  expect(extra(0)).toEqual([perCharge + perCut, perCharge + perCut]);
});

test("a report weighs the incident's earlier offenders, who are charged again", () => {
  const chain = backedChain(100);
  const incident = {
    kind: 'test:misbehaving',
    timeSlot: Uint8Array.of(1),
    session: 0,
    slashFraction: () => 1,
  };
  const alone = offences.weigh({ ...incident, offenders: [B] });
  chain.run(() => offences.report({ ...incident, offenders: [A] }, []));
  expect(offences.weigh({ ...incident, offenders: [B] })).toBe(alone + weightOf(slash(A)));
});

test('a slash that outgrows a block still fits one, and fills it', () => {
  const chain = backedChain(1000, { slashDeferDuration: 0 });
  const whole = weightOf(slash(B)) + 1000n * (perCharge + perCut);
  expect(chain.outcome(ROOT, slash(A)).weight).toBe(HALF_A_BLOCK);
  expect(System.storage.blockWeight.get().normal).toBe(whole - HALF_A_BLOCK);
});

test('what reads the waiting slashes weighs all of them', () => {
  const weighed = (nominators) => {
    const chain = backedChain(nominators);
    const withdrawal = calls.withdrawUnbonded({ numSlashingSpans: 0 });
    chain.toEra(3);
    expect(weightOf(withdrawal)).toBe(weights.withdrawUnbonded.base);
    for (const validator of [A, B]) chain.send(ROOT, slash(validator));
    const slashKey = [B, 10 * PERCENT, 0];
    return [
      withdrawal,
      calls.unbond({ value: 1n }),
      NominationPools.calls.poolWithdrawUnbonded({ poolId: 1, numSlashingSpans: 0 }),
      NominationPools.calls.withdrawUnbonded({ memberAccount: id(X), numSlashingSpans: 0 }),
      NominationPools.calls.unbond({ memberAccount: id(X), unbondingPoints: 1n }),
      calls.applySlash({ slashEra: 3, slashKey }),
      calls.cancelDeferredSlash({ era: 3, slashIndices: [0] }),
      calls.cancelDeferredSlashByKey({ era: 3, slashKeys: [slashKey] }),
    ].map(weightOf);
  };
  const [few, many] = [weighed(10), weighed(60)];
  const extra = 50n * 48n * weights.cancelDeferredSlash.perByte;
  expect(many.map((weight, i) => weight - few[i])).toEqual(Array(8).fill(extra));
});

test.each([
  { bondingDuration: 4, searches: false },
  { bondingDuration: 12, searches: true },
])('a withdrawal weighs the oldest slash that can be overdue: %o', ({ bondingDuration, searches }) => {
  const chain = stakingChain({ bondingDuration, slashDeferDuration: 1 });
  const withdrawal = calls.withdrawUnbonded({ numSlashingSpans: 0 });
  expect(weightOf(withdrawal)).toBe(weights.withdrawUnbonded.base);
  chain.toEra(bondingDuration);
  chain.send(ROOT, slash(A));
  const search = vi.spyOn(chain.raw.host, 'storageNextKey');
  expect(weightOf(withdrawal)).toBeGreaterThan(weights.withdrawUnbonded.base);
  expect(search.mock.calls.length > 0).toBe(searches);
});

test('a page is weighed as it was stored, after an upgrade has lowered the page size', () => {
  const chain = backedChain(60);
  chain.toEra(3);
  chain.send(ROOT, slash(A));
  const pageCalls = [
    calls.payoutStakers({ validatorStash: A, era: 0 }),
    calls.applySlash({ slashEra: 3, slashKey: [A, 10 * PERCENT, 0] }),
  ];
  const before = pageCalls.map(weightOf);
  expect(before[1]).toBeGreaterThan(60n * perCut);
  chain.upgrade({ maxExposurePageSize: 1 });
  expect(pageCalls.map(weightOf)).toEqual(before);
});

test("a payout weighs the era's list of points", () => {
  stakingChain();
  const payout = calls.payoutStakers({ validatorStash: A, era: 0 });
  const withPoints = (...earners) => {
    storage.erasRewardPoints.insert(0, { total: earners.length, individual: earners.map((who) => [who, 1]) });
    return weightOf(payout);
  };
  expect(withPoints(A, N, X)).toBeGreaterThan(withPoints(A));
});

test("forgetting an era's slashes counts in the weight of its block", () => {
  const [few, many] = [1, 60].map((nominators) => {
    const chain = backedChain(nominators);
    chain.send(ROOT, slash(A));
    chain.toEra(4);
    return System.storage.blockWeight.get().mandatory;
  });
  expect(many).toBeGreaterThan(few);
});

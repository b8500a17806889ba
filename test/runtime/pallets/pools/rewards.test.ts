import { describe, expect, test } from 'vitest';
import {
  A,
  B,
  D,
  FIRST_POOL,
  fromFree,
  N,
  names,
  PERCENT,
  POT,
  poolChain,
  pools,
  RULES,
  X,
  Y,
  Z,
} from './chain.ts';

const dues = (chain, ...members) => members.map((who) => chain.api('pending_rewards', who));

test.each(RULES)("an era's payout reaches the members by their points ($polkadotRules)", (rules) => {
  const chain = poolChain({ ...rules, standardInterest: 10 * PERCENT });
  chain.nextSession(D);
  chain.toEra(1);
  chain.payout(D, 0);
  expect([chain.funds(POT), ...dues(chain, X, Y, Z)]).toEqual(['160 + 0', 100n, 50n, 0n]);
  expect(chain.send(Y, 'claimPayout')).toEqual(['PaidOut Y 1 50']);
  expect(chain.send(Y, 'claimPayout')).toEqual([]);
  expect(chain.send(Z, 'claimPayoutOther', { other: X })).toEqual(['PaidOut X 1 100']);
  expect([X, Y, POT].map(chain.funds)).toEqual(['9090 + 1000', '9550 + 500', '10 + 0']);
  expect(chain.fails(Z, 'claimPayout')).toBe('PoolMemberNotFound');
});

test('the counter, the payouts and the commission are exact', () => {
  const pool = { ...FIRST_POOL, amount: 10n ** 12n, members: [[Y, 2n * 10n ** 12n]] };
  const chain = poolChain(
    {},
    { pools: [{ ...pool, commission: [10 * PERCENT, Z] }] },
    { balance: 10n ** 13n },
  );
  chain.reward(1_000_000_007n);
  expect(chain.send(X, 'claimPayout')).toEqual(['PaidOut X 1 300000002']);
  expect(pools.poolMembers.get(X).lastRecordedRewardCounter).toBe(300_000_002_000_000n);
  // A payout records nothing but its amount.
  expect(names(pools.rewardPools.get(1))).toBe('0 0 300000002 0 0');
  expect(chain.send(Y, 'claimPayout')).toEqual(['PaidOut Y 1 600000004']);
  expect(chain.send(A, 'claimCommission')).toEqual(['PoolCommissionClaimed 1 100000001']);
  expect(names(pools.rewardPools.get(1))).toBe('300000002000000 1000000007 900000006 0 100000001');
  expect([chain.free(Z), chain.free(POT)]).toEqual([10n ** 13n + 100_000_001n, 10n]);
});

test('rewards belong to the points that were there when they came', () => {
  const chain = poolChain();
  chain.reward(150n);
  chain.join(Z, 500n);
  chain.reward(200n);
  expect(dues(chain, X, Y, Z)).toEqual([200n, 100n, 50n]);
  expect(chain.unbond(Y, 500n)[0]).toBe('PaidOut Y 1 100');
  chain.reward(150n);
  expect(dues(chain, X, Y, Z)).toEqual([300n, 0n, 100n]);
  expect(chain.fails(Y, 'claimPayout')).toBe('FullyUnbonding');
  expect(chain.fails(Y, 'bondExtra', fromFree(10n))).toBe('FullyUnbonding');
});

test("a member whose due rounds to 0 cannot draw others' rewards by adding stake", () => {
  const chain = poolChain();
  chain.join(Z, 1n);
  chain.reward(1500n);
  expect(chain.send(Z, 'bondExtra', fromFree(9000n))).toEqual(['Bonded Z 1 9000 false']);
  expect(dues(chain, X, Y, Z)).toEqual([999n, 499n, 0n]);
});

test('a counter that would overflow stops payouts, and nothing else that Root does', () => {
  const chain = poolChain({}, { globalMaxCommission: 0 });
  chain.setCommission(0);
  chain.limit({ globalMaxCommission: PERCENT });
  chain.setCommission(1);
  chain.limit({ globalMaxCommission: 0 });
  chain.reward(2n ** 100n);
  expect([chain.fails(X, 'claimPayout'), ...dues(chain, X)]).toEqual(['OverflowRisk', 0n]);
  chain.limit({ globalMaxCommission: null });
});

describe('the commission', () => {
  const set = (chain, percent, who = A) =>
    chain.fails(who, 'setCommission', { newCommission: [percent * PERCENT, Z] });
  const setRate = (chain, percent, minDelay) =>
    chain.fails(A, 'setCommissionChangeRate', { changeRate: { maxIncrease: percent * PERCENT, minDelay } });
  const stored = () => names(pools.bondedPools.get(1).commission);

  test("is the root's alone to set", () => {
    const chain = poolChain();
    const args = {
      newCommission: undefined,
      maxCommission: 0,
      changeRate: { maxIncrease: 0, minDelay: 0 },
      permission: undefined,
    };
    for (const call of ['', 'Max', 'ChangeRate', 'ClaimPermission'].map((end) => `setCommission${end}`)) {
      expect(chain.fails(A, call, { ...args, poolId: 2 })).toBe('PoolNotFound');
      for (const who of [B, X]) expect(chain.fails(who, call, args)).toBe('DoesNotHavePermission');
    }
  });

  test('is charged on rewards that come after it is set', () => {
    const chain = poolChain();
    chain.reward(150n);
    expect(chain.setCommission(50, Z)).toEqual(['PoolCommissionUpdated 1 500000000 Z']);
    chain.reward(300n);
    expect(chain.setCommission(0, Z)).toEqual(['PoolCommissionUpdated 1 0 Z']);
    chain.reward(150n);
    expect([stored(), ...dues(chain, X, Y)]).toEqual(['- - - 1 -', 300n, 150n]);
    expect(chain.fails(A, 'claimCommission')).toBe('NoCommissionCurrentSet');
    chain.setCommission(1, N);
    expect(chain.send(A, 'claimCommission')).toEqual(['PoolCommissionClaimed 1 150']);
    expect([chain.free(N), chain.fails(A, 'claimCommission')]).toEqual([10_150n, 'NoPendingCommission']);
    expect(chain.send(A, 'setCommission', { newCommission: undefined })).toEqual([
      'PoolCommissionUpdated 1 -',
    ]);
  });

  test('may be claimed by whoever the root permits, and goes to its account all the same', () => {
    const chain = poolChain();
    chain.setCommission(10, N);
    const mayClaim = (permission) => {
      const events = chain.send(A, 'setCommissionClaimPermission', { permission });
      expect(events).toEqual([`PoolCommissionClaimPermissionUpdated 1 ${names(permission)}`]);
      return names(
        [A, B, N, Z].filter((who) => chain.fails(who, 'claimCommission') === 'NoPendingCommission'),
      );
    };
    expect(mayClaim(undefined)).toBe('A');
    expect(mayClaim({ type: 'Account', value: Z })).toBe('A Z');
    expect(mayClaim({ type: 'Permissionless' })).toBe('A B N Z');
    chain.reward(100n);
    chain.send(Z, 'claimCommission');
    expect([chain.free(N), chain.free(Z)]).toEqual([10_010n, 10_000n]);
  });

  test('stays under a cap that can only fall', () => {
    const chain = poolChain({}, { globalMaxCommission: 50 * PERCENT });
    const cap = (percent) => ({ maxCommission: percent * PERCENT });
    expect(set(chain, 51)).toBe('CommissionExceedsGlobalMaximum');
    expect(chain.fails(A, 'setCommissionMax', cap(51))).toBe('CommissionExceedsGlobalMaximum');
    expect(chain.send(A, 'setCommissionMax', cap(20))).toEqual(['PoolMaxCommissionUpdated 1 200000000']);
    expect([set(chain, 21), set(chain, 20)]).toEqual(['CommissionExceedsMaximum', undefined]);
    expect(chain.fails(A, 'setCommissionMax', cap(21))).toBe('MaxCommissionRestricted');
    chain.nextSession();
    expect(chain.send(A, 'setCommissionMax', cap(0))).toEqual([
      'PoolCommissionUpdated 1 0 Z',
      'PoolMaxCommissionUpdated 1 0',
    ]);
    expect(stored()).toBe('0 Z 0 - 2 -');
  });

  test('rises no faster than its change rate, and may fall at any time', () => {
    const chain = poolChain();
    const changeRate = { maxIncrease: 5 * PERCENT, minDelay: 2 };
    expect(chain.send(A, 'setCommissionChangeRate', { changeRate })).toEqual([
      'PoolCommissionChangeRateUpdated 1 50000000 2',
    ]);
    chain.nextSession();
    expect(set(chain, 5)).toBe('CommissionChangeThrottled');
    chain.nextSession();
    expect([setRate(chain, 6, 2), setRate(chain, 5, 1), setRate(chain, 4, 2)]).toEqual([
      'CommissionChangeRateNotAllowed',
      'CommissionChangeRateNotAllowed',
      undefined,
    ]);
    expect([5, 4, 5, 4, 1, 2].map((percent) => set(chain, percent) !== undefined)).toEqual([
      ...[true, false, true],
      ...[false, false, true],
    ]);
    expect(stored()).toBe('10000000 Z - 40000000 2 3 -');
  });

  test.each([50 * PERCENT, null])('is not charged on paid rewards as the global cap rises to %s', (cap) => {
    const chain = poolChain();
    chain.setCommission(50);
    chain.limit({ globalMaxCommission: 10 * PERCENT });
    chain.reward(1500n);
    expect(chain.send(X, 'claimPayout')).toEqual(['PaidOut X 1 900']);
    chain.limit({ globalMaxCommission: cap });
    chain.reward(300n);
    expect(dues(chain, X, Y)).toEqual([100n, 500n]);
    expect(chain.send(A, 'claimCommission')).toEqual(['PoolCommissionClaimed 1 300']);
  });
});

test('the deposit follows a changed existential deposit', () => {
  const chain = poolChain();
  const setDeposit = (existentialDeposit) => chain.upgrade({}, { balances: { existentialDeposit } });
  expect(chain.fails(Z, 'adjustPoolDeposit', { poolId: 2 })).toBe('PoolNotFound');
  expect(chain.fails(Z, 'adjustPoolDeposit')).toBe('NothingToAdjust');
  chain.reward(150n);
  chain.join(Z, 500n);
  setDeposit(50);
  chain.send(X, 'claimPayout');
  expect(chain.fails(Y, 'claimPayout')).toBe('Token.Frozen');
  expect(chain.send(Z, 'adjustPoolDeposit')).toEqual(['MinBalanceDeficitAdjusted 1 40']);
  expect(chain.send(Y, 'claimPayout')).toEqual(['PaidOut Y 1 50']);
  for (const [who, deposit, excess] of [
    [X, 20, 30],
    [A, 5, 15],
  ]) {
    setDeposit(deposit);
    expect(chain.fails(Z, 'adjustPoolDeposit')).toBe('DoesNotHavePermission');
    expect(chain.send(who, 'adjustPoolDeposit')).toEqual([`MinBalanceExcessAdjusted 1 ${excess}`]);
  }
  expect([POT, X, A, Z].map(chain.free)).toEqual([5n, 9120n, 10_015n, 9460n]);
});

import { describe, expect, test } from 'vitest';
import { toHex } from '../../../../primitives/hex.ts';
import { keysUnder, storagePrefix } from '../../../../runtime/frame/storage/raw.ts';
import {
  Balances,
  DelegatedStaking,
  NominationPools,
  Staking,
  System,
} from '../../../../runtime/pallets/index.ts';
import {
  A,
  agents,
  B,
  C,
  id,
  N,
  POOL,
  POT,
  poolChain,
  pools,
  ROLES,
  RULES,
  storage,
  X,
  Y,
  Z,
} from './chain.ts';

const unbondFails = (chain, signer, who, unbondingPoints) =>
  chain.fails(signer, 'unbond', { memberAccount: id(who), unbondingPoints });
const withdrawFails = (chain, signer, who) =>
  chain.fails(signer, 'withdrawUnbonded', { memberAccount: id(who) });

describe.each(RULES)('with polkadotRules $polkadotRules', (rules) => {
  test('a member unbonds in parts, and gets each back in its era', () => {
    const chain = poolChain(rules);
    expect(withdrawFails(chain, Y, Y)).toBe('SubPoolsNotFound');
    expect(chain.unbond(Y, 100n)).toEqual(['Unbonded Y 1 100 100 3']);
    chain.unbond(Y, 50n);
    chain.unbond(X, 200n);
    chain.toEra(1);
    chain.unbond(Y, 350n);
    expect([chain.points(Y), chain.subPools(), chain.ledger(POOL)]).toEqual([
      '0 + 150@3 + 350@4',
      '0/0 + 350/350@3 + 350/350@4',
      '1500 = 800 + 350@3 + 350@4',
    ]);

    // Era 3 has been elected, and has not begun.
    chain.toSession(8);
    expect([storage.currentEra.get(), withdrawFails(chain, Y, Y)]).toEqual([3, 'CannotWithdrawAny']);
    chain.nextSession();
    chain.withdraw(Y);
    expect(chain.heard(Staking, Balances, DelegatedStaking, NominationPools)).toEqual([
      'Withdrawn POOL 350',
      'Released HoldReason DelegatedStaking StakingDelegation Y 150',
      'Released POOL Y 150',
      'Withdrawn Y 1 150 150',
    ]);
    expect([chain.funds(Y), agents.get(POOL).unclaimedWithdrawals]).toEqual(['9650 + 350', 200n]);
    expect([pools.totalValueLocked.get(), chain.api('pool_balance', 1)]).toEqual([1150n, 1350n]);

    chain.send(Y, 'setClaimPermission', { permission: 'Permissioned' });
    chain.toEra(4);
    expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 350 350', 'MemberRemoved 1 Y 0']);
    expect([chain.funds(Y), System.storage.account.get(Y).providers]).toEqual(['10000 + 0', 1]);
    expect([chain.subPools(), withdrawFails(chain, Y, Y)]).toEqual(['0/0 + 200/200@3', 'PoolMemberNotFound']);
  });

  test('the depositor leaves last, takes what is left, and no trace stays', () => {
    const chain = poolChain({ ...rules, minNominatorBond: 100 });
    chain.send(A, 'setMetadata', { metadata: Uint8Array.of(1) });
    chain.setState('Destroying');
    chain.unbond(Y, 500n, Z);
    expect(unbondFails(chain, X, X, 1000n)).toBe('MinimumBondNotMet');
    chain.toEra(3);
    expect(chain.fails(Z, 'poolWithdrawUnbonded')).toBe('NotDestroying');
    chain.withdraw(Y, Z);
    if (!rules.polkadotRules) {
      expect(unbondFails(chain, X, X, 1000n)).toBe('Staking.InsufficientBond');
      chain.send(B, 'chill');
    }
    chain.unbond(X, 1000n);
    expect(storage.nominators.containsKey(POOL)).toBe(false);
    chain.reward(33n);
    expect(chain.fails(A, 'setCommission', { newCommission: undefined })).toBe('OverflowRisk');
    chain.toEra(6);
    expect(withdrawFails(chain, Z, X)).toBe('Defensive.BondedStashKilledPrematurely');
    expect(chain.withdraw(X)).toEqual(['Withdrawn X 1 1000 1000', 'MemberRemoved 1 X 0', 'Destroyed 1']);
    expect([chain.funds(X), System.storage.account.containsKey(POT)]).toEqual(['10033 + 0', false]);
    expect([storage.bonded.containsKey(POOL), storage.virtualStakers.count()]).toEqual([false, 0]);
    // The keys of values have 32 bytes, and those of a map's entries more.
    const keys = ['NominationPools', 'DelegatedStaking'].flatMap((name) => [
      ...keysUnder(storagePrefix(name)),
    ]);
    expect(keys.filter(({ length }) => length > 32).map((key) => toHex(key))).toEqual([]);
    expect(chain.send(X, 'create', { amount: 100n, ...ROLES })).toContain('Created X 2');
    expect(chain.send(Y, 'createWithPoolId', { amount: 100n, ...ROLES })).toContain('Created Y 1');
  });
});

test('what stays must meet the minimum, and nobody unbonds more than it has', () => {
  const chain = poolChain({}, { minJoinBond: 100, minCreateBond: 300 });
  expect(unbondFails(chain, Z, Z, 1n)).toBe('PoolMemberNotFound');
  expect(unbondFails(chain, Y, Y, 401n)).toBe('MinimumBondNotMet');
  expect(unbondFails(chain, X, X, 701n)).toBe('MinimumBondNotMet');
  chain.unbond(Y, 400n);
  chain.unbond(X, 700n);
  chain.limit({ minJoinBond: null });
  for (const points of [101n, 2n ** 128n - 1n])
    expect(unbondFails(chain, Y, Y, points)).toBe('MinimumBondNotMet');
  chain.unbond(Y, 100n);
  expect(unbondFails(chain, Y, Y, 0n)).toBe('FullyUnbonding');
  chain.toEra(3);
  chain.withdraw(Y);
  // Even alone, the depositor stays until the pool is being destroyed.
  expect(unbondFails(chain, X, X, 300n)).toBe('MinimumBondNotMet');
});

test.each([
  ['Open', []],
  ['Blocked', [A, C]],
  ['Destroying', [A, B, C, X, Z]],
])('in a pool that is %s, only some may evict a member, and nobody the depositor', (state, evictors) => {
  const chain = poolChain();
  chain.join(N, 100n);
  chain.unbond(N, 100n);
  chain.setState(state);
  for (const who of [A, B, C, X, Z]) {
    const mayEvict = evictors.includes(who);
    expect(unbondFails(chain, who, Y, 499n)).toBe('PartialUnbondNotAllowedPermissionlessly');
    expect(unbondFails(chain, who, N, 0n)).toBe(mayEvict ? 'FullyUnbonding' : 'NotKickerOrDestroying');
    expect(withdrawFails(chain, who, N)).toBe(mayEvict ? 'CannotWithdrawAny' : 'NotKickerOrDestroying');
  }
  expect(unbondFails(chain, A, X, 1000n)).toBe('DoesNotHavePermission');
});

test('sub-pools are merged four eras after they mature, and still pay out', () => {
  const chain = poolChain({ sessionsPerEra: 2 });
  chain.unbond(Y, 100n);
  chain.toEra(1);
  chain.unbond(Y, 50n);
  chain.toEra(7);
  chain.unbond(X, 10n);
  expect(chain.subPools()).toBe('100/100 + 50/50@4 + 10/10@10');
  expect(chain.api('member_total_balance', Y)).toBe(500n);
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 150 150']);
  expect(chain.subPools()).toBe('0/0 + 10/10@10');
});

test("a full ledger is cleared by the next unbond or by anyone, and a member's own limit by its withdrawal", () => {
  const chain = poolChain({ maxUnlockingChunks: 2, sessionsPerEra: 2 });
  chain.unbond(Y, 10n);
  chain.toEra(1);
  chain.unbond(Y, 20n);
  chain.toEra(2);
  expect(unbondFails(chain, X, X, 30n)).toBe('Staking.NoMoreChunks');
  chain.toEra(3);
  expect(unbondFails(chain, Y, Y, 30n)).toBe('MaxUnbondingLimit');
  chain.unbond(X, 30n);
  expect([chain.ledger(POOL), pools.totalValueLocked.get()]).toEqual(['1490 = 1440 + 20@4 + 30@6', 1490n]);
  chain.toEra(4);
  expect(chain.fails(Z, 'poolWithdrawUnbonded', { poolId: 2 })).toBe('PoolNotFound');
  chain.send(Z, 'poolWithdrawUnbonded');
  expect([chain.ledger(POOL), agents.get(POOL).unclaimedWithdrawals]).toEqual(['1470 = 1440 + 30@6', 30n]);
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 30 30']);
  chain.unbond(Y, 30n);
});

test('an upgrade that shortens the bonding duration and the chunks strands nothing', () => {
  const chain = poolChain({ bondingDuration: 9, sessionsPerEra: 2 });
  chain.unbond(Y, 100n);
  chain.upgrade({ bondingDuration: 2 });
  chain.toEra(1);
  chain.unbond(Y, 400n);
  expect(chain.points(Y)).toBe('0 + 400@3 + 100@9');
  chain.toEra(3);
  chain.send(Z, 'poolWithdrawUnbonded');
  chain.upgrade({ maxUnlockingChunks: 1 });
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 400 400']);
  chain.toEra(9);
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 100 100', 'MemberRemoved 1 Y 0']);
});

test.each([0, 1])(
  'a member whose account was written raw, with %i consumers, leaves with it whole',
  (consumers) => {
    const chain = poolChain();
    chain.unbond(Y, 500n);
    chain.toEra(3);
    chain.broken(() => {
      System.storage.account.mutate(Y, (account) => ({ ...account, providers: 1, consumers }));
      expect(chain.withdraw(Y)).toContain('MemberRemoved 1 Y 0');
    });
    expect(chain.funds(Y)).toBe('10000 + 0');
  },
);

import { describe, expect, test } from 'vitest';
import { testAccount } from '../../../../runtime/frame/testing/index.ts';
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
  bondedAccount,
  C,
  D,
  delegators,
  fromFree,
  id,
  N,
  names,
  POOL,
  POT,
  poolChain,
  pools,
  REWARDS,
  ROLES,
  RULES,
  storage,
  X,
  Y,
  Z,
} from './chain.ts';

const ALL = [Balances, DelegatedStaking, Staking, NominationPools];

describe.each(RULES)('with polkadotRules $polkadotRules', (rules) => {
  test("a new pool holds its depositor's stake, bonds it with no funds, and freezes a deposit", () => {
    const chain = poolChain(rules, { pools: [] });
    chain.send(X, 'create', { amount: 1000n, ...ROLES });
    expect(chain.heard(...ALL)).toEqual([
      'Held HoldReason DelegatedStaking StakingDelegation X 1000',
      'Delegated POOL X 1000',
      'Bonded POOL 1000',
      'Endowed POT 10',
      'Transfer X POT 10',
      'Frozen POT 10',
      'Created X 1',
      'Bonded X 1 1000 true',
    ]);
    expect([X, POOL, POT].map(chain.funds)).toEqual(['8990 + 1000', '0 + 0', '10 + 0']);
    expect(System.storage.account.containsKey(POOL)).toBe(false);
    expect([chain.ledger(POOL), storage.payee.get(POOL)]).toEqual([
      '1000 = 1000',
      { type: 'Account', value: POT },
    ]);
    expect(names(pools.bondedPools.get(1))).toBe('- - - - - 1 1000 X A B C Open');
    expect([pools.lastPoolId.get(), pools.totalValueLocked.get()]).toEqual([1, 1000n]);
  });

  test('a member may stake all that it has, and its entry keeps the account', () => {
    const chain = poolChain(rules);
    expect(chain.fails(Z, 'join', { amount: 10_001n })).toBe('Token.FundsUnavailable');
    expect(chain.join(Z, 10_000n)).toEqual(['Bonded Z 1 10000 true']);
    expect([chain.funds(Z), System.storage.account.get(Z).providers]).toEqual(['0 + 10000', 2]);
    expect([chain.ledger(POOL), agents.get(POOL).totalDelegated]).toEqual(['11500 = 11500', 11_500n]);
    expect(delegators.get(Z)).toEqual({ agent: POOL, amount: 10_000n });
  });

  test('a stash may be a member too, but cannot stake the same tokens twice', () => {
    const chain = poolChain(rules);
    expect(chain.fails(N, 'join', { amount: 9501n })).toBe('Token.FundsUnavailable');
    chain.join(N, 9000n);
    chain.staking.send(N, 'bondExtra', { maxAdditional: 10_000n });
    expect(chain.ledger(N)).toBe(rules.polkadotRules ? '990 = 990' : '1000 = 1000');
  });
});

test('create checks its arguments in order, and a failure uses up no id', () => {
  const chain = poolChain({ minNominatorBond: 50 }, { maxPools: 1, maxMembers: 2 });
  const create = (who, amount, roles) => chain.fails(who, 'create', { amount, ...ROLES, ...roles });
  expect(create(Y, 1n, { bouncer: { type: 'Raw', value: C } })).toBe('CannotLookup');
  expect(create(Y, 49n)).toBe('MinimumBondNotMet');
  expect(create(Y, 50n)).toBe('MaxPools');
  chain.limit({ maxPools: null });
  expect(create(Y, 50n)).toBe('AccountBelongsToOtherPool');
  expect(create(Z, 50n)).toBe('MaxPoolMembers');
  chain.limit({ maxMembers: null });
  for (const [changes, least] of [
    [{ minCreateBond: 60n }, 60n],
    [{ minJoinBond: 70n }, 70n],
  ]) {
    chain.limit(changes);
    expect(create(Z, least - 1n)).toBe('MinimumBondNotMet');
  }
  // There must be enough left for the deposit.
  expect(create(Z, 9991n)).toBe('Token.FundsUnavailable');
  expect(chain.send(Z, 'create', { amount: 9990n, ...ROLES })).toContain('Created Z 2');
  pools.lastPoolId.put(2 ** 32 - 1);
  expect(create(N, 100n)).toBe('OverflowRisk');
});

test('the existential deposit is the least stake of a depositor', () => {
  expect(poolChain().fails(Z, 'create', { amount: 9n, ...ROLES })).toBe('MinimumBondNotMet');
});

test('an id can be used again, if it is free and below the last', () => {
  const chain = poolChain();
  pools.lastPoolId.put(3);
  const create = (poolId) => chain.fails(Z, 'createWithPoolId', { amount: 100n, ...ROLES, poolId });
  expect([1, 3, 4, 2].map(create)).toEqual(['PoolIdInUse', 'InvalidPoolId', 'InvalidPoolId', undefined]);
  chain.check();
  expect([pools.lastPoolId.get(), chain.ledger(bondedAccount(2))]).toEqual([3, '100 = 100']);
});

test('join checks its arguments in order', () => {
  const chain = poolChain({}, { minJoinBond: 100, maxMembersPerPool: 2 });
  const join = (who, amount, poolId = 1) => chain.fails(who, 'join', { amount, poolId });
  expect(join(Y, 99n, 2)).toBe('MinimumBondNotMet');
  expect(join(Y, 100n, 2)).toBe('AccountBelongsToOtherPool');
  expect(join(Z, 100n, 2)).toBe('PoolNotFound');
  expect(join(Z, 100n)).toBe('MaxPoolMembers');
  chain.limit({ maxMembersPerPool: null, maxMembers: 2 });
  expect(join(Z, 100n)).toBe('MaxPoolMembers');
  chain.limit({ maxMembers: null });
  expect(join(testAccount('nobody'), 100n)).toBe('Token.FundsUnavailable');
  expect(join(Z, 2n ** 128n - 1n)).toBe('Token.FundsUnavailable');
  expect(join(POOL, 100n)).toBe('DelegatedStaking.InvalidDelegation');
  for (const state of ['Blocked', 'Destroying']) {
    chain.setState(state);
    expect(join(Z, 100n)).toBe('NotOpen');
  }
  expect(chain.fails(Y, 'bondExtra', fromFree(1n))).toBe('CanNotChangeState');
});

test('a join that would buy no points is refused, since that member could never leave', () => {
  expect(poolChain().fails(Z, 'join', { amount: 0n })).toBe('MinimumBondNotMet');
});

test('bond_extra pays the rewards, and stakes those or free tokens', () => {
  const chain = poolChain();
  expect(chain.fails(Z, 'bondExtra', fromFree(1n))).toBe('PoolMemberNotFound');
  chain.reward(300n);
  expect(chain.send(Y, 'bondExtra', fromFree(7n))).toEqual(['PaidOut Y 1 100', 'Bonded Y 1 7 false']);
  expect(chain.send(X, 'bondExtra', { extra: REWARDS })).toEqual(['PaidOut X 1 200', 'Bonded X 1 200 false']);
  expect(chain.send(X, 'bondExtra', { extra: REWARDS })).toEqual(['Bonded X 1 0 false']);
  expect([X, Y].map(chain.funds)).toEqual(['8990 + 1200', '9593 + 507']);
  expect([chain.points(X), chain.points(Y), chain.ledger(POOL)]).toEqual(['1200', '507', '1707 = 1707']);
});

test.each([
  [undefined, 'DoesNotHavePermission', undefined],
  ['Permissioned', 'DoesNotHavePermission', 'DoesNotHavePermission'],
  ['PermissionlessCompound', undefined, 'DoesNotHavePermission'],
  ['PermissionlessWithdraw', 'DoesNotHavePermission', undefined],
  ['PermissionlessAll', undefined, undefined],
])('the claim permission %s decides what others may do with the rewards', (permission, compound, claim) => {
  const chain = poolChain();
  if (permission) {
    expect(chain.fails(Z, 'setClaimPermission', { permission })).toBe('PoolMemberNotFound');
    expect(chain.send(Y, 'setClaimPermission', { permission })).toEqual([
      `MemberClaimPermissionUpdated Y ${permission}`,
    ]);
  }
  expect(chain.fails(Z, 'bondExtraOther', { member: id(Y), ...fromFree(1n) })).toBe(
    compound ?? 'BondExtraRestricted',
  );
  chain.reward(30n);
  expect(chain.fails(Z, 'bondExtraOther', { member: id(Y), extra: REWARDS })).toBe(compound);
  expect(chain.fails(Z, 'claimPayoutOther', { other: Y })).toBe(claim);
  expect(chain.funds(Y)).toBe(compound ? (claim ? '9500 + 500' : '9510 + 500') : '9500 + 510');
  // The member itself needs no permission.
  chain.send(Y, 'bondExtraOther', { member: id(Y), ...fromFree(1n) });
  chain.send(Y, 'claimPayoutOther', { other: Y });
});

describe('a chain spec', () => {
  const spec = (pool, settings) => () =>
    poolChain({}, { pools: [{ depositor: X, amount: 100, ...pool }], ...settings });

  test('sets limits by default, and may lift them', () => {
    const stored = () =>
      names([pools.maxPools, pools.maxPoolMembersPerPool, pools.maxPoolMembers].map((item) => item.get()));
    spec({})();
    expect([stored(), pools.minJoinBond.get(), pools.globalMaxCommission.get()]).toEqual([
      '16 32 512',
      0n,
      undefined,
    ]);
    spec({}, { maxPools: null, maxMembersPerPool: 3, maxMembers: null })();
    expect(stored()).toBe('- 3 -');
  });

  test('makes named pools, whose stake counts in the first election', () => {
    const second = { depositor: Z, amount: 200, name: 'Żółć', commission: [50_000_000, C], nominations: [B] };
    const chain = poolChain(
      {},
      {
        pools: [
          { depositor: X, amount: 100 },
          { ...second, members: [[Y, 30]] },
        ],
      },
    );
    expect(names(pools.bondedPools.get(1))).toBe('- - - - - 1 100 X X X X Open');
    expect(names(pools.bondedPools.get(2))).toBe('50000000 C - - 0 - 2 230 Z Z Z Z Open');
    expect(new TextDecoder().decode(pools.metadata.get(2))).toBe('Żółć');
    expect(storage.erasStakers.get([0, B]).others).toEqual([{ who: bondedAccount(2), value: 230n }]);
    expect([Y, Z].map(chain.funds)).toEqual(['9970 + 30', '9790 + 200']);
  });

  test.each([
    [{ amount: 9 }, 'pools[0]: NominationPools.MinimumBondNotMet'],
    [{ amount: 10_001 }, 'pools[0]: Token.FundsUnavailable'],
    [{ name: 'x'.repeat(257) }, 'pools[0].name: NominationPools.MetadataExceedsMaxLen'],
    [{ commission: [2, A] }, 'pools[0].commission: NominationPools.CommissionExceedsGlobalMaximum'],
    [{ members: [[X, 5]] }, 'pools[0].members[0]: NominationPools.AccountBelongsToOtherPool'],
    [{ members: [Y, Z].map((who) => [who, 5]) }, 'pools[0].members[1]: NominationPools.MaxPoolMembers'],
    [{ nominations: [D, N] }, 'pools[0].nominations: Staking.BadTarget'],
    [{ nominate: [D] }, 'pools[0].nominate: unknown key'],
  ])('is refused with the path and the cause (%#)', (pool, message) => {
    expect(spec(pool, { globalMaxCommission: 1, maxMembersPerPool: 2 })).toThrow(
      `nominationPools.${message}`,
    );
  });
});

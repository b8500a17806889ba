import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../../runtime/frame/index.ts';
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
  D,
  delegators,
  FIRST_POOL,
  fromFree,
  id,
  N,
  PERCENT,
  POOL,
  poolChain,
  pools,
  RULES,
  storage,
  TREASURY,
  X,
  Y,
  Z,
} from './chain.ts';

const owed = (chain, ...members) => members.map((who) => chain.api('member_pending_slash', who));
const applySlash = (who) => ({ memberAccount: id(who) });

/** Everybody leaves, the depositor last. */
function windUp(chain, ...members) {
  chain.setState('Destroying');
  chain.send(A, 'chill');
  for (const who of [...members, X]) {
    const { points } = pools.poolMembers.get(who);
    if (points > 0n) chain.unbond(who, points);
    chain.toEra(storage.currentEra.get() + 3);
    chain.withdraw(who);
  }
  expect([pools.bondedPools.count(), delegators.count(), pools.totalValueLocked.get()]).toEqual([0, 0, 0n]);
}

describe.each(RULES)('with polkadotRules $polkadotRules', (rules) => {
  test('a slash that finds nothing left is reported under the rules alone', () => {
    const chain = poolChain(rules);
    // The pool is exposed in the next era too.
    chain.toSession(2);
    expect(chain.slash(100)).toEqual(['PoolSlashed 1 0']);
    chain.toEra(1);
    chain.raw.takeEvents(NominationPools);
    expect(chain.slash(50)).toEqual(rules.polkadotRules ? ['PoolSlashed 1 0'] : []);
    expect(agents.get(POOL).pendingSlash).toBe(1500n);
  });

  test('a slash touches no member, and anyone may collect a share for a bounty', () => {
    const chain = poolChain({ ...rules, treasury: TREASURY });
    const issuance = chain.issuance();
    chain.slash(40);
    expect(chain.heard(Staking, NominationPools).slice(-2)).toEqual([
      'Slashed POOL 600',
      'PoolSlashed 1 900',
    ]);
    expect([X, Y, TREASURY].map(chain.funds)).toEqual(['8990 + 1000', '9500 + 500', '400 + 0']);
    expect([chain.ledger(POOL), pools.totalValueLocked.get(), ...owed(chain, X, Y)]).toEqual([
      '900 = 900',
      ...[900n, 400n, 200n],
    ]);
    expect(['pool_pending_slash', 'pool_balance'].map((name) => chain.api(name, 1))).toEqual([600n, 900n]);

    expect(chain.outcome(Z, NominationPools.calls.applySlash(applySlash(X))).paysFee).toBe(false);
    expect(chain.heard(DelegatedStaking)).toEqual(['Slashed POOL X 400']);
    expect([X, Z, TREASURY].map(chain.funds)).toEqual(['8990 + 600', '10004 + 0', '796 + 0']);
    expect([chain.issuance(), chain.api('pool_pending_slash', 1)]).toEqual([issuance, 200n]);
    expect(chain.fails(Z, 'applySlash', applySlash(X))).toBe('NothingToSlash');
    expect(chain.fails(Z, 'applySlash', applySlash(Z))).toBe('PoolMemberNotFound');

    windUp(chain, Y);
    expect([X, Y, TREASURY].map(chain.funds)).toEqual(['9600 + 0', '9800 + 0', '996 + 0']);
  });

  test('a pool that is slashed to nothing keeps its ledger, and everybody can leave', () => {
    const chain = poolChain(rules);
    chain.unbond(Y, 200n);
    expect(chain.slash(100)).toEqual(['UnbondingPoolSlashed 1 3 0', 'PoolSlashed 1 0']);
    expect(chain.fails(Z, 'join', { amount: 100n })).toBe('OverflowRisk');
    expect(chain.fails(X, 'bondExtra', fromFree(100n))).toBe('OverflowRisk');
    chain.toEra(3);
    chain.send(Z, 'poolWithdrawUnbonded');
    expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 0 200']);
    expect([chain.ledger(POOL), chain.funds(Y), delegators.get(Y)]).toEqual(['0 = 0', '9500 + 0', undefined]);
    expect(chain.fails(Z, 'migrateDelegation', applySlash(Y))).toBe('MinimumBondNotMet');
    windUp(chain, Y);
    expect(chain.funds(X)).toBe('9000 + 0');
  });
});

test('stake that was unbonding shares a slash if it was still bonded at the offence', () => {
  const chain = poolChain();
  chain.unbond(X, 300n);
  chain.toEra(1);
  chain.unbond(Y, 400n);
  expect(chain.slash(25)).toEqual(['UnbondingPoolSlashed 1 4 300', 'PoolSlashed 1 600']);
  expect([chain.subPools(), ...owed(chain, X, Y)]).toEqual(['0/0 + 300/300@3 + 300/400@4', 175n, 125n]);
  // Each planck now buys more than a point, there and in the pool.
  expect(chain.unbond(X, 100n)).toEqual(['Unbonded X 1 75 100 4']);
  expect([chain.api('balance_to_points', 1, 30n), chain.api('points_to_balance', 1, 30n)]).toEqual([
    40n,
    22n,
  ]);
  chain.join(Z, 30n);
  expect([chain.points(Z), chain.api('member_total_balance', X)]).toEqual(['40', 825n]);
  chain.toEra(4);
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 300 400']);
  expect(chain.heard(DelegatedStaking)).toEqual(['Slashed POOL Y 125', 'Released POOL Y 300']);
  expect(chain.funds(Y)).toBe('9800 + 75');
});

test('a deferred slash is applied as its era begins, before anybody can withdraw', () => {
  const chain = poolChain({ slashDeferDuration: 2 });
  chain.slash(10);
  chain.unbond(Y, 500n);
  chain.toSession(8);
  expect(owed(chain, Y)).toEqual([0n]);
  chain.nextSession();
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 450 500', 'MemberRemoved 1 Y 0']);
});

test('a share below the existential deposit waits for the withdrawal', () => {
  const chain = poolChain();
  chain.slash(1);
  expect([chain.fails(Z, 'applySlash', applySlash(Y)), ...owed(chain, Y)]).toEqual(['SlashTooLow', 5n]);
  windUp(chain, Y);
  expect(chain.funds(Y)).toBe('9995 + 0');
});

test("what rounding leaves on a member's hold is released as it leaves, though the ledger never gave it up", () => {
  const chain = poolChain();
  chain.slash(10);
  for (const who of [X, Y]) chain.send(Z, 'applySlash', applySlash(who));
  // A point is worth 0.9, so these are sold for nothing.
  for (let i = 0; i < 3; i++) expect(chain.unbond(Y, 1n)).toEqual(['Unbonded Y 1 0 0 3']);
  chain.unbond(Y, 497n);
  chain.toEra(3);
  expect(chain.withdraw(Y)).toEqual(['Withdrawn Y 1 448 448', 'MemberRemoved 1 Y 2']);
  expect([chain.funds(Y), agents.get(POOL).unclaimedWithdrawals]).toEqual(['9950 + 0', 0n]);
  windUp(chain);
  expect(chain.funds(X)).toBe('9900 + 0');
});

test('dust that belongs to nobody ends with the pool', () => {
  const chain = poolChain({}, { pools: [{ ...FIRST_POOL, members: [] }] });
  chain.setState('Destroying');
  chain.unbond(X, 1000n);
  chain.toEra(3);
  storage.ledger.mutate(POOL, (ledger) => ({ ...ledger, total: 1020n, active: 20n }));
  pools.totalValueLocked.put(1020n);
  expect(chain.withdraw(X)).toContain('Destroyed 1');
  expect([storage.bonded.containsKey(POOL), pools.totalValueLocked.get()]).toEqual([false, 0n]);
});

test('anyone may mark a pool for destruction once it has ten points to a planck', () => {
  const chain = poolChain();
  const destroy = () => chain.fails(Z, 'setState', { state: 'Destroying' });
  chain.slash(89);
  expect(destroy()).toBe('CanNotChangeState');
  chain.slash(90);
  expect(chain.fails(Z, 'setState', { state: 'Blocked' })).toBe('CanNotChangeState');
  expect([chain.fails(Z, 'join', { amount: 100n }), destroy()]).toEqual(['OverflowRisk', undefined]);
});

test('a member that staked everything and lost it is deleted, unless something depends on its account', () => {
  const members = [Y, Z].map((who) => [who, 10_000]);
  const chain = poolChain({}, { pools: [{ ...FIRST_POOL, members }] });
  System.storage.account.mutate(Z, (account) => ({ ...account, consumers: account.consumers + 1 }));
  chain.slash(100);
  for (const who of [Y, Z]) chain.send(N, 'applySlash', applySlash(who));
  expect([System.storage.account.containsKey(Y), chain.funds(Z)]).toEqual([false, '10 + 0']);
  windUp(chain, Y, Z);
});

test("a slash leaves the reporters' bounty whole, and tells the runtime's own listeners too", () => {
  const heard = [];
  const slashListeners = [{ onSlash: ({ stash, amount }) => heard.push([stash, amount]) }];
  const chain = poolChain({ slashRewardFraction: 20 * PERCENT }, {}, { slashListeners });
  chain.offend(D, 10, { reporters: [Z] });
  // A tenth of both slashes, paid out of D's alone.
  expect([chain.free(Z), chain.api('pool_pending_slash', 1)]).toEqual([10_025n, 150n]);
  expect(heard).toEqual([
    [D, 100n],
    [POOL, 150n],
  ]);
});

test("neither Root's unreserve nor a lowered balance frees a member's stake", () => {
  const chain = poolChain();
  chain.send(ROOT, Balances.calls.forceUnreserve({ who: id(Y), amount: 500n }));
  chain.setBalance(Y, 0n);
  expect(chain.funds(Y)).toBe('0 + 500');
  windUp(chain, Y);
  expect(chain.funds(Y)).toBe('500 + 0');
});

import { expect, test } from 'vitest';
import { withoutEffect } from '../../../../runtime/frame/index.ts';
import {
  DelegatedStaking,
  holdCurrency,
  NominationPools,
  System,
} from '../../../../runtime/pallets/index.ts';
import { agents, delegators, N, POOL, POT, poolChain, pools, STAKED, storage, X, Y, Z } from './chain.ts';

const { StakingDelegation } = DelegatedStaking.holdReasons;
const { PoolMinBalance } = NominationPools.freezeReasons;

const edit = (item, key, changes) => () => item.mutate(key, (value) => ({ ...value, ...changes }));
const move = (item, from, to) => () => item.insert(to, item.take(from));
const all =
  (...steps) =>
  () => {
    for (const step of steps) step();
  };

// One chain serves them all, as each break is undone.
const chain = poolChain();

test.each([
  ['A virtual staker must be a stash', () => storage.virtualStakers.insert(Z, null)],
  ['A virtual staker must have no lock', () => storage.virtualStakers.insert(N, null)],
  ['is not what it has on hold', () => holdCurrency.release(StakingDelegation, Y, 1n)],
  ['has a hold but no delegation', () => holdCurrency.hold(StakingDelegation, Z, 1n)],
  ['does not provide for it', edit(System.storage.account, Y, { providers: 1 })],
  [
    'not the sum of its delegations',
    all(edit(delegators, Y, { amount: 499n }), () => holdCurrency.release(StakingDelegation, Y, 1n)),
  ],
  ['delegates to a pool that it is not in', edit(delegators, Y, { agent: Z })],
  ['does not exist', edit(pools.poolMembers, Y, { poolId: 2 })],
  ['could never leave', edit(pools.poolMembers, Y, { points: 0n })],
  ['as many reward pools', () => agents.insert(Z, agents.get(POOL))],
  ['Only a pool may have sub-pools or a name', () => pools.metadata.insert(2, Uint8Array.of(1))],
  ['a claim permission but no pool', () => pools.claimPermissions.insert(Z, 'Permissioned')],
  ['must be a virtual staker and an agent', move(agents, POOL, Z)],
  ['must pay the reward account', () => storage.payee.insert(POOL, STAKED)],
  ['in the ledger or withdrawn', edit(agents, POOL, { unclaimedWithdrawals: 1n })],
  ['above LastPoolId', () => pools.lastPoolId.put(0)],
  ['must have a reward pool', move(pools.rewardPools, 1, 2)],
  ['must lead back to the pool', () => pools.reversePoolIdLookup.insert(POOL, 2)],
  ['member counter must be true', edit(pools.bondedPools, 1, { memberCounter: 3 })],
  ['The depositor must be a member', edit(pools.bondedPools, 1, { roles: { depositor: Z } })],
  ["The points must be the members'", edit(pools.poolMembers, Y, { points: 501n })],
  [
    'worth more than one planck',
    all(edit(pools.poolMembers, X, { points: 999n }), edit(pools.bondedPools, 1, { points: 1499n })),
  ],
  ["The sub-pools must be the members'", edit(pools.poolMembers, Y, { unbondingEras: [[3, 1n]] })],
  ['must have a deposit', () => holdCurrency.setFreeze(PoolMinBalance, POT, 0n)],
  ['must cover what is due', edit(pools.rewardPools, 1, { totalCommissionPending: 1n })],
  ['TotalValueLocked must be', () => pools.totalValueLocked.put(1n)],
])('the invariants catch a break of "%s"', (rule, damage) => {
  withoutEffect(() => {
    damage();
    expect(chain.check).toThrow(rule);
  });
});

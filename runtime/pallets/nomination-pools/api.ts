import { saturatingSub } from '../../../primitives/arithmetic/index.ts';
import { AccountId, apiMethod, attempt, Balance, runtimeApi, scale } from '../../frame/index.ts';
import { needs } from './pallet.ts';
import { pointsFor, worthOf } from './points.ts';
import { activePot, bondedAccount, memberAt, poolAt, poolOf, rewardAccount } from './pool.ts';
import { dueTo, upToDate } from './rewards.ts';
import { pendingSlashOf, slashOwedBy, totalOf } from './slashing.ts';
import { Points, PoolId } from './types.ts';

/** An unknown pool or member gives 0. */
function orZero(amount: () => bigint): bigint {
  const outcome = attempt(amount);
  return outcome.ok ? outcome.value : 0n;
}

function pendingRewards(who: AccountId): bigint {
  const member = memberAt(who);
  return dueTo(member, upToDate(poolOf(member)));
}

export const nominationPoolsApi = runtimeApi('NominationPoolsApi', 1, {
  pendingRewards: apiMethod({
    docs: 'What `claim_payout` would pay the member now.',
    args: { who: AccountId },
    returns: Balance,
    run: ({ who }) => orZero(() => pendingRewards(who)),
  }),
  pointsToBalance: apiMethod({
    docs: "What so many of a pool's active points are worth.",
    args: { poolId: PoolId, points: Points },
    returns: Balance,
    run: ({ poolId, points }) => orZero(() => worthOf(activePot(poolAt(poolId)), points)),
  }),
  balanceToPoints: apiMethod({
    docs: 'How many points an amount would buy in a pool.',
    args: { poolId: PoolId, newFunds: Balance },
    returns: Points,
    run: ({ poolId, newFunds }) => orZero(() => pointsFor(activePot(poolAt(poolId)), newFunds)),
  }),
  poolPendingSlash: apiMethod({
    docs: "How much of a pool's slashes has not yet been taken from its members.",
    args: { poolId: PoolId },
    returns: Balance,
    run: ({ poolId }) => pendingSlashOf(poolId),
  }),
  memberPendingSlash: apiMethod({
    docs: "What `apply_slash` or the member's next withdrawal would take from it.",
    args: { member: AccountId },
    returns: Balance,
    run: ({ member }) => orZero(() => slashOwedBy(memberAt(member))),
  }),
  poolNeedsDelegateMigration: apiMethod({
    docs: 'Always false: every pool stakes by delegation.',
    args: { poolId: PoolId },
    returns: scale.bool,
    run: () => false,
  }),
  memberNeedsDelegateMigration: apiMethod({
    docs: 'Always false: every member keeps its stake in its own account.',
    args: { member: AccountId },
    returns: scale.bool,
    run: () => false,
  }),
  memberTotalBalance: apiMethod({
    docs: "What a member's active and unbonding points are worth.",
    args: { who: AccountId },
    returns: Balance,
    run: ({ who }) => orZero(() => totalOf(memberAt(who))),
  }),
  poolBalance: apiMethod({
    docs: 'All that the members have on hold for a pool, less the slashes that they owe.',
    args: { poolId: PoolId },
    returns: Balance,
    run({ poolId }) {
      const agent = needs.delegations.agent(bondedAccount(poolId));
      return agent ? saturatingSub(agent.totalDelegated, agent.pendingSlash) : 0n;
    },
  }),
  poolAccounts: apiMethod({
    docs: 'The bonded account and the reward account for an id, whether or not a pool has it.',
    args: { poolId: PoolId },
    returns: scale.tuple(AccountId, AccountId),
    run: ({ poolId }): [AccountId, AccountId] => [bondedAccount(poolId), rewardAccount(poolId)],
  }),
});

// Rewards are shared without visiting the members. A pool keeps one counter: what a single point has earned since
// the pool began. A member keeps the counter at which it was last paid, and is due the difference on each point.
//
// Staking pays the reward account and tells nobody, so new rewards are found from that account's balance and all
// that has left it. They are divided by the present points at the present commission, which is why `record` must
// store the counter before either of those changes.
import { max, Perbill, saturatingSub, U128 } from '../../../primitives/arithmetic/index.ts';
import { ensure } from '../../frame/index.ts';
import { errors, events, needs, storage } from './pallet.ts';
import { type Member, type Pool, rewardAccount } from './pool.ts';
import type { RewardPool } from './types.ts';

const COUNTER_UNIT = 10n ** 18n;

export const rateOf = ({ commission }: Pool, cap = storage.globalMaxCommission.get()): number =>
  Math.min(commission.current?.[0] ?? 0, cap ?? Perbill.one);

function rewardPoolOf({ id }: Pool): RewardPool {
  const rewards = storage.rewardPools.get(id);
  ensure(rewards, errors.Defensive('RewardPoolNotFound'));
  return rewards;
}

/** The frozen deposit is no part of it. */
export const rewardBalance = (id: number): bigint => needs.holds.spendable(rewardAccount(id), 'AllowDeath');

/** What the pool's entry would be, were it recorded now. */
export function upToDate(pool: Pool, rewards = rewardPoolOf(pool)): RewardPool {
  const seen = rewardBalance(pool.id) + rewards.totalRewardsClaimed + rewards.totalCommissionClaimed;
  const fresh = saturatingSub(seen, rewards.lastRecordedTotalPayouts);
  ensure(pool.points > 0n && seen <= U128.max, errors.OverflowRisk);
  const commission = Perbill.mul(rateOf(pool), fresh);
  const counter = rewards.lastRecordedRewardCounter + ((fresh - commission) * COUNTER_UNIT) / pool.points;
  ensure(counter <= U128.max, errors.OverflowRisk);
  return {
    ...rewards,
    lastRecordedRewardCounter: counter,
    lastRecordedTotalPayouts: max(seen, rewards.lastRecordedTotalPayouts),
    totalCommissionPending: rewards.totalCommissionPending + commission,
  };
}

export function record(pool: Pool): RewardPool {
  const rewards = upToDate(pool);
  storage.rewardPools.insert(pool.id, rewards);
  return rewards;
}

export function dueTo(member: Member, { lastRecordedRewardCounter: counter }: RewardPool): bigint {
  const due = (saturatingSub(counter, member.lastRecordedRewardCounter) * member.points) / COUNTER_UNIT;
  ensure(due <= U128.max, errors.OverflowRisk);
  return due;
}

/** Returns what it paid. The caller saves the member. */
export function pay(member: Member, pool: Pool): bigint {
  const rewards = rewardPoolOf(pool);
  ensure(member.points > 0n, errors.FullyUnbonding);
  const present = upToDate(pool, rewards);
  const payout = dueTo(member, present);
  if (payout === 0n) return 0n;
  member.lastRecordedRewardCounter = present.lastRecordedRewardCounter;
  needs.currency.transfer(rewardAccount(pool.id), member.who, payout, 'KeepAlive');
  storage.rewardPools.insert(pool.id, {
    ...rewards,
    totalRewardsClaimed: rewards.totalRewardsClaimed + payout,
  });
  events.PaidOut({ member: member.who, poolId: pool.id, payout });
  return payout;
}

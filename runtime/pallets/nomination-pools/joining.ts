// How stake enters a pool.
import { U128 } from '../../../primitives/arithmetic/index.ts';
import { type AccountId, ensure } from '../../frame/index.ts';
import { zeroOf } from '../../frame/zero.ts';
import { errors, events, freezeReasons, needs, storage } from './pallet.ts';
import { pointsFor } from './points.ts';
import {
  activePot,
  bondedAccount,
  isRuined,
  leastDepositorStake,
  type Member,
  type Pool,
  poolAt,
  poolOf,
  rewardAccount,
  saveMember,
  savePool,
} from './pool.ts';
import { pay, record } from './rewards.ts';
import { type BondExtra, BondedPool, type PoolRoles, RewardPool } from './types.ts';

const hasRoom = (count: number, limit: number | undefined) => limit === undefined || count < limit;

function ensureNoMember(who: AccountId): void {
  ensure(!storage.poolMembers.containsKey(who), errors.AccountBelongsToOtherPool);
}

function ensureHealthy(pool: Pool): void {
  ensure(pool.state !== 'Destroying', errors.CanNotChangeState);
  ensure(!isRuined(pool), errors.OverflowRisk);
}

function admit(pool: Pool): void {
  ensure(hasRoom(pool.memberCounter, storage.maxPoolMembersPerPool.get()), errors.MaxPoolMembers);
  ensure(hasRoom(storage.poolMembers.count(), storage.maxPoolMembers.get()), errors.MaxPoolMembers);
  pool.memberCounter++;
}

/** Stakes the amount, and returns the points that it buys. */
function fund(pool: Pool, who: AccountId, amount: bigint): bigint {
  const points = pointsFor(activePot(pool), amount);
  pool.points += points;
  needs.delegations.delegate(who, bondedAccount(pool.id), amount);
  ensure(pool.points <= U128.max, errors.OverflowRisk);
  storage.totalValueLocked.mutate((total) => U128.saturatingAdd(total, amount));
  return points;
}

function enrol(pool: Pool, who: AccountId, bonded: bigint, points: bigint, counter: bigint): void {
  saveMember({ who, poolId: pool.id, points, lastRecordedRewardCounter: counter, unbondingEras: [] });
  savePool(pool);
  events.Bonded({ member: who, poolId: pool.id, bonded, joined: true });
}

export function nextPoolId(): number {
  const id = storage.lastPoolId.get() + 1;
  ensure(id < 2 ** 32, errors.OverflowRisk);
  storage.lastPoolId.put(id);
  return id;
}

export function create(id: number, amount: bigint, roles: PoolRoles): void {
  const { depositor } = roles;
  ensure(amount >= leastDepositorStake(), errors.MinimumBondNotMet);
  ensure(hasRoom(storage.bondedPools.count(), storage.maxPools.get()), errors.MaxPools);
  ensureNoMember(depositor);
  const pool: Pool = { ...zeroOf(BondedPool), id, roles };
  admit(pool);
  needs.delegations.register(bondedAccount(id), rewardAccount(id));
  const points = fund(pool, depositor, amount);

  const deposit = needs.currency.existentialDeposit();
  needs.currency.transfer(depositor, rewardAccount(id), deposit, 'AllowDeath');
  needs.holds.setFreeze(freezeReasons.PoolMinBalance, rewardAccount(id), deposit);
  storage.rewardPools.insert(id, zeroOf(RewardPool));
  storage.reversePoolIdLookup.insert(bondedAccount(id), id);
  events.Created({ depositor, poolId: id });
  enrol(pool, depositor, amount, points, 0n);
}

export function join(who: AccountId, id: number, amount: bigint): void {
  ensure(amount >= storage.minJoinBond.get(), errors.MinimumBondNotMet);
  ensureNoMember(who);
  const pool = poolAt(id);
  ensure(pool.state === 'Open', errors.NotOpen);
  ensureHealthy(pool);
  const { lastRecordedRewardCounter } = record(pool);
  admit(pool);
  const points = fund(pool, who, amount);
  // Without points it could never unbond, and so would keep the pool from ever being destroyed.
  ensure(points > 0n, errors.MinimumBondNotMet);
  enrol(pool, who, amount, points, lastRecordedRewardCounter);
}

export function bondExtra(member: Member, extra: BondExtra): void {
  const pool = poolOf(member);
  const { lastRecordedRewardCounter } = record(pool);
  const paid = pay(member, pool);
  const bonded = extra.type === 'Rewards' ? paid : extra.value;
  const points = member.points + fund(pool, member.who, bonded);
  ensureHealthy(pool);
  // Even if its due rounded to 0: with the old counter, the new points would draw rewards from before their time.
  saveMember({ ...member, points, lastRecordedRewardCounter });
  savePool(pool);
  events.Bonded({ member: member.who, poolId: pool.id, bonded, joined: false });
}

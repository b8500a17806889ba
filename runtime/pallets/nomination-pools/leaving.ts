// How stake leaves a pool. Unbonding trades a member's active points for points in a sub-pool, which mirrors the
// chunk of the pool's ledger that matures in the same era, and so shares that chunk's slashes. Withdrawing trades
// those points for the member's own tokens, off their hold.
import { min, saturatingSub, U128 } from '../../../primitives/arithmetic/index.ts';
import { type AccountId, attempt, bytesEqual, ensure } from '../../frame/index.ts';
import { constants, errors, events, freezeReasons, needs, storage } from './pallet.ts';
import { emptyPot, pointsFor, potOfEra, redeem, worthOf } from './points.ts';
import {
  activePot,
  bondedAccount,
  hasRole,
  leastDepositorStake,
  type Member,
  type Pool,
  poolOf,
  rewardAccount,
  saveMember,
  savePool,
} from './pool.ts';
import { pay, record, rewardBalance } from './rewards.ts';
import { slashOwedBy } from './slashing.ts';
import type { SubPools } from './types.ts';

/** For how many eras after it matures a sub-pool is kept apart. This bounds how many a pool has. */
const ERAS_KEPT_APART = 4;

const sumOfPoints = (entries: readonly [number, bigint][]) =>
  entries.reduce((sum, [, points]) => sum + points, 0n);

function ensureMayRemove(signer: AccountId, member: Member, pool: Pool): void {
  const mayEvict =
    pool.state === 'Destroying' || (pool.state === 'Blocked' && hasRole(pool, signer, 'root', 'bouncer'));
  ensure(mayEvict || bytesEqual(signer, member.who), errors.NotKickerOrDestroying);
}

function ensureMayUnbond(signer: AccountId, member: Member, pool: Pool, points: bigint): void {
  const isOwn = bytesEqual(signer, member.who);
  const isDepositor = hasRole(pool, member.who, 'depositor');
  const isFull = points === member.points;
  if (!isFull) {
    ensure(isOwn, errors.PartialUnbondNotAllowedPermissionlessly);
    const kept = worthOf(activePot(pool), saturatingSub(member.points, points));
    ensure(
      kept >= (isDepositor ? leastDepositorStake() : storage.minJoinBond.get()),
      errors.MinimumBondNotMet,
    );
  }
  if (isDepositor) {
    ensure(isOwn, errors.DoesNotHavePermission);
    ensure(!isFull || (pool.state === 'Destroying' && pool.memberCounter === 1), errors.MinimumBondNotMet);
  } else {
    ensureMayRemove(signer, member, pool);
  }
}

function withOldErasMerged(id: number): SubPools {
  const { noEra, withEra } = storage.subPoolsStorage.get(id) ?? { noEra: emptyPot(), withEra: [] };
  const lastMerged = needs.staking.currentEra() - ERAS_KEPT_APART;
  const merged: SubPools = { noEra, withEra: [] };
  for (const [era, pot] of withEra) {
    if (era > lastMerged || noEra.points + pot.points > U128.max) {
      merged.withEra.push([era, pot]);
    } else {
      noEra.points += pot.points;
      noEra.balance += pot.balance;
    }
  }
  return merged;
}

/** Adds the amount to the sub-pool of that era, and returns the points that it buys there. */
function startUnbonding(id: number, era: number, amount: bigint): bigint {
  const subPools = withOldErasMerged(id);
  const found = potOfEra(subPools, era);
  const pot = found ?? emptyPot();
  if (found === undefined) subPools.withEra.push([era, pot]);
  const points = pointsFor(pot, amount);
  pot.points += points;
  pot.balance += amount;
  ensure(pot.points <= U128.max, errors.OverflowRisk);
  storage.subPoolsStorage.insert(id, subPools);
  return points;
}

export function unbond(signer: AccountId, member: Member, activePoints: bigint): void {
  const pool = poolOf(member);
  ensureMayUnbond(signer, member, pool, activePoints);
  record(pool);
  pay(member, pool);
  const balance = worthOf(activePot(pool), activePoints);
  needs.staking.unbond(bondedAccount(pool.id), balance);
  ensure(activePoints <= member.points, errors.MinimumBondNotMet);

  const era = needs.staking.currentEra() + needs.staking.bondingDuration();
  const entry = member.unbondingEras.find(([other]) => other === era);
  ensure(entry || member.unbondingEras.length < constants.maxUnbonding, errors.MaxUnbondingLimit);
  const points = startUnbonding(pool.id, era, balance);
  if (entry) entry[1] += points;
  else member.unbondingEras.push([era, points]);
  saveMember({ ...member, points: member.points - activePoints });
  savePool({ ...pool, points: saturatingSub(pool.points, activePoints) });
  events.Unbonded({ member: member.who, poolId: pool.id, balance, points, era });
}

/** Takes the entries' points out of their sub-pools, and returns what they were worth. */
function redeemMatured(subPools: SubPools, matured: readonly [number, bigint][]): bigint {
  let worth = 0n;
  for (const [era, points] of matured) {
    const pot = potOfEra(subPools, era);
    worth += redeem(pot ?? subPools.noEra, points);
    if (pot?.points === 0n) subPools.withEra = subPools.withEra.filter(([other]) => other !== era);
  }
  return worth;
}

function removeMember({ who, poolId }: Member): void {
  storage.poolMembers.remove(who);
  storage.claimPermissions.remove(who);
  const releasedBalance = needs.delegations.delegated(who);
  needs.delegations.undelegate(who, releasedBalance);
  events.MemberRemoved({ poolId, member: who, releasedBalance });
}

function destroy({ id, roles }: Pool): void {
  needs.holds.setFreeze(freezeReasons.PoolMinBalance, rewardAccount(id), 0n);
  attempt(() => needs.currency.transfer(rewardAccount(id), roles.depositor, rewardBalance(id), 'AllowDeath'));
  // After a slash, dust that belongs to nobody may be left in the ledger.
  const dust = needs.staking.end(bondedAccount(id));
  storage.totalValueLocked.mutate((total) => saturatingSub(total, dust));
  needs.delegations.unregister(bondedAccount(id));
  storage.reversePoolIdLookup.remove(bondedAccount(id));
  for (const item of [storage.bondedPools, storage.rewardPools, storage.subPoolsStorage, storage.metadata]) {
    item.remove(id);
  }
  events.Destroyed({ poolId: id });
}

export function withdraw(signer: AccountId, member: Member): void {
  const { delegations, staking } = needs;
  const { who } = member;
  const pool = poolOf(member);
  const subPools = storage.subPoolsStorage.get(pool.id);
  ensure(subPools, errors.SubPoolsNotFound);
  const owed = slashOwedBy(member);
  if (owed > 0n) delegations.seize(who, owed, undefined);
  ensureMayRemove(signer, member, pool);

  // By the active era, as Staking's chunks mature. A session sooner, the points would be spent for nothing.
  const now = staking.activeEra();
  const matured = member.unbondingEras.filter(([era]) => era <= now);
  const unbondingEras = member.unbondingEras.filter(([era]) => era > now);
  ensure(matured.length > 0, errors.CannotWithdrawAny);
  const isLeaving = member.points === 0n && sumOfPoints(unbondingEras) === 0n;
  const endsPool = isLeaving && hasRole(pool, who, 'depositor');
  const hasEnded = staking.withdraw(bondedAccount(pool.id), endsPool);
  ensure(!hasEnded || bytesEqual(signer, who), errors.Defensive('BondedStashKilledPrematurely'));

  const available = delegations.agent(bondedAccount(pool.id))?.unclaimedWithdrawals ?? 0n;
  const balance = min(redeemMatured(subPools, matured), min(available, delegations.delegated(who)));
  storage.subPoolsStorage.insert(pool.id, subPools);
  delegations.undelegate(who, balance);
  const points = U128.saturatingFrom(sumOfPoints(matured));
  events.Withdrawn({ member: who, poolId: pool.id, balance, points });

  if (isLeaving) removeMember(member);
  else saveMember({ ...member, unbondingEras });
  if (endsPool) destroy(pool);
  else if (isLeaving) savePool({ ...pool, memberCounter: Math.max(0, pool.memberCounter - 1) });
}

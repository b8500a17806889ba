// A pool and a member as the calls work on them: found, checked, changed in memory, and saved.
import { max } from '../../../primitives/arithmetic/index.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import { type AccountId, bytesEqual, ensure, scale } from '../../frame/index.ts';
import { constants, errors, needs, PALLET_ID, storage } from './pallet.ts';
import { worthOf } from './points.ts';
import type { BondedPool, PoolMember, PoolRoles, Pot } from './types.ts';

export interface Pool extends BondedPool {
  readonly id: number;
}

export interface Member extends PoolMember {
  readonly who: AccountId;
}

const ACCOUNT_PREFIX = `modl${PALLET_ID}`;

function keylessAccount(kind: number, id: number): AccountId {
  const account = keyBytes(ACCOUNT_PREFIX.padEnd(32, '\0'));
  account.set([kind, ...scale.u32.encode(id)], ACCOUNT_PREFIX.length);
  return account;
}

/** The pool's stash. It has a ledger, and no tokens. */
export const bondedAccount = (id: number): AccountId => keylessAccount(0, id);
export const rewardAccount = (id: number): AccountId => keylessAccount(1, id);

export const isPoolAccount = (account: AccountId): boolean =>
  bytesEqual(account.subarray(0, ACCOUNT_PREFIX.length), keyBytes(ACCOUNT_PREFIX));

export function poolAt(id: number, missing = errors.PoolNotFound): Pool {
  const pool = storage.bondedPools.get(id);
  ensure(pool, missing);
  return { ...pool, id };
}

export function memberAt(who: AccountId): Member {
  const member = storage.poolMembers.get(who);
  ensure(member, errors.PoolMemberNotFound);
  return { ...member, who };
}

export const poolOf = (member: Member): Pool => poolAt(member.poolId, errors.Defensive('PoolNotFound'));

export const savePool = (pool: Pool): void => storage.bondedPools.insert(pool.id, pool);
export const saveMember = (member: Member): void => storage.poolMembers.insert(member.who, member);

export function hasRole(pool: Pool, who: AccountId, ...roles: (keyof PoolRoles)[]): boolean {
  return roles.some((role) => bytesEqual(pool.roles[role] ?? new Uint8Array(0), who));
}

/** The pool, for a call that only its root may make. */
export function poolRunBy(who: AccountId, id: number): Pool {
  const pool = poolAt(id);
  ensure(hasRole(pool, who, 'root'), errors.DoesNotHavePermission);
  return pool;
}

/** The balance is read from the ledger each time, so Staking's slashes reach the members with no step here. */
export function activePot({ id, points }: Pool): Pot {
  return { points, balance: needs.staking.stake(bondedAccount(id))?.active ?? 0n };
}

export const depositorStake = (pool: Pool): bigint =>
  worthOf(activePot(pool), memberAt(pool.roles.depositor).points);

/** Enough for the pool to nominate even if everybody else leaves. */
export function leastDepositorStake(): bigint {
  return [
    needs.staking.minimumNominatorBond(),
    storage.minCreateBond.get(),
    storage.minJoinBond.get(),
    needs.currency.existentialDeposit(),
  ].reduce(max);
}

/** Slashed so hard that new stake would get ever more points, until they overflowed. */
export function isRuined(pool: Pool): boolean {
  const { points, balance } = activePot(pool);
  return points >= balance * BigInt(constants.maxPointsToBalance);
}

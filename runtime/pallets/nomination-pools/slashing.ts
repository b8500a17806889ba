// Slashes are lazy, so that their cost does not grow with the pool. Staking cuts the pool's ledger, which lowers
// what every point is worth, and no member's account is touched. A member then has more on hold than its points
// are worth, and owes the difference, which `apply_slash` or its next withdrawal takes.
import { saturatingSub, U128 } from '../../../primitives/arithmetic/index.ts';
import type { AccountId } from '../../frame/index.ts';
import type { VirtualSlash } from '../interfaces/index.ts';
import { addBlockWeight } from '../system/index.ts';
import { events, needs, storage } from './pallet.ts';
import { emptyPot, potOfEra, worthOf } from './points.ts';
import { activePot, bondedAccount, type Member, poolOf } from './pool.ts';
import { weights } from './weights.ts';

export function noteWithdrawal(stash: AccountId, amount: bigint): void {
  if (!storage.reversePoolIdLookup.containsKey(stash)) return;
  needs.delegations.noteWithdrawal(stash, amount);
  storage.totalValueLocked.mutate((total) => saturatingSub(total, amount));
}

export function noteSlash({ stash, amount, active, reached }: VirtualSlash): void {
  const poolId = storage.reversePoolIdLookup.get(stash);
  if (poolId === undefined) return;
  needs.delegations.noteSlash(stash, amount);
  storage.totalValueLocked.mutate((total) => saturatingSub(total, amount));
  const subPools = reached.length > 0 ? storage.subPoolsStorage.get(poolId) : undefined;
  for (const { era, value } of reached) {
    const pot = potOfEra(subPools, era);
    if (pot === undefined) continue;
    pot.balance = value;
    events.UnbondingPoolSlashed({ poolId, era, balance: value });
  }
  if (subPools) storage.subPoolsStorage.insert(poolId, subPools);
  events.PoolSlashed({ poolId, balance: active });
  // Staking has weighed the slash as that of a plain nominator.
  addBlockWeight(weights.noteSlash.perPool);
}

/** What its points are worth, the unbonding ones included. */
export function totalOf(member: Member): bigint {
  const subPools = member.unbondingEras.length > 0 ? storage.subPoolsStorage.get(member.poolId) : undefined;
  const total = member.unbondingEras.reduce(
    (sum, [era, points]) => sum + worthOf(potOfEra(subPools, era) ?? subPools?.noEra ?? emptyPot(), points),
    worthOf(activePot(poolOf(member)), member.points),
  );
  return U128.saturatingFrom(total);
}

export const pendingSlashOf = (id: number): bigint =>
  needs.delegations.agent(bondedAccount(id))?.pendingSlash ?? 0n;

export function slashOwedBy(member: Member): bigint {
  if (pendingSlashOf(member.poolId) === 0n) return 0n;
  return saturatingSub(needs.delegations.delegated(member.who), totalOf(member));
}

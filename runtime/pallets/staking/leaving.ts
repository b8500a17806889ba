// How funds and stashes leave staking.
import { ensure } from '../../frame/index.ts';
import { unbind } from './funds.ts';
import { activeEra, type Bond, isVirtual, lowestBond, save, unlockingTotal } from './ledger.ts';
import { errors, events, needs, storage } from './pallet.ts';
import { dropRole } from './roles.ts';
import { owesOverdueSlash } from './slashing/deferred.ts';
import { forgetSpans } from './slashing/spans.ts';

export function removeStaker({ stash, controller }: Bond): void {
  storage.ledger.remove(controller);
  storage.bonded.remove(stash);
  storage.payee.remove(stash);
  storage.virtualStakers.remove(stash);
  unbind(stash);
  dropRole(stash);
  forgetSpans(stash);
  events.StakerRemoved({ stash });
}

/**
 * Chunks mature by the active era, whose start applies the slashes due, so no withdrawal outruns one. A virtual
 * staker's ledger outlasts its stake, unless `mayEndVirtual`: a pool that was slashed to nothing still has members.
 */
export function withdrawMatured(bond: Bond, mayEndVirtual = false): void {
  ensure(!owesOverdueSlash(bond.stash), errors.UnappliedSlashesInPreviousEra);
  const era = activeEra();
  const amount = unlockingTotal({ unlocking: bond.unlocking.filter((chunk) => chunk.era <= era) });
  bond.unlocking = bond.unlocking.filter((chunk) => chunk.era > era);
  bond.total -= amount;
  const virtual = isVirtual(bond.stash);
  const isSpent = bond.unlocking.length === 0 && bond.active < lowestBond();
  if (isSpent && (mayEndVirtual || !virtual)) removeStaker(bond);
  else save(bond);
  if (amount === 0n) return;
  events.Withdrawn({ stash: bond.stash, amount });
  if (virtual) needs.virtualStakeOwner?.onWithdraw(bond.stash, amount);
}

// How funds and stashes leave staking.
import { ensure } from '../../frame/index.ts';
import { unbind } from './funds.ts';
import { activeEra, type Bond, lowestBond, save, unlockingTotal } from './ledger.ts';
import { errors, events, storage } from './pallet.ts';
import { dropRole } from './roles.ts';
import { owesOverdueSlash } from './slashing/deferred.ts';
import { forgetSpans } from './slashing/spans.ts';

export function removeStaker({ stash, controller }: Bond): void {
  storage.ledger.remove(controller);
  storage.bonded.remove(stash);
  storage.payee.remove(stash);
  unbind(stash);
  dropRole(stash);
  forgetSpans(stash);
  events.StakerRemoved({ stash });
}

/** Chunks mature by the active era, whose start applies the slashes due, so no withdrawal outruns one. */
export function withdrawMatured(bond: Bond): void {
  ensure(!owesOverdueSlash(bond.stash), errors.UnappliedSlashesInPreviousEra);
  const era = activeEra();
  const amount = unlockingTotal({ unlocking: bond.unlocking.filter((chunk) => chunk.era <= era) });
  bond.unlocking = bond.unlocking.filter((chunk) => chunk.era > era);
  bond.total -= amount;
  if (bond.unlocking.length === 0 && bond.active < lowestBond()) removeStaker(bond);
  else save(bond);
  if (amount > 0n) events.Withdrawn({ stash: bond.stash, amount });
}

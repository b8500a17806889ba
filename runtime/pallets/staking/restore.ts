// Rebuilds a ledger that raw storage writes have broken.
import { min } from '../../../primitives/arithmetic/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { ensure } from '../../frame/index.ts';
import { chunksAreSound, findBond, LOCK_ID, saveAndRescore, unlockingTotal } from './ledger.ts';
import { errors, needs, storage } from './pallet.ts';
import type { UnlockChunk } from './types.ts';

interface Repair {
  controller: Uint8Array | undefined;
  total: bigint | undefined;
  unlocking: UnlockChunk[];
}

function controlsAnother(controller: Uint8Array, stash: Uint8Array): boolean {
  const owner = storage.ledger.get(controller)?.stash;
  const paired = owner && !bytesEqual(owner, stash) ? storage.bonded.get(owner) : undefined;
  return paired !== undefined && bytesEqual(paired, controller);
}

export function restoreLedger(stash: Uint8Array, repair: Repair): void {
  const { currency } = needs;
  const lock = currency.lockedAmount(LOCK_ID, stash);
  const oldController = storage.bonded.get(stash);
  if (oldController === undefined) {
    ensure(lock > 0n, errors.CannotRestoreLedger);
    currency.setLock(LOCK_ID, stash, 0n);
    return;
  }
  const old = findBond(stash);
  const isSound = old?.total === lock && old.total === old.active + unlockingTotal(old);
  ensure(!isSound, errors.CannotRestoreLedger);

  const total = min(repair.total ?? lock, currency.freeBalance(stash));
  const active = total - unlockingTotal(repair);
  const controller = repair.controller ?? old?.controller ?? stash;
  const isAnotherStash = !bytesEqual(controller, stash) && storage.bonded.containsKey(controller);
  ensure(total > 0n && active >= 0n && chunksAreSound(repair), errors.CannotRestoreLedger);
  ensure(!isAnotherStash && !controlsAnother(controller, stash), errors.CannotRestoreLedger);

  if (!controlsAnother(oldController, stash)) storage.ledger.remove(oldController);
  // A ledger left under the stash's own key would go on voting in its name.
  if (!controlsAnother(stash, stash)) storage.ledger.remove(stash);
  storage.bonded.insert(stash, controller);
  if (storage.payee.get(stash) === undefined) storage.payee.insert(stash, { type: 'Staked' });
  const { unlocking } = repair;
  const vividStaking = old?.vividStaking;
  saveAndRescore({ stash, controller, total, active, unlocking, legacyClaimedRewards: [], vividStaking });
}

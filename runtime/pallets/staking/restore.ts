// Rebuilds a ledger that raw storage writes have broken.
import { max, min } from '../../../primitives/arithmetic/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { ensure } from '../../frame/index.ts';
import { formInForce, otherForm, unbind } from './funds.ts';
import { chunksAreSound, findBond, saveAndRescore, unlockingTotal } from './ledger.ts';
import { errors, storage } from './pallet.ts';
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
  const [form, other] = [formInForce(), otherForm()];
  // A switch of the rules leaves a broken bond in its old form.
  const bound = max(form.amount(stash), other.amount(stash));
  const oldController = storage.bonded.get(stash);
  if (oldController === undefined) {
    ensure(bound > 0n, errors.CannotRestoreLedger);
    unbind(stash);
    return;
  }
  const old = findBond(stash);
  const isSound = old?.total === bound && old.total === old.active + unlockingTotal(old);
  ensure(!isSound, errors.CannotRestoreLedger);

  other.set(stash, 0n);
  const total = min(repair.total ?? bound, form.stakeable(stash));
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

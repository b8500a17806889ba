// Moves stake between the free balance, the active stake and the unbonding chunks.
import { min } from '../../../primitives/arithmetic/index.ts';
import { ensure } from '../../frame/index.ts';
import { formInForce } from './funds.ts';
import { withdrawMatured } from './leaving.ts';
import {
  type Bond,
  bondOfController,
  currentEra,
  isVirtual,
  lowestBond,
  saveAndRescore,
  takeFromChunks,
} from './ledger.ts';
import { constants, errors, events, needs } from './pallet.ts';
import { chill, limitsOfRole } from './roles.ts';
import { ensureNotHeld } from './vivid.ts';

export function bondExtra(bond: Bond, wanted: bigint): void {
  ensureNotHeld(bond, 'running');
  const amount = isVirtual(bond.stash) ? wanted : min(wanted, formInForce().room(bond.stash, bond.total));
  bond.total += amount;
  bond.active += amount;
  ensure(bond.active >= lowestBond(), errors.InsufficientBond);
  saveAndRescore(bond);
  events.Bonded({ stash: bond.stash, amount });
}

function withRoomForChunk(bond: Bond): Bond {
  if (bond.unlocking.length < constants.maxUnlockingChunks) return bond;
  withdrawMatured(bond);
  const lighter = bondOfController(bond.controller);
  ensure(lighter.unlocking.length < constants.maxUnlockingChunks, errors.NoMoreChunks);
  return lighter;
}

export function unbond(found: Bond, wanted: bigint): void {
  ensureNotHeld(found, 'scheduled', 'running');
  const bond = withRoomForChunk(found);
  let amount = min(wanted, bond.active);
  if (constants.polkadotRules && amount === bond.active) chill(bond.stash);
  if (amount === 0n) return;
  if (bond.active - amount < needs.currency.existentialDeposit()) amount = bond.active;
  bond.active -= amount;
  ensure(bond.active >= (limitsOfRole(bond.stash)?.minimumBond ?? 0n), errors.InsufficientBond);

  const era = currentEra() + constants.bondingDuration;
  const chunk = bond.unlocking.find((other) => other.era === era);
  if (chunk) chunk.value += amount;
  else bond.unlocking.push({ value: amount, era });
  // The new chunk is the latest, unless an upgrade has shortened the bonding duration.
  bond.unlocking.sort((a, b) => a.era - b.era);
  saveAndRescore(bond);
  events.Unbonded({ stash: bond.stash, amount });
}

export function rebond(bond: Bond, wanted: bigint): void {
  ensureNotHeld(bond, 'running');
  ensure(bond.unlocking.length > 0, errors.NoUnlockChunk);
  const amount = takeFromChunks(bond, wanted);
  bond.active += amount;
  ensure(bond.active >= lowestBond(), errors.InsufficientBond);
  events.Bonded({ stash: bond.stash, amount });
  saveAndRescore(bond);
}

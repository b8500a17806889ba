// The two forms in which a bond's tokens are bound. A lock leaves them in the free balance. With
// `polkadotRules` they are held instead, which moves them to the reserve and leaves the existential deposit free.
import { saturatingSub } from '../../../primitives/arithmetic/index.ts';
import { attempt, ensure } from '../../frame/index.ts';
import { constants, errors, holdReasons, needs } from './pallet.ts';

interface BondForm {
  readonly name: 'lock' | 'hold';
  amount(stash: Uint8Array): bigint;
  /** Binds just this much, whatever was bound before. */
  set(stash: Uint8Array, amount: bigint): void;
  /** What can be added to a ledger that has this total. */
  room(stash: Uint8Array, total: bigint): bigint;
  /** The most that the stash's whole bond can be. */
  stakeable(stash: Uint8Array): bigint;
  /** A ledger above this claims tokens that are gone. */
  backing(stash: Uint8Array): bigint;
  /** Destroys up to `amount`, and returns how much. */
  slash(stash: Uint8Array, amount: bigint): bigint;
  holders(): Iterable<Uint8Array>;
}

const LOCK_ID = 'staking ';

export const wholeBalance = (who: Uint8Array): bigint =>
  needs.currency.freeBalance(who) + needs.currency.reservedBalance(who);

const lock: BondForm = {
  name: 'lock',
  amount: (stash) => needs.currency.lockedAmount(LOCK_ID, stash),
  set: (stash, amount) => needs.currency.setLock(LOCK_ID, stash, amount),
  room: (stash, total) => saturatingSub(needs.currency.freeBalance(stash), total),
  stakeable: (stash) => needs.currency.freeBalance(stash),
  backing: wholeBalance,
  slash: (stash, amount) => needs.currency.slash(stash, amount),
  holders: () => needs.currency.lockHolders(LOCK_ID),
};

const held = (stash: Uint8Array) => needs.holds?.heldAmount(holdReasons.Staking, stash) ?? 0n;
const holdable = (stash: Uint8Array) =>
  saturatingSub(needs.currency.freeBalance(stash), needs.currency.existentialDeposit());

/** In a runtime that supplies no `holds`, nothing is held, and this form is never the one in force. */
const hold: BondForm = {
  name: 'hold',
  amount: held,
  set(stash, amount) {
    const change = amount - held(stash);
    if (change < 0n) needs.holds?.release(holdReasons.Staking, stash, -change);
    if (change <= 0n) return;
    ensure(attempt(() => needs.holds?.hold(holdReasons.Staking, stash, change)).ok, errors.NotEnoughFunds);
  },
  room: holdable,
  stakeable: (stash) => held(stash) + holdable(stash),
  backing: held,
  slash: (stash, amount) => needs.holds?.burnHeld(holdReasons.Staking, stash, amount) ?? 0n,
  holders: () => needs.holds?.holders(holdReasons.Staking) ?? [],
};

export const formInForce = (): BondForm => (constants.polkadotRules ? hold : lock);
export const otherForm = (): BondForm => (constants.polkadotRules ? lock : hold);

export function unbind(stash: Uint8Array): void {
  lock.set(stash, 0n);
  hold.set(stash, 0n);
}

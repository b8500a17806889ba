// Every change of a balance ends in `save`, with one read and one write of the account.
//
// A balance provides for its account. A reserve or a lock consumes it, so that it cannot be deleted.
// Held tokens count towards a lock or a freeze. Unlike in recent Substrate, other reserved tokens do not.
import { max, saturatingSub, U128 } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, bytesEqual, dispatchErrors, ensure } from '../../frame/index.ts';
import type { Liveness } from '../interfaces/index.ts';
import { type AccountData, type AccountInfo, isAlive, System } from '../system/index.ts';
import { constants, events, storage } from './pallet.ts';

const { Token, Arithmetic } = dispatchErrors;

const STAKING_LOCK = 'staking ';

export const load = (who: AccountId): AccountInfo => System.storage.account.get(who);
export const provides = ({ free, reserved }: AccountData): boolean => free > 0n || reserved > 0n;
export const consumes = ({ reserved, frozen }: AccountData): boolean => reserved > 0n || frozen > 0n;

/** A negative amount would turn an operation into its opposite, with none of that one's checks. */
export function unsigned(amount: bigint): bigint {
  ensure(amount >= 0n, Arithmetic.Underflow);
  return amount;
}

export function lowerIssuance(amount: bigint): void {
  storage.totalIssuance.mutate((total) => saturatingSub(total, amount));
}

/** Stores `data` as the balances of `account`, which must be freshly loaded. Throws before it writes. */
export function save(who: AccountId, account: AccountInfo, data: AccountData): void {
  const old = account.data;
  const fell = data.free < old.free + old.reserved;
  const dust = data.reserved === 0n && fell && data.free < constants.existentialDeposit ? data.free : 0n;
  const kept = dust > 0n ? { ...data, free: 0n } : data;

  // An account written straight to storage may lack its references.
  const otherProviders = Math.max(0, account.providers - Number(provides(old)));
  const otherConsumers = Math.max(0, account.consumers - Number(consumes(old)));
  const next: AccountInfo = {
    nonce: account.nonce,
    consumers: otherConsumers + Number(consumes(kept)),
    providers: otherProviders + Number(provides(kept)),
    sufficients: account.sufficients,
    data: kept,
  };
  ensure(next.providers > 0 || next.consumers === 0, dispatchErrors.ConsumerRemaining);

  if (isAlive(next)) {
    System.storage.account.insert(who, next);
    if (!isAlive(account)) System.events.NewAccount({ account: who });
    if (!provides(old) && provides(kept)) events.Endowed({ account: who, freeBalance: kept.free });
  } else if (isAlive(account) || provides(old)) {
    System.storage.account.remove(who);
    System.events.KilledAccount({ account: who });
  }
  if (dust > 0n) {
    lowerIssuance(dust);
    events.DustLost({ account: who, amount: dust });
  }
}

export function saveFree(who: AccountId, account: AccountInfo, free: bigint): void {
  const { reserved, frozen, flags } = account.data;
  save(who, account, { free, reserved, frozen, flags });
}

export const lockedAmount = (id: string, who: AccountId): bigint =>
  storage.locks.get(who).find((lock) => lock.id === id)?.amount ?? 0n;

/** A bond under this lock is slashed from the free balance, so it must stay there: no hold may overlap it. */
export const stakingLock = (who: AccountId, { data }: AccountInfo): bigint =>
  data.frozen > 0n ? lockedAmount(STAKING_LOCK, who) : 0n;

export const totalHeld = (who: AccountId): bigint =>
  storage.holds.get(who).reduce((sum, { amount }) => sum + amount, 0n);

/** What the locks and freezes keep in the free balance. */
export function floor(who: AccountId, account: AccountInfo): bigint {
  const { frozen, reserved } = account.data;
  const held = frozen > 0n && reserved > 0n ? totalHeld(who) : 0n;
  return held === 0n ? frozen : max(stakingLock(who, account), saturatingSub(frozen, held));
}

/** The most that may leave the free balance. */
export function spendable(who: AccountId, account: AccountInfo, liveness: Liveness): bigint {
  const { data, consumers, providers } = account;
  const mustLive = liveness === 'KeepAlive' || (consumers > 0 && providers <= 1);
  return saturatingSub(data.free, max(floor(who, account), mustLive ? constants.existentialDeposit : 0n));
}

export function canReceive({ data }: AccountInfo, amount: bigint): boolean {
  const free = data.free + amount;
  return free >= constants.existentialDeposit && free + data.reserved <= U128.max;
}

export function transfer(from: AccountId, to: AccountId, amount: bigint, liveness: Liveness): void {
  const source = load(from);
  const target = load(to);
  if (amount !== 0n) {
    ensure(amount > 0n, Arithmetic.Underflow);
    if (amount > spendable(from, source, liveness)) {
      ensure(amount <= storage.totalIssuance.get(), Arithmetic.Underflow);
      ensure(amount <= source.data.free, Token.FundsUnavailable);
      throw amount > spendable(from, source, 'AllowDeath') ? Token.Frozen : Token.NotExpendable;
    }
    ensure(target.data.free + amount >= constants.existentialDeposit, Token.BelowMinimum);
    ensure(canReceive(target, amount), Arithmetic.Overflow);
  }
  if (bytesEqual(from, to)) return;
  if (amount > 0n) {
    saveFree(from, source, source.data.free - amount);
    saveFree(to, target, target.data.free + amount);
  }
  events.Transfer({ from, to, amount });
}

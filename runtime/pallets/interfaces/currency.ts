import type { RuntimeFreezeReason, RuntimeHoldReason } from '../../frame/index.ts';

/** Whether a payment may take its payer below the existential deposit, which deletes the account. */
export type Liveness = 'KeepAlive' | 'AllowDeath';

/** The native token. Methods that can fail throw a dispatch error and change nothing. */
export interface Currency {
  existentialDeposit(): bigint;
  totalIssuance(): bigint;
  /** Locks are ignored. */
  freeBalance(who: Uint8Array): bigint;
  /** Holds are part of it. */
  reservedBalance(who: Uint8Array): bigint;
  transfer(from: Uint8Array, to: Uint8Array, amount: bigint, liveness: Liveness): void;

  /** Reserving must leave the free balance at or above every lock and the existential deposit. */
  canReserve(who: Uint8Array, amount: bigint): boolean;
  reserve(who: Uint8Array, amount: bigint): void;
  /** Frees at most what is reserved and not on hold, and returns the amount freed. */
  unreserve(who: Uint8Array, amount: bigint): bigint;

  /**
   * Keeps transfers, fees and reserves from taking the free balance below `amount`. Locks overlap: the
   * largest counts, less what is on hold. `id` is 8 ASCII characters. An amount of 0 removes the lock.
   */
  setLock(id: string, who: Uint8Array, amount: bigint): void;
  /** 0 without that lock. */
  lockedAmount(id: string, who: Uint8Array): bigint;
  /** Reads every lock of the chain: for invariants and migrations. */
  lockHolders(id: string): Iterable<Uint8Array>;

  /**
   * Destroys up to `amount` of the free balance in spite of locks, leaving the existential deposit.
   * Returns the amount taken. To hand some of it on, mint that.
   */
  slash(who: Uint8Array, amount: bigint): bigint;
  /**
   * Issues new tokens to an account. Does nothing and returns false if the amount is 0, would overflow,
   * or leaves the account below the existential deposit.
   */
  mint(who: Uint8Array, amount: bigint): boolean;
  /** As `mint`, but never creates the account. */
  mintIntoExisting(who: Uint8Array, amount: bigint): boolean;
}

/**
 * Holds and freezes of the native token, each under a reason that its pallet declares. Methods that can fail
 * throw a dispatch error and change nothing.
 */
export interface HoldCurrency {
  /** The most that a transfer can take from the account. */
  spendable(who: Uint8Array, liveness: Liveness): bigint;

  /**
   * Moves free tokens into the reserve, adding to the hold of that reason. Frozen and locked tokens may be held,
   * but for a locked bond. The existential deposit must stay free, unless the account has a second provider.
   */
  hold(reason: RuntimeHoldReason, who: Uint8Array, amount: bigint): void;
  /** Frees at most the hold, and returns the amount freed. */
  release(reason: RuntimeHoldReason, who: Uint8Array, amount: bigint): bigint;
  /**
   * Destroys at most the hold, whatever is frozen, and returns the amount destroyed. To hand some of it on, mint
   * that. An account that must live and would have nothing left gets the existential deposit released instead.
   */
  burnHeld(reason: RuntimeHoldReason, who: Uint8Array, amount: bigint): bigint;
  heldAmount(reason: RuntimeHoldReason, who: Uint8Array): bigint;
  /** Reads every hold of the chain: for invariants and migrations. */
  holders(reason: RuntimeHoldReason): Iterable<Uint8Array>;

  /** As `Currency.setLock`, under a reason. An amount of 0 removes the freeze. */
  setFreeze(reason: RuntimeFreezeReason, who: Uint8Array, amount: bigint): void;
  frozenAmount(reason: RuntimeFreezeReason, who: Uint8Array): bigint;
}

/** Ends a reserve of `Currency` otherwise than by freeing it. Neither method touches a hold. */
export interface Reserves {
  /** Moves at most what is reserved into the free balance of an existing account. Returns the amount moved. */
  payReserved(from: Uint8Array, to: Uint8Array, amount: bigint): bigint;
  /** Destroys at most what is reserved, and returns the amount destroyed. */
  slashReserved(who: Uint8Array, amount: bigint): bigint;
}

/** Fees are taken before a call and settled after it. In between, they still count as issued. */
export interface FeeCurrency {
  /** The free balance above every lock and the existential deposit. */
  spendableOnFees(who: Uint8Array): bigint;
  withdrawFee(who: Uint8Array, amount: bigint): void;
  /** Pays out of a withdrawn fee. Returns false if the account is gone or cannot take the amount. */
  creditFromFee(who: Uint8Array, amount: bigint): boolean;
  burnFromFee(amount: bigint): void;
}

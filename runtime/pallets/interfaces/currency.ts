/** Whether a payment may take its payer below the existential deposit, which deletes the account. */
export type Liveness = 'KeepAlive' | 'AllowDeath';

/** The native token. Methods that can fail throw a dispatch error and change nothing. */
export interface Currency {
  existentialDeposit(): bigint;
  totalIssuance(): bigint;
  /** Locks are ignored. */
  freeBalance(who: Uint8Array): bigint;
  reservedBalance(who: Uint8Array): bigint;
  transfer(from: Uint8Array, to: Uint8Array, amount: bigint, liveness: Liveness): void;

  /** Reserving must leave the free balance at or above every lock and the existential deposit. */
  canReserve(who: Uint8Array, amount: bigint): boolean;
  reserve(who: Uint8Array, amount: bigint): void;
  /** Frees at most what is reserved, and returns the amount freed. */
  unreserve(who: Uint8Array, amount: bigint): bigint;

  /**
   * Keeps transfers, fees and reserves from taking the free balance below `amount`. Locks overlap: the
   * largest counts. `id` is 8 ASCII characters. An amount of 0 removes the lock.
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

/** Fees are taken before a call and settled after it. In between, they still count as issued. */
export interface FeeCurrency {
  /** The free balance above every lock and the existential deposit. */
  spendableOnFees(who: Uint8Array): bigint;
  withdrawFee(who: Uint8Array, amount: bigint): void;
  /** Pays out of a withdrawn fee. Returns false if the account is gone or cannot take the amount. */
  creditFromFee(who: Uint8Array, amount: bigint): boolean;
  burnFromFee(amount: bigint): void;
}

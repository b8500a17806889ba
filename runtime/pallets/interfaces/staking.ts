export interface Stake {
  /** All that is locked or held: the active stake and the chunks that are unbonding. */
  readonly total: bigint;
  readonly active: bigint;
}

/** What other pallets may know of staking, and do to it. */
export interface StakingInterface {
  minimumNominatorBond(): bigint;
  minimumValidatorBond(): bigint;
  desiredValidatorCount(): number;
  /** From an election until its winners take over. Bonds changed meanwhile count only in the next one. */
  electionOngoing(): boolean;
  /** Undefined if the account is not a stash. */
  stake(stash: Uint8Array): Stake | undefined;
  controllerOf(stash: Uint8Array): Uint8Array | undefined;
  /** The active stake, which the next election would expose; 0 if the account is not a stash. */
  slashableBalance(stash: Uint8Array): bigint;
  /** Frees the whole bond at once. Throws `Staking.NotStash`, or for a pool `VirtualStakerNotAllowed`. */
  forceUnstake(stash: Uint8Array): void;
}

export interface AppliedSlash {
  readonly stash: Uint8Array;
  readonly amount: bigint;
  /** What remains of the active stake and of each unbonding chunk. */
  readonly active: bigint;
  readonly unlocking: readonly { readonly era: number; readonly value: bigint }[];
}

export interface SlashListener {
  /** May run as a block initializes. If it throws, that is logged and its writes are undone; the slash stands. */
  onSlash(slash: AppliedSlash): void;
}

/** Accounts, roughly by falling score. */
export interface SortedList {
  contains(who: Uint8Array): boolean;
  /** Each of these three does nothing where it does not apply: to a member, or to a stranger. */
  insert(who: Uint8Array, score: bigint): void;
  update(who: Uint8Array, score: bigint): void;
  remove(who: Uint8Array): void;
  members(): Iterable<Uint8Array>;
}

export interface ScoreProvider {
  /** The account's present score, within 64 bits. */
  score(who: Uint8Array): bigint;
}

export interface SessionLength {
  /** How long a session lasts when no time is lost, in milliseconds. */
  sessionMillis(): bigint;
  /** The time from one block to the next, in milliseconds. Counts as 0 if left out. */
  blockMillis?(): bigint;
}

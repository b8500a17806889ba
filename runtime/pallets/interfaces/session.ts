/** Chooses validators. Session calls `endSession(i)`, `startSession(i + 1)`, then `newSession(i + 2)`. */
export interface SessionManager {
  /** The validators of that session, or nothing to keep the present ones. Genesis asks for 0, then 1. */
  newSession(index: number): readonly Uint8Array[] | undefined;
  startSession(index: number): void;
  endSession(index: number): void;
  /** Whose session keys an account sets: a controller's are its stash's, anyone else's are its own. */
  validatorOf(account: Uint8Array): Uint8Array;
}

export interface DisabledValidator {
  /** The position in `validators()`. */
  readonly index: number;
  /** In parts per billion. */
  readonly severity: number;
}

export interface SessionInterface {
  currentIndex(): number;
  validators(): readonly Uint8Array[];
  hasKeys(validator: Uint8Array): boolean;
  /** Sorted by index. */
  disabledValidators(): readonly DisabledValidator[];
  /**
   * Bars an active validator from authoring until the set next changes. Fewer than a third are ever
   * disabled: at that limit the mildest offender, if no worse than this one, is let back in.
   */
  disable(validator: Uint8Array, severity: number): void;
  /** Forgets the sessions before `index`, whose offences can then no longer be proved. */
  pruneHistoryUpTo(index: number): void;
}

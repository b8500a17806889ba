import type { MembershipProof } from '../../../primitives/consensus/index.ts';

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

export interface SessionKeys {
  readonly babe: Uint8Array;
  readonly grandpa: Uint8Array;
}

export type KeyedValidator = [validator: Uint8Array, keys: SessionKeys];

export interface NewSession {
  readonly index: number;
  readonly active: readonly KeyedValidator[];
  /** Those of the session after. */
  readonly queued: readonly KeyedValidator[];
  /** Whether each list may differ from the one before it. */
  readonly changed: boolean;
  readonly queuedChanged: boolean;
}

/** A user of session keys. */
export interface SessionHandler {
  /** These validators serve sessions 0 and 1. */
  onGenesisSession(validators: readonly KeyedValidator[]): void;
  onNewSession(session: NewSession): void;
  onDisabled?(index: number): void;
  onPruneHistory?(upTo: number): void;
}

export interface SessionSchedule {
  /** Asked as each block initializes. */
  shouldEndSession(): boolean;
}

/** Proofs that a session key was a validator's, which stay good for as long as the session is remembered. */
export interface KeyOwnership {
  /** For the current session. `keyType` is `babe` or `gran`. */
  prove(keyType: string, key: Uint8Array): MembershipProof | undefined;
  ownerOf(keyType: string, key: Uint8Array, proof: MembershipProof): Uint8Array | undefined;
}

import type { RuntimeVersion } from '../../../primitives/block/index.ts';
import type { SignatureScheme } from '../../../primitives/crypto/types.ts';
import type { Host } from '../../../primitives/host.ts';
import type { Overlay } from '../state/overlay.ts';
import type { OffchainStorage } from './offchain-storage.ts';

export const MAX_KEY_BYTES = 8192;
export const MAX_TRANSACTION_DEPTH = 1024;

export type SignatureChecks = Pick<Host, 'sr25519Verify' | 'ed25519Verify' | 'ecdsaRecover'>;

export interface OffchainHost extends Pick<Host, 'submitTransaction'> {
  /** A Wasm runtime names the scheme. For a JavaScript one it follows from the key type. */
  generateKey(keyType: string, suri: string | undefined, scheme?: SignatureScheme): Uint8Array;
  /** This and `now` are for a Wasm runtime's offchain worker. */
  readonly localStorage: OffchainStorage;
  /** In milliseconds since 1970. */
  now(): number;
}

export interface CallOptions {
  /** Answers in place of the cache and the real checks. The arguments are copies, free to keep. */
  readonly signatures?: Partial<SignatureChecks>;
  /** Without these, the runtime's attempt to use one fails the call. */
  readonly offchain?: Partial<OffchainHost>;
  /**
   * For a call that the node may give up, and so never for a block. It fails once it has run for this many
   * milliseconds, takes too much memory, or tries new code that stays undecided.
   */
  readonly timeLimit?: number | undefined;
  /** Says what the runtime hears of a trial of new code, which it may run. */
  readonly answerTrial?: (trial: (patient: boolean) => TrialOutcome) => Uint8Array | undefined;
}

/** The encoded version of new code, nothing if it does not load, or that this machine could not tell. */
export type TrialOutcome = Uint8Array | undefined | 'undecided';

/** Stops a call that must not go on. See guard/guard.ts. */
export interface Guard {
  /**
   * Runs the runtime's code, and none of the node's but host functions. If the call is stopped this throws,
   * whatever `body` did, and the instance must not be used again.
   */
  run<T>(name: string, timeLimit: number | undefined, body: () => T): T;
  /** Begins each host function, and throws if the call is to stop. `leaveHost` must follow even then. */
  enterHost(): void;
  leaveHost(): void;
}

/** What the node lends to every runtime. */
export interface HostServices extends Pick<Host, 'logEnabled' | 'log'> {
  readonly signatures: SignatureChecks;
  readonly guard: Guard;
  /** The encoded version of new code, or nothing if it is refused. `options` are those of the call that asks. */
  tryCode(code: Uint8Array, options: CallOptions): Uint8Array | undefined;
}

/** One loaded `:code`, of whatever kind. Its failures are `ExecutionError`s. */
export interface Runtime {
  readonly version: RuntimeVersion;
  /** The output of `Metadata_metadata`, length prefix included. */
  readonly metadata: Uint8Array;
  /** Whether a block is valid only if `BlockBuilder_check_inherents` passes it. */
  readonly checksInherents: boolean;
  /** A failure may have left it halfway through anything, so its code must be loaded again. */
  readonly spoiled: boolean;
  /** Runs an entry point. Writes go to the overlay, and stay there if the call fails. */
  call(overlay: Overlay, name: string, input: Uint8Array, options?: CallOptions): Uint8Array;
}

export type ExecutionErrorCode =
  /** The code does not load, or needs a newer host. */
  | 'BadCode'
  /** The runtime threw: an unknown entry point, bad input or an invalid block. */
  | 'RuntimeFailed'
  | 'DeadlineExceeded'
  /** The node was told to stop, and the call held it up. */
  | 'Stopping'
  /** The node failed the runtime (stack, memory), which says nothing about the input. */
  | 'HostFailed';

export class ExecutionError extends Error {
  readonly code: ExecutionErrorCode;
  /** The runtime's own stack, pointing at its source where a source map is known. */
  readonly runtimeStack: string | undefined;

  constructor(code: ExecutionErrorCode, message: string, runtimeStack?: string) {
    super(message);
    this.code = code;
    this.runtimeStack = runtimeStack;
  }
}

export function failedWith(error: unknown, ...codes: ExecutionErrorCode[]): error is ExecutionError {
  return error instanceof ExecutionError && codes.includes(error.code);
}

/** Whether a call ran out of time, memory or stack here, as it might not elsewhere. */
export function isOverrun(error: unknown): error is ExecutionError {
  return failedWith(error, 'DeadlineExceeded', 'HostFailed');
}

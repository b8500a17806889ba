import type { RuntimeVersion } from '../../../primitives/block/index.ts';
import type { Host } from '../../../primitives/host.ts';
import type { Overlay } from '../state/overlay.ts';

export type SignatureChecks = Pick<Host, 'sr25519Verify' | 'ed25519Verify' | 'ecdsaRecover'>;
export type OffchainHost = Pick<Host, 'generateKey' | 'submitTransaction'>;

export interface CallOptions {
  /** Answers in place of the cache and the real checks. The arguments are copies, free to keep. */
  readonly signatures?: Partial<SignatureChecks>;
  /** Without these, the runtime's attempt to use one fails the call. */
  readonly offchain?: Partial<OffchainHost>;
  /** A `performance.now()` time. The first use of the host after it fails the call. */
  readonly deadline?: number;
}

/** What the node lends to every runtime. */
export interface HostServices extends Pick<Host, 'logEnabled' | 'log'> {
  readonly signatures: SignatureChecks;
  /** The encoded version of new code, nothing if it does not load, or `timeout`. */
  tryCode(code: Uint8Array): Uint8Array | undefined | 'timeout';
}

/** One loaded `:code`, of whatever kind. Its failures are `ExecutionError`s. */
export interface Runtime {
  readonly version: RuntimeVersion;
  /** The output of `Metadata_metadata`, length prefix included. */
  readonly metadata: Uint8Array;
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

import type { Host } from '../../../primitives/host.ts';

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

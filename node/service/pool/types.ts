import type { Hash, TransactionValidity, TransactionValidityError } from '../../../primitives/block/index.ts';
import type { QueuedTransaction } from './graph.ts';

/** Who handed a transaction to the pool. The runtime sees `rpc` and `peer` alike, as external. */
export type Origin = 'rpc' | 'peer' | 'local' | 'block';

export interface Submission {
  readonly bytes: Uint8Array;
  readonly origin: Origin;
}

export interface PoolTransaction extends QueuedTransaction, Submission {
  readonly hash: Hash;
  /** Whether it may be relayed to peers. */
  readonly propagate: boolean;
}

/** `finalized`, `finalityTimeout`, `usurped`, `dropped` and `invalid` are final: nothing follows them. */
export type TransactionStatus =
  | { type: 'future' | 'ready' }
  | { type: 'broadcast'; peers: readonly string[] }
  | { type: 'inBlock' | 'finalized'; block: Hash; index: number }
  | { type: 'retracted' | 'finalityTimeout'; block: Hash }
  | { type: 'usurped'; by: Hash }
  /** `reverted` marks one that a dev control undid. */
  | { type: 'dropped' | 'invalid'; reason: string; reverted?: true };

export type Watcher = (status: TransactionStatus) => void;

export type PoolRefusal =
  /** The runtime failed, most often because it could not read it. */
  | { code: 'BadFormat' }
  | { code: 'Invalid'; validity: TransactionValidityError }
  | { code: 'NoTags' | 'Unactionable' | 'Banned' | 'AlreadyImported' | 'Full' | 'Stopped' }
  | { code: 'PriorityTooLow'; old: bigint; offered: bigint };

export class PoolError extends Error {
  readonly code: PoolRefusal['code'];
  readonly refusal: PoolRefusal;

  constructor(refusal: PoolRefusal, message: string) {
    super(message);
    this.name = 'PoolError';
    this.code = refusal.code;
    this.refusal = refusal;
  }
}

/** The runtime's answer, or the error with which the call failed. */
export type Verdict = TransactionValidity | Error;

/** How the pool asks the runtime. Without `at`, the block is the best one. */
export interface Validator {
  validate(submission: Submission, at?: Hash): Verdict;
  /** Runs the runtime at once, and checks the signatures off this thread. */
  validateBurst(submissions: readonly Submission[]): Promise<Verdict[]>;
}

export interface PoolBlock {
  readonly hash: Hash;
  readonly parentHash: Hash;
  readonly number: number;
  /** Not called where nothing hangs on the answer, as it may read the disk. */
  body(): readonly Uint8Array[];
}

export interface PoolOptions {
  readonly maxCount: number;
  readonly maxBytes: number;
  readonly banSeconds: number;
  /** The node authors no blocks. */
  readonly relaysOnly?: boolean;
}

export function errorName(error: TransactionValidityError): string {
  return error.value.type === 'Custom' ? `Custom(${error.value.value})` : error.value.type;
}

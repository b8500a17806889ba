// What decides whether a transaction may enter the pool or a block: signed extensions, and for an unsigned
// one its call's `validateUnsigned`.
import type {
  AccountId,
  InvalidTransaction,
  TransactionValidityError,
  ValidTransaction,
} from '../../primitives/block/index.ts';
import type { Codec } from '../../primitives/scale/index.ts';
import type { DispatchInfo, RuntimeCall } from './call.ts';
import type { DispatchOutcome } from './dispatch.ts';

/** One check's share of the verdict. Priorities add up, tags are joined, and the shortest life counts. */
export type Validity = Partial<ValidTransaction>;

export class Refusal {
  readonly error: TransactionValidityError;
  readonly reason: string;

  constructor(error: TransactionValidityError, reason: string) {
    this.error = error;
    this.reason = reason;
  }
}

/** A number is a `Custom` code. The `reason` goes to the node's log, so give the figures. */
export function refuseTransaction(
  code: Exclude<InvalidTransaction['type'], 'Custom'> | number,
  reason: string,
): never {
  const value: InvalidTransaction =
    typeof code === 'number' ? { type: 'Custom', value: code } : { type: code };
  throw new Refusal({ type: 'Invalid', value }, reason);
}

export interface Transaction {
  readonly call: RuntimeCall;
  readonly info: DispatchInfo;
  /** Of the whole extrinsic, in bytes. */
  readonly length: number;
  /** False while the pool asks. */
  readonly inBlock: boolean;
}

export interface SignedTransaction extends Transaction {
  readonly who: AccountId;
}

export interface TransactionSteps<Tx, Extra, Prepared> {
  /** Runs for the pool, and in a block before any `prepare`. It must not write. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a check that only refuses has no return statement
  validate?(transaction: Tx, extra: Extra): Validity | void;
  /** Runs in a block before the call. Its writes stay if the call fails. */
  prepare?(transaction: Tx, extra: Extra): Prepared;
  settle?(transaction: Tx, prepared: Prepared, outcome: DispatchOutcome): void;
}

export interface SignedExtension<Extra = unknown, Implicit = unknown, Prepared = unknown>
  extends TransactionSteps<SignedTransaction, Extra, Prepared> {
  /** Clients know an extension by this name. */
  readonly name: string;
  /** What the transaction carries for it. */
  readonly extra: Codec<Extra>;
  /** What is signed but not sent. */
  readonly implicit?: { readonly codec: Codec<Implicit>; value(extra: Extra): Implicit };
  /** Its steps for unsigned transactions and inherents. */
  readonly unsigned?: TransactionSteps<Transaction, unknown, unknown>;
}

export function signedExtension<Extra, Implicit = never, Prepared = undefined>(
  extension: SignedExtension<Extra, Implicit, Prepared>,
): SignedExtension<Extra, Implicit, Prepared> {
  return extension;
}

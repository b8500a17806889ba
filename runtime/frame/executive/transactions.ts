// Checks and applies one extrinsic. Every check comes before the first write, so a refused transaction
// leaves no trace; one that is let in keeps its fee and nonce, whether or not its call succeeds.
import {
  type AccountId,
  type ApplyExtrinsicResult,
  type Hash,
  type MultiSignature,
  payloadToMessage,
  type TransactionSource,
  type TransactionValidity,
  type TransactionValidityError,
  type ValidTransaction,
} from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { GENERIC_SS58_PREFIX, ss58Encode } from '../../../primitives/crypto/ss58.ts';
import type { LogLevel } from '../../../primitives/host.ts';
import type { Writer } from '../../../primitives/scale/index.ts';
import { context, withoutEffect } from '../context.ts';
import { type DispatchOutcome, dispatch, dispatchInfo } from '../dispatch.ts';
import type { ParsedExtrinsic } from '../extrinsic.ts';
import { Failure, isExhaustion } from '../failure.ts';
import { hashing } from '../hashing.ts';
import { show } from '../log.ts';
import { NONE, type Origin, signed } from '../origin.ts';
import {
  Refusal,
  refuseTransaction,
  type SignedTransaction,
  type Transaction,
  type TransactionSteps,
  type Validity,
} from '../transaction.ts';
import { transient } from '../transient.ts';

const U64_MAX = 0xffff_ffff_ffff_ffffn;
const LOG_TARGET = 'runtime::executive';

/** A transaction that has passed its checks, with the steps that remain. */
interface Checked<Tx extends Transaction = Transaction> {
  readonly transaction: Tx;
  readonly origin: Origin;
  readonly steps: readonly TransactionSteps<Tx, unknown, unknown>[];
  readonly extras: readonly unknown[];
  readonly validities: readonly (Validity | undefined)[];
}

function isSignedBy(who: AccountId, { type, value }: MultiSignature, message: Uint8Array): boolean {
  const { host } = context();
  if (type === 'Sr25519') return host.sr25519Verify(value, message, who);
  if (type === 'Ed25519') return host.ed25519Verify(value, message, who);
  const key = host.ecdsaRecover(value, host.blake2_256(message));
  return key !== undefined && bytesEqual(host.blake2_256(key), who);
}

/** What a signature covers: the call, what the extensions send, and what they leave unsaid. */
const Payload = {
  write(writer: Writer, { bytes, extrasAt, callAt, signed }: ParsedExtrinsic): void {
    writer.bytes(bytes.subarray(callAt));
    writer.bytes(bytes.subarray(extrasAt, callAt));
    context().runtime.extensions.forEach(({ implicit }, i) => {
      implicit?.codec.write(writer, implicit.value(signed?.extras[i]));
    });
  },
};

export function isInherent({ signed, call }: ParsedExtrinsic): boolean {
  return !signed && context().runtime.callOf(call).inherent !== undefined;
}

function check(extrinsic: ParsedExtrinsic, source: TransactionSource, inBlock: boolean): Checked {
  const { runtime } = context();
  const { call, bytes } = extrinsic;
  const info = dispatchInfo(call);
  const inherent = inBlock && isInherent(extrinsic);
  if (info.class === 'Mandatory' && !inherent) {
    refuseTransaction('MandatoryValidation', "only a block's author may include an inherent");
  }
  if (!extrinsic.signed) {
    const transaction = { call, info, length: bytes.length, inBlock };
    const steps = runtime.extensions.flatMap(({ unsigned }) => unsigned ?? []);
    const validities = steps.map((step) => step.validate?.(transaction, undefined) ?? undefined);
    if (!inherent) {
      const declared = runtime.callOf(call);
      if (!declared.validateUnsigned) {
        throw new Refusal(
          { type: 'Unknown', value: { type: 'NoUnsignedValidator' } },
          'the call must be signed',
        );
      }
      validities.push(declared.validateUnsigned(call.args, source));
    }
    return { transaction, origin: NONE, steps, extras: [], validities };
  }

  const { address, signature, extras } = extrinsic.signed;
  if (address.type !== 'Id') {
    throw new Refusal(
      { type: 'Unknown', value: { type: 'CannotLookup' } },
      `an ${address.type} address names no account`,
    );
  }
  const who = address.value;
  if (!isSignedBy(who, signature, payloadToMessage(transient(Payload, extrinsic), hashing.blake2_256))) {
    const { specVersion, transactionVersion = 1 } = runtime.version;
    refuseTransaction(
      'BadProof',
      `the signature is not for this chain at spec version ${specVersion} and transaction version ${transactionVersion}, or the transaction has expired`,
    );
  }
  const transaction: SignedTransaction = { who, call, info, length: bytes.length, inBlock };
  const validities = runtime.extensions.map(
    (step, i) => step.validate?.(transaction, extras[i]) ?? undefined,
  );
  const checked: Checked<SignedTransaction> = {
    transaction,
    origin: signed(who),
    steps: runtime.extensions,
    extras,
    validities,
  };
  return checked;
}

function asRefusal(thrown: unknown): Refusal {
  if (thrown instanceof Refusal) return thrown;
  if (!(thrown instanceof Failure) && (context().strict || isExhaustion(thrown))) throw thrown;
  return new Refusal({ type: 'Invalid', value: { type: 'Call' } }, show(thrown));
}

function describeRefusal({ signed, call }: ParsedExtrinsic, { error, reason }: Refusal): string {
  const code = error.value.type === 'Custom' ? `Custom(${error.value.value})` : error.value.type;
  const sender =
    signed?.address.type === 'Id'
      ? ` from ${ss58Encode(signed.address.value, GENERIC_SS58_PREFIX, hashing.blake2_512)}`
      : '';
  return `Refused ${call.pallet}.${call.name}${sender} as ${code}: ${reason}`;
}

function refused(extrinsic: ParsedExtrinsic, refusal: Refusal, level: LogLevel) {
  const { host } = context();
  if (host.logEnabled(level, LOG_TARGET)) host.log(level, LOG_TARGET, describeRefusal(extrinsic, refusal));
  const verdict: { ok: false; error: TransactionValidityError } = { ok: false, error: refusal.error };
  return verdict;
}

function combine(validities: Checked['validities']): ValidTransaction {
  const all: ValidTransaction = {
    priority: 0n,
    requires: [],
    provides: [],
    longevity: U64_MAX,
    propagate: true,
  };
  for (const validity of validities) {
    if (!validity) continue;
    const { priority = 0n, requires = [], provides = [], longevity = U64_MAX, propagate = true } = validity;
    all.priority += priority;
    all.requires.push(...requires);
    all.provides.push(...provides);
    if (longevity < all.longevity) all.longevity = longevity;
    all.propagate &&= propagate;
  }
  if (all.priority > U64_MAX) all.priority = U64_MAX;
  return all;
}

export function validateTransaction(
  source: TransactionSource,
  extrinsic: ParsedExtrinsic,
  blockHash: Hash,
): TransactionValidity {
  return withoutEffect(() => {
    context().runtime.core.anticipateBlock(blockHash);
    try {
      return { ok: true, value: combine(check(extrinsic, source, false).validities) };
    } catch (thrown) {
      return refused(extrinsic, asRefusal(thrown), source === 'InBlock' ? 'debug' : 'info');
    }
  });
}

/** Throws a `Refusal` if a block may not hold the extrinsic. */
export function runExtrinsic(extrinsic: ParsedExtrinsic): DispatchOutcome {
  const running = context();
  const { core } = running.runtime;
  const index = core.nextExtrinsicIndex();
  // Before the checks, which may emit events: an importer has an earlier phase here, and an author none.
  running.phase = { type: 'ApplyExtrinsic', value: index };
  let checked: Checked;
  try {
    checked = check(extrinsic, 'InBlock', true);
  } catch (thrown) {
    throw asRefusal(thrown);
  }
  const { transaction, origin, steps, extras } = checked;
  const prepared = steps.map((step, i) => step.prepare?.(transaction, extras[i]));
  const outcome = dispatch(transaction.call, origin, transaction.info);
  if (outcome.failure && transaction.info.class === 'Mandatory')
    refuseTransaction('BadMandatory', String(outcome.failure));
  for (const [i, step] of steps.entries()) step.settle?.(transaction, prepared[i], outcome);
  core.recordExtrinsic(index, extrinsic.bytes, transaction.info, outcome);
  return outcome;
}

/** The caller undoes the writes if the extrinsic is refused, since an inherent fails only once it has run. */
export function applyExtrinsic(extrinsic: ParsedExtrinsic): ApplyExtrinsicResult {
  try {
    return { ok: true, value: runExtrinsic(extrinsic).result };
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    // A full block is the author's daily business.
    return refused(extrinsic, thrown, thrown.error.value.type === 'ExhaustsResources' ? 'debug' : 'info');
  }
}

export function applyOrInvalidateBlock(extrinsic: ParsedExtrinsic, index: number): void {
  try {
    runExtrinsic(extrinsic);
  } catch (thrown) {
    throw thrown instanceof Refusal
      ? new Error(`Extrinsic ${index}: ${describeRefusal(extrinsic, thrown)}`)
      : thrown;
  }
}

// Makes a block for a slot: the inherents, then transactions, then the author's seal.
import {
  ApplyExtrinsicResult,
  Header,
  InherentData,
  TIMESTAMP_INHERENT,
  type TransactionValidityError,
} from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { shortHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { editDigest } from '../../chain/blocks/edit-digest.ts';
import type { BlockBuilder, BlockInfo, BuiltBlock, ImportOptions } from '../../chain/blocks/types.ts';
import { ExecutionError, isOverrun } from '../../chain/executor/types.ts';
import type { Overlay } from '../../chain/state/overlay.ts';
import { logger } from '../../support/log.ts';
import { logGivenUp } from '../pool/given-up.ts';
import { errorName, type PoolTransaction } from '../pool/index.ts';
import type { Authoring, Claim, Extras, Inherent } from './types.ts';

const log = logger('offchain');

/** Once this many transactions have not fitted, the block counts as full. */
const MAX_MISFITS = 8;
/** An edit can send a runtime's hooks into an endless loop. */
const EDITED_BLOCK_MS = 60_000;

export type ApplyFailure = TransactionValidityError | ExecutionError;

export function failureText(failure: ApplyFailure): string {
  return failure instanceof Error ? failure.message : errorName(failure);
}

/** A block under way. Nothing changes until it is sealed, so it can be given up at any point. */
export class Proposal {
  readonly claim: Claim;
  readonly #node: Authoring;
  readonly #builder: BlockBuilder;
  readonly #inherents: number;
  #built: BuiltBlock | undefined;

  constructor(node: Authoring, claim: Claim, { inherent: extra, edits }: Extras = {}) {
    const { chain, family } = node;
    this.#node = node;
    this.claim = claim;
    const digest = family.engine.preDigest(claim);
    this.#builder = edits
      ? chain.buildBlock(claim.parent.hash, [...digest, editDigest(edits)], { timeLimit: EDITED_BLOCK_MS })
      : chain.buildBlock(claim.parent.hash, digest);
    const time: Inherent = [TIMESTAMP_INHERENT, scale.u64.encode(BigInt(claim.timestamp))];
    const data = [time, ...family.inherents(claim), ...(extra ? [extra] : [])]
      .map(([id, bytes]): [string, Uint8Array] => [id, bytes])
      .sort(([a], [b]) => (a < b ? -1 : 1));
    for (const inherent of this.#builder.inherents(InherentData.encode({ data }))) {
      const failure = this.#apply(inherent, extra?.[2]);
      if (isOverrun(failure)) throw failure;
      if (failure) throw new Error(`The runtime refused an inherent: ${failureText(failure)}`);
    }
    this.#inherents = this.#builder.body.length;
  }

  get transactions(): number {
    return this.#builder.body.length - this.#inherents;
  }

  /** With the block's writes so far. */
  get state(): Overlay {
    return this.#builder.state;
  }

  /** Adds a transaction, or says why it cannot be added. One that overruns is given up. */
  apply(transaction: Uint8Array): ApplyFailure | undefined {
    const failure = this.#apply(transaction, this.#node.timeLimit);
    if (isOverrun(failure)) void logGivenUp(this.#node.chain, transaction, failure);
    return failure;
  }

  /**
   * Adds what the runtime's offchain worker submits, and then ready transactions until the block is full or
   * `performance.now()` passes the deadline.
   */
  fillFromPool(deadline = Number.POSITIVE_INFINITY): void {
    const { chain, pool, family } = this.#node;
    for (const submitted of family.offchainWork?.(this.claim.parent) ?? []) {
      const failure = this.#apply(submitted, undefined);
      if (failure) log.warn(`What the offchain worker submitted is not valid: ${failureText(failure)}`);
    }
    const refused: [PoolTransaction, ApplyFailure][] = [];
    const ready = pool.ready();
    let misfits = 0;
    for (let next = ready.next(); !next.done && misfits < MAX_MISFITS; ) {
      const failure = this.apply(next.value.bytes);
      if (failure instanceof Error || (failure && failure.value.type !== 'ExhaustsResources')) {
        refused.push([next.value, failure]);
      } else if (failure) misfits++;
      if (performance.now() > deadline) break;
      next = ready.next(failure === undefined);
    }
    // What a fork refuses may be fine on the best chain, but an overrun costs too much to try again.
    const isOnBest = bytesEqual(this.claim.parent.hash, chain.best.hash);
    for (const [transaction, failure] of refused)
      if (isOnBest || isOverrun(failure)) pool.invalidate(transaction, failure);
  }

  /** Runs the block's end ahead of sealing, so that `state` is final. Nothing can be added afterwards. */
  finish(): this {
    this.#built ??= this.#builder.finish();
    return this;
  }

  seal(options?: ImportOptions): BlockInfo {
    const built = this.#built ?? this.#builder.finish();
    const hash = blake2_256(Header.encode(built.header));
    return built.commit(this.#node.family.engine.seal(this.claim, hash), options);
  }

  #apply(extrinsic: Uint8Array, timeLimit: number | undefined): ApplyFailure | undefined {
    try {
      const output = this.#builder.apply(extrinsic, timeLimit);
      if (output[0] === 0) return undefined;
      const result = ApplyExtrinsicResult.decode(output);
      return result.ok ? undefined : result.error;
    } catch (error) {
      if (error instanceof ExecutionError && error.code !== 'Stopping') return error;
      throw error;
    }
  }
}

/** For the log. */
export function describeBlock({ number, hash }: BlockInfo, transactions: number): string {
  const holding =
    transactions === 0 ? '' : ` with ${transactions} transaction${transactions === 1 ? '' : 's'}`;
  return `#${number} (${shortHex(hash)})${holding}`;
}

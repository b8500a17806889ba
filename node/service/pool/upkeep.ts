// Keeps the pool true to the best chain: drops what a block includes, and takes back what a re-org retracts.
import { bytesKey } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { isOverrun } from '../../chain/executor/types.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import type { Admission } from './admission.ts';
import type { Contents } from './contents.ts';
import { Revalidation } from './revalidation.ts';
import { isSigned } from './sender.ts';
import type { PoolBlock, PoolTransaction, Validator } from './types.ts';

/** For this long after its block, gossip about a transaction is taken for a late echo. */
const ECHO_MS = 60_000;
const MAX_REMEMBERED_INCLUSIONS = 16_384;

const REVERTED = { type: 'dropped', reason: 'The chain was reverted', reverted: true } as const;

const keyOf = (bytes: Uint8Array): string => bytesKey(blake2_256(bytes));

export class Upkeep {
  readonly #contents: Contents;
  readonly #admission: Admission;
  readonly #validator: Validator;
  readonly #revalidation: Revalidation;
  /** When each extrinsic of the latest best blocks was seen there. */
  readonly #includedAt = new BoundedCache<string, number>(MAX_REMEMBERED_INCLUSIONS);
  /** While a dev chain is wound back, the transactions that will be put back in the pool. */
  #rewinding: ReadonlySet<string> | undefined;

  constructor(contents: Contents, admission: Admission, validator: Validator) {
    this.#contents = contents;
    this.#admission = admission;
    this.#validator = validator;
    const { queues } = contents;
    this.#revalidation = new Revalidation({
      isEmpty: () => queues.size === 0,
      has: (key) => queues.get(key) !== undefined,
      check: (key) => {
        const transaction = queues.get(key);
        if (transaction) contents.revalidate(transaction);
      },
    });
  }

  wasJustIncluded(key: string): boolean {
    return Date.now() - (this.#includedAt.get(key) ?? 0) < ECHO_MS;
  }

  revalidateAll(): void {
    this.#admission.intake.chainReorganized();
    this.#revalidateNow(this.#contents.all());
  }

  rewinding(step: () => void, kept: ReadonlySet<string> = new Set()): void {
    this.#rewinding = kept;
    try {
      step();
    } finally {
      this.#rewinding = undefined;
    }
  }

  restore(transactions: readonly PoolTransaction[], step: () => void): void {
    const kept = new Set(transactions.map(({ key }) => key));
    this.rewinding(step, kept);
    for (const { key } of this.#contents.all().reverse()) {
      if (kept.has(key)) continue;
      this.#contents.counts.dropped++;
      this.#contents.watchers.notify(key, REVERTED);
      this.#contents.queues.remove(key);
    }
    this.revalidateAll();
    for (const transaction of transactions) this.#admission.readmit(transaction, transaction.key);
  }

  bestChanged(retracted: readonly PoolBlock[], enacted: readonly PoolBlock[]): void {
    const returning = new Map<string, Uint8Array>();
    if (retracted.length > 0) this.#includedAt.clear();
    for (const block of retracted) {
      this.#contents.watchers.retracted(block.hash);
      if (this.#rewinding && this.#contents.watchers.idle) continue;
      for (const bytes of block.body()) returning.set(keyOf(bytes), bytes);
    }
    for (const block of enacted) {
      if (
        this.#contents.queues.size + this.#admission.intake.size + returning.size === 0 &&
        this.#contents.watchers.idle
      )
        continue;
      const body = block.body();
      const keys = body.map(keyOf);
      for (const key of keys) returning.delete(key);
      this.#enact(block, body, keys);
    }
    if (retracted.length > 0) {
      this.#admission.intake.chainReorganized();
      const earlier = this.#contents.all();
      for (const [key, bytes] of returning) {
        if (!this.#rewinding) this.#admission.readmit({ bytes, origin: 'block' }, key);
        else if (!this.#rewinding.has(key)) this.#contents.watchers.notify(key, REVERTED);
      }
      // Those whose predecessors were in the retracted blocks must wait for them again.
      this.#revalidateNow(earlier);
    }
    this.#revalidation.headMoved(Array.from(this.#contents.queues.all(), ({ key }) => key));
  }

  stop(): void {
    this.#revalidation.stop();
  }

  /** After one overrun each of the rest may take as long, so those are left to the batches between blocks. */
  #revalidateNow(transactions: readonly PoolTransaction[]): void {
    for (const transaction of transactions) if (isOverrun(this.#contents.revalidate(transaction))) return;
  }

  #enact(block: PoolBlock, body: readonly Uint8Array[], keys: readonly string[]): void {
    const tags = body.flatMap((bytes, index) => {
      const known = this.#contents.queues.get(keys[index] ?? '');
      return known?.provides ?? this.#tagsOfStranger(bytes, block);
    });
    this.#contents.watchers.enacted(block, keys);
    this.#admission.intake.chainProvided(tags);
    const included = new Set(keys);
    const now = Date.now();
    for (const key of keys) this.#includedAt.set(key, now);
    for (const { key } of this.#contents.queues.prune(tags)) {
      if (!included.has(key))
        this.#contents.watchers.notify(key, { type: 'invalid', reason: 'A block holds its rival' });
    }
  }

  /** What an extrinsic that came in a block, and never through this pool, provided. */
  #tagsOfStranger(bytes: Uint8Array, block: PoolBlock): string[] {
    if (this.#contents.queues.size + this.#admission.intake.size === 0 || !isSigned(bytes)) return [];
    const verdict = this.#validator.validate({ bytes, origin: 'block' }, block.parentHash);
    return verdict instanceof Error || !verdict.ok ? [] : verdict.value.provides.map(bytesKey);
  }
}

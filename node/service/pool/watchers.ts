// Tells those who watch a transaction what becomes of it, from the queues through blocks to finality.
import type { Hash } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import type { PoolBlock, TransactionStatus, Watcher } from './types.ts';

/** A watch ends when this many blocks are built on its block and none is final. */
export const FINALITY_TIMEOUT_BLOCKS = 512;

const FINAL_STATUSES = new Set(['finalized', 'finalityTimeout', 'usurped', 'dropped', 'invalid']);

interface Inclusions {
  readonly hash: Hash;
  readonly number: number;
  readonly indices: Map<string, number>;
}

export class Watchers {
  readonly #byTransaction = new Map<string, Watcher[]>();
  /** The unfinalized best-chain blocks that hold a watched transaction, oldest first. */
  readonly #byBlock = new Map<string, Inclusions>();

  get idle(): boolean {
    return this.#byTransaction.size + this.#byBlock.size === 0;
  }

  add(key: string, watcher: Watcher): void {
    this.#byTransaction.set(key, [...(this.#byTransaction.get(key) ?? []), watcher]);
  }

  remove(key: string, watcher: Watcher): void {
    const others = this.#byTransaction.get(key)?.filter((each) => each !== watcher) ?? [];
    if (others.length > 0) this.#byTransaction.set(key, others);
    else this.#byTransaction.delete(key);
  }

  notify(key: string, status: TransactionStatus): void {
    const watchers = this.#byTransaction.get(key);
    if (watchers === undefined) return;
    if (FINAL_STATUSES.has(status.type)) this.#byTransaction.delete(key);
    for (const watcher of watchers) watcher(status);
  }

  /** `keys` are those of the block's extrinsics, in order. */
  enacted({ hash, number }: PoolBlock, keys: readonly string[]): void {
    const indices = new Map<string, number>();
    for (const [index, key] of keys.entries()) if (this.#byTransaction.has(key)) indices.set(key, index);
    if (indices.size > 0) this.#byBlock.set(bytesKey(hash), { hash, number, indices });
    for (const [key, index] of indices) this.notify(key, { type: 'inBlock', block: hash, index });

    for (const old of this.#byBlock.values()) {
      if (number - old.number < FINALITY_TIMEOUT_BLOCKS) break;
      for (const key of this.#take(old.hash).keys())
        this.notify(key, { type: 'finalityTimeout', block: old.hash });
    }
  }

  retracted(block: Hash): void {
    for (const key of this.#take(block).keys()) this.notify(key, { type: 'retracted', block });
  }

  finalized(block: Hash): void {
    if (this.#byBlock.size === 0) return;
    for (const [key, index] of this.#take(block)) this.notify(key, { type: 'finalized', block, index });
  }

  #take(block: Hash): Map<string, number> {
    const key = bytesKey(block);
    const indices = this.#byBlock.get(key)?.indices ?? new Map();
    this.#byBlock.delete(key);
    return indices;
  }
}

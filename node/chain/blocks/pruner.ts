// Decides what may leave the database, and removes it.
//
// - A finalized state is pruned by deleting the records that its child made stale. That must go in order
//   of height, so it waits at the lowest block that anything still stands on.
// - An abandoned block is removed by deleting the records that it made, once no pin holds it or one of
//   its descendants.
// - The records of genesis are never deleted.
import { fromHex } from '../../../primitives/hex.ts';
import type { Database } from '../db/database.ts';
import { packedOf } from '../state/key-text.ts';
import type { NodeStore } from '../state/node-store.ts';
import type { BlockStore, StoredBlock } from './block-store.ts';
import { type Head, KEYS, readRecord, type Settings, StaleIds } from './records.ts';
import type { BlockInfo, Pruning } from './types.ts';

/** A backlog is worked off over several changes, so that no single one stalls the node. */
export const MAX_PRUNED_AT_ONCE = 256;

export class Pruner {
  statesFrom: number;
  bodiesFrom: number;
  readonly #db: Database;
  readonly #blocks: BlockStore;
  readonly #nodes: NodeStore;
  readonly #settings: Settings;
  readonly #genesisEndId: number;
  readonly #pins = new Map<string, { readonly number: number; count: number }>();
  /** Abandoned blocks that are yet to be removed. */
  readonly #doomed = new Map<string, StoredBlock>();

  constructor(db: Database, blocks: BlockStore, nodes: NodeStore, settings: Settings, head: Head) {
    this.#db = db;
    this.#blocks = blocks;
    this.#nodes = nodes;
    this.#settings = settings;
    this.#genesisEndId = blocks.linked(settings.genesisHash).state?.endId ?? 0;
    this.statesFrom = head.statesFrom;
    this.bodiesFrom = head.bodiesFrom;
  }

  /** Takes up the blocks that were abandoned but pinned when the node last stopped. */
  async recover(): Promise<void> {
    for (const key of await this.#db.keys(KEYS.doomedPrefix)) {
      const block = this.#blocks.linked(fromHex(`0x${key.slice(KEYS.doomedPrefix.length)}`));
      this.#doomed.set(block.key, block);
    }
  }

  hasState(block: StoredBlock): boolean {
    return block.state !== undefined && block.number >= this.statesFrom;
  }

  noteStale(block: BlockInfo, staleIds: readonly number[]): void {
    if (typeof this.#settings.statePruning !== 'number') return;
    this.#db.put(KEYS.staleIds(block), StaleIds.encode(staleIds.filter((id) => id >= this.#genesisEndId)));
  }

  /** The release may be called more than once, and says whether it freed the block. */
  pin({ key, number }: StoredBlock): () => boolean {
    const pin = this.#pins.get(key) ?? { number, count: 0 };
    this.#pins.set(key, pin);
    pin.count++;
    let held = true;
    return () => {
      const freed = held && --pin.count === 0;
      held = false;
      return freed && this.#pins.delete(key);
    };
  }

  abandon(blocks: readonly StoredBlock[]): void {
    if (this.#settings.statePruning === 'archive') return;
    for (const block of blocks) {
      this.#doomed.set(block.key, block);
      this.#db.put(KEYS.doomed(block.hash), new Uint8Array(0));
    }
  }

  /** For a block that is live again. */
  reprieve(block: StoredBlock): void {
    if (this.#doomed.delete(block.key)) this.#db.delete(KEYS.doomed(block.hash));
  }

  /** Finality has moved back, so the heights above it will have bodies again. */
  rewindTo(finalizedNumber: number): void {
    this.bodiesFrom = Math.min(this.bodiesFrom, finalizedNumber + 1);
  }

  /** Says whether `statesFrom` or `bodiesFrom` moved. */
  sweep(finalizedNumber: number): boolean {
    this.#removeAbandoned();
    const before = this.statesFrom + this.bodiesFrom;
    const { statePruning, blocksPruning } = this.#settings;
    for (
      const end = this.#nextFloor(statePruning, this.statesFrom, finalizedNumber);
      this.statesFrom < end;
    ) {
      this.#dropParentState(this.#blocks.canonicalAt(++this.statesFrom));
    }
    for (
      const end = this.#nextFloor(blocksPruning, this.bodiesFrom, finalizedNumber);
      this.bodiesFrom < end;
    ) {
      this.#blocks.removeBody(this.#blocks.canonicalAt(this.bodiesFrom++));
    }
    return this.statesFrom + this.bodiesFrom > before;
  }

  #nextFloor(kept: Pruning, floor: number, finalizedNumber: number): number {
    if (typeof kept !== 'number') return floor;
    let next = Math.min(finalizedNumber + 1 - Math.max(kept, 1), floor + MAX_PRUNED_AT_ONCE);
    if (next <= floor) return floor;
    // A pin on a block below the floor came too late to keep anything.
    for (const { number } of this.#pins.values()) if (number >= floor) next = Math.min(next, number);
    for (const { number } of this.#doomed.values()) next = Math.min(next, number - 1);
    return next;
  }

  #dropParentState(child: StoredBlock): void {
    const key = KEYS.staleIds(child);
    for (const id of readRecord(this.#db, key, StaleIds) ?? []) this.#nodes.remove(id);
    this.#db.delete(key);
  }

  #removeAbandoned(): void {
    if (this.#doomed.size === 0) return;
    const needed = new Set<string>();
    for (const block of [...this.#doomed.values()].sort((a, b) => b.number - a.number)) {
      if (this.#pins.has(block.key) || needed.has(block.key)) {
        needed.add(packedOf(block.header.parentHash));
        continue;
      }
      const { firstId = 0, endId = 0 } = block.state ?? {};
      for (let id = firstId; id < endId; id++) this.#nodes.remove(id);
      this.#db.delete(KEYS.staleIds(block));
      if (this.#settings.blocksPruning === 'archive') this.#blocks.put(block, undefined);
      else this.#blocks.remove(block);
      this.reprieve(block);
    }
  }
}

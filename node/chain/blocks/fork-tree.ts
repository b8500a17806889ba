// The live blocks: the last finalized one and all that descend from it. Only names are held, so that a
// long stall of finality costs little memory.
import { packedOf } from '../state/key-text.ts';
import type { BlockStore, StoredBlock } from './block-store.ts';

interface Entry {
  readonly key: string;
  readonly hash: Uint8Array;
  readonly number: number;
  children: Entry[];
}

export class ForkTree {
  readonly #blocks: BlockStore;
  readonly #entries = new Map<string, Entry>();
  readonly #leaves = new Set<Entry>();
  #root: Entry;

  /** Every tip must descend from `root`. */
  constructor(blocks: BlockStore, root: StoredBlock, tips: readonly Uint8Array[]) {
    this.#blocks = blocks;
    this.#root = this.#insert(root);
    for (const tip of tips) {
      const path: StoredBlock[] = [];
      for (let block = blocks.linked(tip); !this.has(block); block = blocks.parentOf(block)) path.push(block);
      for (const block of path.reverse()) this.add(block);
    }
  }

  has(block: StoredBlock): boolean {
    return this.#entries.has(block.key);
  }

  isLeaf(block: StoredBlock): boolean {
    return this.#entries.get(block.key)?.children.length === 0;
  }

  get leafCount(): number {
    return this.#leaves.size;
  }

  /** Highest first, and of two as high the older first. */
  leafHashes(): Uint8Array[] {
    return [...this.#leaves].sort((a, b) => b.number - a.number).map(({ hash }) => hash);
  }

  /** Parents first. */
  unfinalized(): StoredBlock[] {
    return this.#withDescendants(this.#root.children).map(({ hash }) => this.#blocks.linked(hash));
  }

  add(block: StoredBlock): void {
    const parent = this.#entry(packedOf(block.header.parentHash));
    parent.children.push(this.#insert(block));
    this.#leaves.delete(parent);
  }

  /** `path` leads up from the root, and ends at the new root. Gives the blocks left behind, parents first. */
  finalize(path: readonly StoredBlock[]): StoredBlock[] {
    const siblings: Entry[] = [];
    for (const { key } of path) {
      for (const child of this.#root.children) if (child.key !== key) siblings.push(child);
      this.#entries.delete(this.#root.key);
      this.#root = this.#entry(key);
    }
    return this.#remove(siblings);
  }

  /** Makes the block a leaf. Gives what it removed, parents first. */
  removeDescendants(block: StoredBlock): StoredBlock[] {
    const entry = this.#entry(block.key);
    const removed = this.#remove(entry.children);
    entry.children = [];
    this.#leaves.add(entry);
    return removed;
  }

  #entry(key: string): Entry {
    const entry = this.#entries.get(key);
    if (!entry) throw new Error('The block is not on a live fork');
    return entry;
  }

  #insert({ key, hash, number }: StoredBlock): Entry {
    const entry = { key, hash, number, children: [] };
    this.#entries.set(key, entry);
    this.#leaves.add(entry);
    return entry;
  }

  #withDescendants(tops: readonly Entry[]): Entry[] {
    const all = tops.slice();
    // The loop goes on through what it appends.
    for (const entry of all) all.push(...entry.children);
    return all;
  }

  #remove(tops: readonly Entry[]): StoredBlock[] {
    return this.#withDescendants(tops).map((entry) => {
      this.#entries.delete(entry.key);
      this.#leaves.delete(entry);
      return this.#blocks.linked(entry.hash);
    });
  }
}

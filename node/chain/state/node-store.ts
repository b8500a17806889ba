// The records of every stored trie, behind a cache.
import type { StateVersion } from '../../../primitives/trie/index.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import type { Database } from '../db/database.ts';
import { StoredNode } from './stored-node.ts';
import type { TrieRoot, TrieSource } from './trie-source.ts';
import { type TrieUpdate, updateTrie } from './trie-update.ts';
import type { Changes } from './types.ts';

const NODE_CACHE_BYTES = 32 << 20;
/** What V8 spends on a cached node beside its record. */
const NODE_OVERHEAD = 400;

/** Seven bits a character, so that the key is ASCII and sorts as the id does. */
function recordKey(id: number): string {
  const high = Math.floor(id / 2 ** 28);
  // biome-ignore format: one row for each half of the id
  return String.fromCharCode(
    0x74, high >> 14, (high >> 7) & 127, high & 127,
    (id >> 21) & 127, (id >> 14) & 127, (id >> 7) & 127, id & 127,
  );
}

export class NodeStore {
  /** No id is given out twice, whether or not its record is ever stored. */
  nextId: number;
  readonly #db: Database;
  readonly #cache = new BoundedCache<number, StoredNode>(
    NODE_CACHE_BYTES,
    (node) => node.record.length + NODE_OVERHEAD,
  );

  constructor(db: Database, nextId = 1) {
    this.#db = db;
    this.nextId = nextId;
  }

  /** `whenMissing` may throw a better explanation than damage, such as that the state was pruned. */
  source(whenMissing: () => void): TrieSource {
    const record = (id: number): Uint8Array => {
      const found = this.#db.get(recordKey(id));
      if (found) return found;
      whenMissing();
      throw this.#db.reportDamage(`the trie record ${id} is missing`);
    };
    const node = (id: number): StoredNode => {
      let found = this.#cache.get(id);
      if (!found) {
        found = new StoredNode(id, record(id));
        this.#cache.set(id, found);
      }
      return found;
    };
    return { node, longValue: record };
  }

  prepare(
    source: TrieSource,
    root: TrieRoot | undefined,
    changes: Changes,
    version?: StateVersion,
  ): TrieUpdate {
    const update = updateTrie(source, root, changes, this.nextId, version);
    this.nextId += update.records.length;
    return update;
  }

  store({ records, firstId, staleIds }: TrieUpdate): void {
    // Older states are seldom read again, and a node that leaves the cache young is cheap to collect.
    for (const id of staleIds) this.#cache.delete(id);
    let id = firstId;
    for (const record of records) {
      if (record instanceof StoredNode) this.#cache.set(id, record);
      this.#db.put(recordKey(id++), record instanceof StoredNode ? record.record : record);
    }
  }

  remove(id: number): void {
    this.#cache.delete(id);
    this.#db.delete(recordKey(id));
  }
}

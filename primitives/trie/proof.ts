// Read proofs: the nodes and hashed values that looking up some keys passes through.
//
// A lookup has three outcomes: the value, proven absence, or an incomplete proof. The last is an error
// and must never read as absence. Values and nodes cannot be told apart by their bytes, so nothing is
// decoded until a parent points to it as a child.

import { bytesKey, compareBytes } from '../bytes.ts';
import {
  decodeNode,
  HASH_LENGTH,
  type HashFunction,
  nibbleAt,
  type StateVersion,
  TrieError,
} from './node.ts';
import { type TrieEntry, trieRoot } from './root.ts';

export class ProofReader {
  readonly #root: Uint8Array;
  readonly #items = new Map<string, Uint8Array>();
  readonly #used = new Set<Uint8Array>();

  constructor(root: Uint8Array, proof: Iterable<Uint8Array>, hash: HashFunction) {
    this.#root = root;
    for (const item of proof) this.#items.set(bytesKey(hash(item)), item);
  }

  /** The value, or nothing if the key is proven absent. Throws a `TrieError` if the proof cannot say. */
  get(key: Uint8Array): Uint8Array | undefined {
    const end = key.length * 2;
    let encoded = this.#preimage(this.#root);
    for (let depth = 0; ; depth++) {
      const { partial, value, children } = decodeNode(encoded);
      for (const nibble of partial) if (depth === end || nibbleAt(key, depth++) !== nibble) return undefined;
      if (depth === end) return value?.hashed ? this.#preimage(value.bytes) : value?.bytes;
      const child = children[nibbleAt(key, depth)];
      if (child === undefined) return undefined;
      encoded = child.length === HASH_LENGTH ? this.#preimage(child) : child;
    }
  }

  /** What the lookups so far needed, sorted. Fewer than the proof has means repeated or unused items. */
  usedItems(): Uint8Array[] {
    return [...this.#used].sort(compareBytes);
  }

  #preimage(hash: Uint8Array): Uint8Array {
    const item = this.#items.get(bytesKey(hash));
    if (!item) throw new TrieError('IncompleteProof', 'The proof lacks an item that the lookup needs');
    this.#used.add(item);
    return item;
  }
}

/** The root of a trie held in memory, and the smallest proof of `keys` in it. */
export function proveEntries(
  entries: Iterable<TrieEntry>,
  keys: Iterable<Uint8Array>,
  hash: HashFunction,
  version: StateVersion,
): { root: Uint8Array; proof: Uint8Array[] } {
  const hashes = new Map<Uint8Array, Uint8Array>();
  const remembering = (item: Uint8Array): Uint8Array => {
    const digest = hashes.get(item) ?? hash(item);
    hashes.set(item, digest);
    return digest;
  };
  const root = trieRoot(entries, remembering, version);
  const reader = new ProofReader(root, hashes.keys(), remembering);
  for (const key of keys) reader.get(key);
  return { root, proof: reader.usedItems() };
}

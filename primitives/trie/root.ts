// Whole tries built in memory from their entries. The entries alone fix the shape.

import { bytesEqual, compareBytes } from '../bytes.ts';
import {
  compactWidth,
  divergence,
  encodeNode,
  HASH_LENGTH,
  type HashFunction,
  merkleValue,
  nibbleAt,
  nibblesOf,
  nodeValue,
  type StateVersion,
  writeCompact,
} from './node.ts';

export type TrieEntry = readonly [key: Uint8Array, value: Uint8Array];

const NO_BYTES = new Uint8Array(0);

/** Of several entries with one key, the last counts. `hash` sees every item that a proof may hold. */
export function trieRoot(
  entries: Iterable<TrieEntry>,
  hash: HashFunction,
  version: StateVersion,
): Uint8Array {
  const sorted = [...entries]
    .sort(([a], [b]) => compareBytes(a, b))
    .filter(([key], i, all) => {
      const next = all[i + 1];
      return next === undefined || !bytesEqual(key, next[0]);
    });
  const keyAt = (index: number) => sorted[index]?.[0] ?? NO_BYTES;

  function encodeRange(start: number, end: number, depth: number): Uint8Array {
    const [firstKey, firstValue] = sorted[start] ?? [NO_BYTES, NO_BYTES];
    const fork = end - start === 1 ? firstKey.length * 2 : divergence(firstKey, keyAt(end - 1), depth);
    const value = firstKey.length * 2 === fork ? nodeValue(firstValue, hash, version) : undefined;
    const children: (Uint8Array | undefined)[] = [];
    for (let from = value ? start + 1 : start; from < end; ) {
      const nibble = nibbleAt(keyAt(from), fork);
      let to = from + 1;
      while (to < end && nibbleAt(keyAt(to), fork) === nibble) to++;
      children[nibble] = merkleValue(encodeRange(from, to, fork + 1), hash);
      from = to;
    }
    return encodeNode({ partial: nibblesOf(firstKey, depth, fork), value, children });
  }

  const root = hash(sorted.length === 0 ? Uint8Array.of(0) : encodeRange(0, sorted.length, 0));
  if (root.length !== HASH_LENGTH) throw new Error(`A trie needs a hash of ${HASH_LENGTH} bytes`);
  return root;
}

/** The root of `Compact(i)` to `values[i]`: a block's extrinsics root, in version 0 on most chains. */
export function orderedTrieRoot(
  values: readonly Uint8Array[],
  hash: HashFunction,
  version: StateVersion = 0,
): Uint8Array {
  const entries = values.map((value, index): TrieEntry => {
    const key = new Uint8Array(compactWidth(index));
    writeCompact(key, 0, index);
    return [key, value];
  });
  return trieRoot(entries, hash, version);
}

/** All that a runtime needs of the state under it. Never change the bytes that a state gives. */
export interface StateReader {
  get(key: Uint8Array): Uint8Array | undefined;
  /** The first key after `key` in byte order. */
  nextKey(key: Uint8Array): Uint8Array | undefined;
}

/** Writes by `bytesKey` of the storage key. `undefined` removes the key. */
export type Changes = ReadonlyMap<string, Uint8Array | undefined>;

export interface StateDifference {
  readonly key: Uint8Array;
  readonly before: Uint8Array | undefined;
  readonly after: Uint8Array | undefined;
}

/** One block's state. Pin the block to go on reading it after an `await`. */
export interface StateView extends StateReader {
  readonly root: Uint8Array;
  /** BLAKE2b-256 of the value, which a long value has ready. */
  valueHash(key: Uint8Array): Uint8Array | undefined;
  /** Lazily and in order: the keys that start with `prefix` and lie after `startAfter`. */
  keys(prefix?: Uint8Array, startAfter?: Uint8Array): IterableIterator<Uint8Array>;
  entries(prefix?: Uint8Array, startAfter?: Uint8Array): IterableIterator<[Uint8Array, Uint8Array]>;
  /** Sorted, each item once. */
  readProof(keys: Iterable<Uint8Array>): Uint8Array[];
  /** Of the trie node at `key`, or else of the nearest one below it. */
  closestDescendantMerkleValue(key: Uint8Array): Uint8Array | undefined;
}

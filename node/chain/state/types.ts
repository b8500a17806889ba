/** Never change the bytes that a state gives. */
export interface StateReader {
  get(key: Uint8Array): Uint8Array | undefined;
  /** The first key after `key` in byte order. */
  nextKey(key: Uint8Array): Uint8Array | undefined;
}

/** Writes by `bytesKey` of the storage key. `undefined` removes the key. */
export type Changes = ReadonlyMap<string, Uint8Array | undefined>;

/** A state as the executor reads it. Keys are in `bytesKey` form. */
export interface ExecutionState {
  read(key: string): Uint8Array | undefined;
  keyAfter(key: string): string | undefined;
  /** BLAKE2b-256 of the value under `:code`. */
  codeHash(): Uint8Array | undefined;
  /** The root that the state would have with these changes. */
  rootAfter(changes: Changes): Uint8Array;
}

export interface StateDifference {
  readonly key: Uint8Array;
  readonly before: Uint8Array | undefined;
  readonly after: Uint8Array | undefined;
}

/** One block's state. Pin the block to go on reading it after an `await`. */
export interface StateView extends StateReader, ExecutionState {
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

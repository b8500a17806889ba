import type { StateVersion } from '../../../primitives/trie/index.ts';

/** Never change the bytes that a state gives. */
export interface StateReader {
  get(key: Uint8Array): Uint8Array | undefined;
  /** The first key after `key` in byte order. */
  nextKey(key: Uint8Array): Uint8Array | undefined;
}

/** Writes by `bytesKey` of the storage key, or by `childKey`. `undefined` removes the key. */
export type Changes = ReadonlyMap<string, Uint8Array | undefined>;

/** A state as the executor reads it. Keys are in `bytesKey` or `childKey` form. */
export interface ExecutionState {
  read(key: string): Uint8Array | undefined;
  /** The next key of the same trie. */
  keyAfter(key: string): string | undefined;
  /** BLAKE2b-256 of the value under `:code`. */
  codeHash(): Uint8Array | undefined;
  /**
   * The root that the state, or the child trie of this name, would have with these changes. The values that
   * they write take the form of `version`, 1 unless given, and all others keep theirs.
   */
  rootAfter(changes: Changes, version?: StateVersion, child?: string): Uint8Array;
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
  /** The child trie of this name, which has no `:child_storage:default:` prefix, unless it is empty. */
  child(name: Uint8Array): StateView | undefined;
}

import { bytesKey, compareBytes, keyBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import type { HotValues } from './hot-values.ts';
import { hexOf, hexToBytes, hexToPacked, packedOf, packedToHex } from './key-text.ts';
import type { NodeStore } from './node-store.ts';
import { NO_ID, type StoredNode } from './stored-node.ts';
import { differingPlaces, findNode, type Place, valuePlaces } from './trie-read.ts';
import { nodeValueOf, type TrieSource } from './trie-source.ts';
import type { TrieRoot, TrieUpdate } from './trie-update.ts';
import type { Changes, StateDifference, StateView } from './types.ts';

const NO_PREFIX = new Uint8Array(0);

/** One state in the node store. */
export class StoredState implements StateView {
  readonly root: Uint8Array;
  readonly #trieRoot: TrieRoot;
  readonly #nodes: NodeStore;
  readonly #hot: HotValues;
  readonly #source: TrieSource;
  readonly #assertKept: () => void;
  #codeHash: Uint8Array | undefined;
  /** The runtime asks for a block's root, and storing the block then needs the same work. */
  readonly #updates = new WeakMap<Changes, TrieUpdate>();

  /** `assertKept` throws if the state has been pruned since. */
  constructor(nodes: NodeStore, hot: HotValues, root: TrieRoot, assertKept: () => void) {
    this.root = root.hash;
    this.#trieRoot = root;
    this.#nodes = nodes;
    this.#hot = hot;
    this.#source = nodes.source(assertKept);
    this.#assertKept = assertKept;
  }

  read(key: string): Uint8Array | undefined {
    const hot = this.#hot.get(this.#trieRoot.id, key);
    if (hot !== undefined) return hot ?? undefined;
    const node = findNode(this.#source, this.#rootNode(), key);
    const value = node && nodeValueOf(this.#source, node);
    this.#hot.remember(this.#trieRoot.id, key, value);
    return value;
  }

  get(key: Uint8Array): Uint8Array | undefined {
    return this.read(packedOf(key));
  }

  keyAfter(key: string): string | undefined {
    const next = valuePlaces(this.#source, this.#rootNode(), '', packedToHex(key)).next().value;
    return next && hexToPacked(next.path);
  }

  nextKey(key: Uint8Array): Uint8Array | undefined {
    const next = this.keyAfter(packedOf(key));
    return next === undefined ? undefined : keyBytes(next);
  }

  valueHash(key: Uint8Array): Uint8Array | undefined {
    const node = findNode(this.#source, this.#rootNode(), packedOf(key));
    if (!node || node.valueKind === 'none') return undefined;
    return node.valueKind === 'hashed' ? node.valueField() : blake2_256(node.valueField());
  }

  codeHash(): Uint8Array | undefined {
    this.#codeHash ??= this.valueHash(CODE_KEY);
    return this.#codeHash;
  }

  *keys(prefix?: Uint8Array, startAfter?: Uint8Array): IterableIterator<Uint8Array> {
    for (const { path } of this.#places(prefix, startAfter)) yield hexToBytes(path);
  }

  *entries(prefix?: Uint8Array, startAfter?: Uint8Array): IterableIterator<[Uint8Array, Uint8Array]> {
    for (const { path, node } of this.#places(prefix, startAfter)) {
      const value = nodeValueOf(this.#source, node);
      if (value) yield [hexToBytes(path), value];
    }
  }

  readProof(keys: Iterable<Uint8Array>): Uint8Array[] {
    const items = new Map<string, Uint8Array>();
    const passed = new Set<number>([NO_ID]);
    const collect = (node: StoredNode) => {
      if (passed.has(node.id)) return;
      passed.add(node.id);
      const encoding = node.encoding();
      items.set(bytesKey(blake2_256(encoding)), encoding);
    };
    for (const key of keys) {
      const node = findNode(this.#source, this.#rootNode(), packedOf(key), false, collect);
      if (node?.valueKind !== 'hashed') continue;
      const hash = bytesKey(node.valueField());
      const value = items.get(hash) ?? nodeValueOf(this.#source, node);
      if (value) items.set(hash, value);
    }
    return [...items.values()].sort(compareBytes);
  }

  closestDescendantMerkleValue(key: Uint8Array): Uint8Array | undefined {
    const node = findNode(this.#source, this.#rootNode(), packedOf(key), true);
    if (!node || (node.valueKind === 'none' && node.bitmap === 0)) return undefined;
    return node.id === NO_ID ? node.encoding() : blake2_256(node.encoding());
  }

  *differencesTo(other: StoredState, prefix: Uint8Array = NO_PREFIX): IterableIterator<StateDifference> {
    const source = this.#nodes.source(() => {
      this.#assertKept();
      other.#assertKept();
    });
    const roots = [this.#rootNode(), other.#rootNode()] as const;
    for (const { path, before, after } of differingPlaces(source, roots, hexOf(prefix))) {
      yield {
        key: hexToBytes(path),
        before: before && nodeValueOf(source, before),
        after: after && nodeValueOf(source, after),
      };
    }
  }

  rootAfter(changes: Changes): Uint8Array {
    const update = this.takeUpdate(changes);
    this.#updates.set(changes, update);
    return update.root.hash;
  }

  /** Gives each update once, so that two blocks with the same changes never own the same records. */
  takeUpdate(changes: Changes): TrieUpdate {
    const prepared = this.#updates.get(changes);
    this.#updates.delete(changes);
    return prepared ?? this.#nodes.prepare(this.#source, this.#trieRoot, changes);
  }

  #rootNode(): StoredNode {
    return this.#source.node(this.#trieRoot.id);
  }

  #places(prefix: Uint8Array = NO_PREFIX, startAfter?: Uint8Array): Iterable<Place> {
    return valuePlaces(this.#source, this.#rootNode(), hexOf(prefix), startAfter && hexOf(startAfter));
  }
}

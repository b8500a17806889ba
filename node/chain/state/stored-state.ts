import { bytesKey, compareBytes, keyBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import type { StateVersion } from '../../../primitives/trie/index.ts';
import { byChild, CHILD_ROOT_PREFIX, childKey, isChildKey, splitChildKey } from './child-keys.ts';
import type { HotValues } from './hot-values.ts';
import { hexOf, hexToBytes, hexToPacked, packedOf, packedToHex } from './key-text.ts';
import type { NodeStore } from './node-store.ts';
import { NO_ID, type StoredNode } from './stored-node.ts';
import { differingPlaces, findNode, type Place, valuePlaces } from './trie-read.ts';
import { childRootOf, nodeValueOf, type TrieRoot, type TrieSource } from './trie-source.ts';
import { type TrieUpdate, updateTrie } from './trie-update.ts';
import type { Changes, StateDifference, StateView } from './types.ts';

const NO_PREFIX = new Uint8Array(0);

/** In state version 0 the code lies whole in its node, which most states share with their parent. */
const inlineValueHashes = new WeakMap<StoredNode, Uint8Array>();

function valueHashOf(node: StoredNode): Uint8Array {
  if (node.valueKind === 'hashed') return node.valueField();
  const hash = inlineValueHashes.get(node) ?? blake2_256(node.valueField());
  inlineValueHashes.set(node, hash);
  return hash;
}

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
  readonly #updates = new WeakMap<Changes, { version: StateVersion; update?: TrieUpdate }>();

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
    if (isChildKey(key)) {
      const [name, own] = splitChildKey(key);
      return this.#child(name)?.read(own);
    }
    const node = findNode(this.#source, this.#rootNode(), key);
    const value = node && nodeValueOf(this.#source, node);
    this.#hot.remember(this.#trieRoot.id, key, value);
    return value;
  }

  get(key: Uint8Array): Uint8Array | undefined {
    return this.read(packedOf(key));
  }

  keyAfter(key: string): string | undefined {
    if (isChildKey(key)) {
      const [name, own] = splitChildKey(key);
      const next = this.#child(name)?.keyAfter(own);
      return next === undefined ? undefined : childKey(name, next);
    }
    const next = valuePlaces(this.#source, this.#rootNode(), '', packedToHex(key)).next().value;
    return next && hexToPacked(next.path);
  }

  nextKey(key: Uint8Array): Uint8Array | undefined {
    const next = this.keyAfter(packedOf(key));
    return next === undefined ? undefined : keyBytes(next);
  }

  valueHash(key: Uint8Array): Uint8Array | undefined {
    const node = findNode(this.#source, this.#rootNode(), packedOf(key));
    return node && node.valueKind !== 'none' ? valueHashOf(node) : undefined;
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

  *childDifferencesTo(
    other: StoredState,
    name: Uint8Array,
    prefix?: Uint8Array,
  ): IterableIterator<StateDifference> {
    const [before, after] = [this.child(name), other.child(name)];
    if (before && after) return yield* before.differencesTo(after, prefix);
    for (const [key, value] of (before ?? after)?.entries(prefix) ?? [])
      yield { key, before: before && value, after: after && value };
  }

  child(name: Uint8Array): StoredState | undefined {
    return this.#child(packedOf(name));
  }

  rootAfter(changes: Changes, version: StateVersion = 1, child?: string): Uint8Array {
    if (child !== undefined) {
      const own = byChild(changes).get(child) ?? new Map();
      return updateTrie(this.#source, this.#childRoot(child), own, this.#nodes.nextId, version).root.hash;
    }
    const known = this.#updates.get(changes);
    const update =
      (known?.version === version && known.update) ||
      this.#nodes.prepare(this.#source, this.#trieRoot, changes, version);
    this.#updates.set(changes, { version, update });
    return update.root.hash;
  }

  /**
   * In the version that `rootAfter` was last given for these changes. Gives each update once, so that two
   * blocks with the same changes never own the same records.
   */
  takeUpdate(changes: Changes): TrieUpdate {
    const { version = 1, update } = this.#updates.get(changes) ?? {};
    this.#updates.set(changes, { version });
    return update ?? this.#nodes.prepare(this.#source, this.#trieRoot, changes, version);
  }

  #childRoot(name: string): TrieRoot | undefined {
    return childRootOf(findNode(this.#source, this.#rootNode(), CHILD_ROOT_PREFIX + name));
  }

  #child(name: string): StoredState | undefined {
    const root = this.#childRoot(name);
    return root && new StoredState(this.#nodes, this.#hot, root, this.#assertKept);
  }

  #rootNode(): StoredNode {
    return this.#source.node(this.#trieRoot.id);
  }

  #places(prefix: Uint8Array = NO_PREFIX, startAfter?: Uint8Array): Iterable<Place> {
    return valuePlaces(this.#source, this.#rootNode(), hexOf(prefix), startAfter && hexOf(startAfter));
  }
}

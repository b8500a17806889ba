// Applies a block's changes to a stored trie in one pass. Each changed node is encoded and hashed once,
// and the old trie stays whole: the new one shares every subtree that did not change. Child tries go first,
// and their roots become changes to the main trie.
import { bytesEqual } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { HASH_LENGTH, type NodeValue, nodeValue, type StateVersion } from '../../../primitives/trie/node.ts';
import { byChild, CHILD_ROOT_PREFIX, isChildKey } from './child-keys.ts';
import { packedNibble } from './key-text.ts';
import { ChildLink, encodeRecord, ID_BYTES, NO_ID, readId, StoredNode, writeId } from './stored-node.ts';
import { findNode } from './trie-read.ts';
import { childRootOf, type TrieRoot, type TrieSource } from './trie-source.ts';
import type { Changes } from './types.ts';

/** A longer value gets a record of its own, so that walking past its node does not load it. */
const LONGEST_TAIL = 512;
const NO_TAIL = new Uint8Array(0);

export interface TrieUpdate {
  readonly root: TrieRoot;
  /** The new nodes and long values. Their ids count up from `firstId`. */
  readonly records: readonly (StoredNode | Uint8Array)[];
  readonly firstId: number;
  /** The records of the old trie that the new one does not use. */
  readonly staleIds: readonly number[];
}

interface DraftValue extends NodeValue {
  readonly tail: Uint8Array;
}

/** A node that may still change. Its parent may yet merge with it, so it is not hashed. */
interface Draft {
  readonly partial: readonly number[];
  readonly value: DraftValue | undefined;
  readonly children: readonly (ChildLink | Draft | undefined)[];
}

const NO_CHILDREN: Draft['children'] = Array.from({ length: 16 }, () => undefined);
const EMPTY: Draft = { partial: [], value: undefined, children: [] };

function isDraft(child: ChildLink | Draft): child is Draft {
  return !(child instanceof ChildLink);
}

function idTail(id: number): Uint8Array {
  const tail = new Uint8Array(ID_BYTES);
  writeId(tail, 0, id);
  return tail;
}

class Updater {
  readonly records: (StoredNode | Uint8Array)[] = [];
  readonly staleIds: number[] = [];
  readonly #source: TrieSource;
  readonly #firstId: number;
  readonly #version: StateVersion;
  /** The changes to the trie in hand, sorted. */
  #keys: string[] = [];
  #values: (Uint8Array | undefined)[] = [];
  /** The ids of the child tries' new roots, by the very array that holds the hash. */
  readonly #childIds = new Map<Uint8Array, number>();

  constructor(source: TrieSource, firstId: number, version: StateVersion) {
    this.#source = source;
    this.#firstId = firstId;
    this.#version = version;
  }

  applyAll(root: TrieRoot | undefined, changes: Changes): TrieRoot {
    const keys = [...changes.keys()].sort();
    if (!isChildKey(keys.at(-1) ?? '')) return this.#apply(root, changes, keys) ?? this.#sealRoot(EMPTY);

    const main = new Map([...changes].filter(([key]) => !isChildKey(key)));
    for (const [name, own] of byChild(changes)) {
      const rootKey = CHILD_ROOT_PREFIX + name;
      const before = root && childRootOf(findNode(this.#source, this.#source.node(root.id), rootKey));
      const after = this.#apply(before, own, [...own.keys()].sort());
      if (after) this.#childIds.set(after.hash, after.id);
      main.set(rootKey, after?.hash);
    }
    return this.applyAll(root, main);
  }

  /** Gives nothing for a trie that is left empty, and that has no record yet. */
  #apply(root: TrieRoot | undefined, changes: Changes, sortedKeys: string[]): TrieRoot | undefined {
    this.#keys = sortedKeys;
    this.#values = sortedKeys.map((key) => changes.get(key));
    const opened = root && this.#open(new ChildLink(root.id, root.hash));
    const before = opened && (opened.value || opened.children.length > 0) ? opened : undefined;
    const after = this.#edit(before, 0, 0, sortedKeys.length);
    if (root && after === before) return root;
    if (root) this.staleIds.push(root.id);
    return after && this.#sealRoot(after);
  }

  #sealRoot(draft: Draft): TrieRoot {
    const link = this.#seal(draft, true);
    return { id: link.id, hash: link.merkleValue() };
  }

  #key(index: number): string {
    return this.#keys[index] ?? '';
  }

  #open(link: ChildLink): Draft {
    const node = link.id === NO_ID ? new StoredNode(NO_ID, link.merkleValue()) : this.#source.node(link.id);
    const hashed = node.valueKind === 'hashed';
    return {
      partial: node.partial(),
      value:
        node.valueKind === 'none'
          ? undefined
          : { hashed, bytes: node.valueField(), tail: node.hasTail ? node.tail() : NO_TAIL },
      children: node.links(),
    };
  }

  #retire(child: ChildLink | Draft | undefined): void {
    if (child && !isDraft(child) && child.id !== NO_ID) this.staleIds.push(child.id);
  }

  #sharedNibbles(partial: readonly number[], index: number, depth: number): number {
    const key = this.#key(index);
    const most = Math.min(partial.length, key.length * 2 - depth);
    let shared = 0;
    while (shared < most && partial[shared] === packedNibble(key, depth + shared)) shared++;
    return shared;
  }

  /** Applies the changes from `start` to `end`, all of which lead here. Gives `node` itself if none counts. */
  #edit(node: Draft | undefined, depth: number, start: number, end: number): Draft | undefined {
    const removesNothing = (index: number) =>
      this.#values[index] === undefined &&
      (!node || this.#sharedNibbles(node.partial, index, depth) < node.partial.length);
    let first = start;
    let last = end - 1;
    while (first <= last && removesNothing(first)) first++;
    while (last > first && removesNothing(last)) last--;
    if (first > last) return node;

    const partial = node?.partial ?? this.#nibbles(first, depth);
    let shared = this.#sharedNibbles(partial, last, depth);
    if (last > first) shared = Math.min(shared, this.#sharedNibbles(partial, first, depth));
    if (node && shared === partial.length) return this.#editBelow(node, depth + shared, first, last + 1);

    const children = node
      ? NO_CHILDREN.with(partial[shared] ?? 0, { ...node, partial: partial.slice(shared + 1) })
      : [];
    const fork = { partial: partial.slice(0, shared), value: undefined, children };
    return this.#editBelow(fork, depth + shared, first, last + 1);
  }

  #nibbles(index: number, depth: number): number[] {
    const key = this.#key(index);
    const nibbles: number[] = [];
    for (let at = depth; at < key.length * 2; at++) nibbles.push(packedNibble(key, at));
    return nibbles;
  }

  /** As `#edit`, for changes that share the node's whole partial key, which ends at `depth`. */
  #editBelow(node: Draft, depth: number, start: number, end: number): Draft | undefined {
    let from = start;
    const value =
      this.#key(from).length * 2 === depth ? this.#replace(node.value, this.#values[from++]) : node.value;
    let children: (ChildLink | Draft | undefined)[] | undefined;
    while (from < end) {
      const nibble = packedNibble(this.#key(from), depth);
      let to = from + 1;
      while (to < end && packedNibble(this.#key(to), depth) === nibble) to++;
      const child = node.children[nibble];
      const before = child && (isDraft(child) ? child : this.#open(child));
      const after = this.#edit(before, depth + 1, from, to);
      if (after !== before) {
        this.#retire(child);
        children ??= (node.children.length > 0 ? node.children : NO_CHILDREN).slice();
        children[nibble] = after;
      }
      from = to;
    }
    if (!children && value === node.value) return node;
    return this.#settle(node.partial, value, children ?? node.children);
  }

  #replace(old: DraftValue | undefined, bytes: Uint8Array | undefined): DraftValue | undefined {
    const childId = bytes && this.#childIds.size > 0 ? this.#childIds.get(bytes) : undefined;
    if (bytes && childId !== undefined) {
      const isSame = old?.tail.length === ID_BYTES && readId(old.tail, 0) === childId;
      return isSame ? old : { hashed: false, bytes, tail: idTail(childId) };
    }
    const field = bytes && nodeValue(bytes, blake2_256, this.#version);
    if (old && field && old.hashed === field.hashed && bytesEqual(old.bytes, field.bytes)) return old;
    if (old?.hashed && old.tail.length === ID_BYTES) this.staleIds.push(readId(old.tail, 0));
    if (!bytes || !field) return undefined;
    let tail = field.hashed ? bytes : NO_TAIL;
    if (tail.length > LONGEST_TAIL) tail = idTail(this.#firstId + this.records.push(bytes) - 1);
    return { hashed: field.hashed, bytes: field.bytes, tail };
  }

  /** A node with no value needs two children: with one it merges, and with none it goes. */
  #settle(
    partial: readonly number[],
    value: DraftValue | undefined,
    children: Draft['children'],
  ): Draft | undefined {
    let count = 0;
    for (const child of children) if (child) count++;
    if (count === 0) return value && { partial, value, children: [] };
    const nibble = count === 1 && !value ? children.findIndex((child) => child !== undefined) : -1;
    const only = nibble < 0 ? undefined : children[nibble];
    // Sealing the children now keeps only one path of drafts in memory.
    if (!only) return { partial, value, children: this.#links(children) };
    const below = isDraft(only) ? only : this.#open(only);
    this.#retire(only);
    return { partial: partial.concat(nibble, below.partial), value: below.value, children: below.children };
  }

  #links(children: Draft['children']): (ChildLink | undefined)[] {
    const links: (ChildLink | undefined)[] = [];
    for (const child of children) links.push(child && isDraft(child) ? this.#seal(child) : child);
    return links;
  }

  #seal({ partial, value, children }: Draft, isRoot = false): ChildLink {
    const record = encodeRecord(partial, value, this.#links(children), value?.tail ?? NO_TAIL);
    if (record.length < HASH_LENGTH && !isRoot) return new ChildLink(NO_ID, record);
    const node = new StoredNode(this.#firstId + this.records.length, record);
    this.records.push(node);
    return new ChildLink(node.id, blake2_256(node.encoding()));
  }
}

/** Stores nothing. Without a `root`, it builds a trie of the changes alone. */
export function updateTrie(
  source: TrieSource,
  root: TrieRoot | undefined,
  changes: Changes,
  firstId: number,
  version: StateVersion = 1,
): TrieUpdate {
  const updater = new Updater(source, firstId, version);
  return {
    root: updater.applyAll(root, changes),
    records: updater.records,
    firstId,
    staleIds: updater.staleIds,
  };
}

// Writes held over a state, with nested transactions.
//
// There is one map of the newest values and, while a transaction is open, a list of what each write
// replaced. So a read costs the same at any depth, and committing costs nothing.
import { bytesEqual, keyBytes } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { type StateVersion, trieRoot } from '../../../primitives/trie/index.ts';
import { CHILD_ROOT_PREFIX, inSameTrie, isChildKey, splitChildKey } from './child-keys.ts';
import { GrowingVector } from './growing-vector.ts';
import { packedOf } from './key-text.ts';
import { SortedKeys } from './sorted-keys.ts';
import type { Changes, ExecutionState, StateReader } from './types.ts';

/** `null` is a removed key. */
type Written = Uint8Array | GrowingVector | null;

export interface Clearing {
  /** How many keys of the base state were visited, those already removed included. */
  readonly visited: number;
  readonly someLeft: boolean;
}

export class Overlay implements StateReader {
  readonly #base: ExecutionState;
  readonly #written = new Map<string, Written>();
  readonly #undo: { key: string; replaced: Written | undefined }[] = [];
  /** The length of the undo list when each open transaction began. */
  readonly #marks: number[] = [];
  /** Every key ever written. Made when first needed, since most calls never iterate. */
  #order: SortedKeys | undefined;
  #changes: Changes | undefined;
  /** The names of the child tries ever written. */
  #children: Set<string> | undefined;
  /** The one that the runtime last named. */
  #version: StateVersion = 1;

  constructor(base: ExecutionState) {
    this.#base = base;
  }

  get depth(): number {
    return this.#marks.length;
  }

  read(key: string): Uint8Array | undefined {
    const written = this.#written.get(key);
    if (written === undefined) return this.#base.read(key);
    return written instanceof GrowingVector ? written.encoded() : (written ?? undefined);
  }

  has(key: string): boolean {
    const written = this.#written.get(key);
    return written === undefined ? this.#base.read(key) !== undefined : written !== null;
  }

  /** The value is kept, not copied. `undefined` removes the key. */
  write(key: string, value: Uint8Array | undefined): void {
    this.#put(key, value ?? null);
  }

  append(key: string, item: Uint8Array): void {
    const written = this.#written.get(key);
    const vector = written instanceof GrowingVector ? written : GrowingVector.from(this.read(key));
    this.#put(key, vector.with(item));
  }

  keyAfter(key: string): string | undefined {
    this.#order ??= new SortedKeys(this.#written.keys());
    let stored = this.#base.keyAfter(key);
    for (let own = this.#order.after(key); own !== undefined; own = this.#order.after(own)) {
      if (stored !== undefined ? stored < own : !inSameTrie(key, own)) break;
      const written = this.#written.get(own);
      if (written) return own;
      if (written === null && own === stored) stored = this.#base.keyAfter(own);
    }
    return stored;
  }

  /** Removes all that was written here under the prefix, and at most `limit` such keys of the base state. */
  clearPrefix(prefix: string, limit = Number.POSITIVE_INFINITY): Clearing {
    this.#order ??= new SortedKeys(this.#written.keys());
    let own = this.#written.has(prefix) ? prefix : this.#order.after(prefix);
    for (; own?.startsWith(prefix) && inSameTrie(prefix, own); own = this.#order.after(own)) {
      // A write that was rolled back stays in the order.
      if (this.#written.get(own)) this.#put(own, null);
    }
    let visited = 0;
    let stored = this.#base.read(prefix) ? prefix : this.#base.keyAfter(prefix);
    for (; stored?.startsWith(prefix); stored = this.#base.keyAfter(stored), visited++) {
      if (visited === limit) return { visited, someLeft: true };
      this.#put(stored, null);
    }
    return { visited, someLeft: false };
  }

  get(key: Uint8Array): Uint8Array | undefined {
    return this.read(packedOf(key));
  }

  nextKey(key: Uint8Array): Uint8Array | undefined {
    const next = this.keyAfter(packedOf(key));
    return next === undefined ? undefined : keyBytes(next);
  }

  start(): void {
    this.#marks.push(this.#undo.length);
  }

  /** The keys that the innermost open transaction has written. */
  keysInTransaction(): Set<string> {
    return new Set(this.#undo.slice(this.#marks.at(-1)).map(({ key }) => key));
  }

  commit(): void {
    this.#marks.pop();
    if (this.#marks.length === 0) this.#undo.length = 0;
  }

  rollback(): void {
    for (const { key, replaced } of this.#undo.splice(this.#marks.pop() ?? 0).reverse()) {
      if (replaced === undefined) this.#written.delete(key);
      else this.#written.set(key, replaced);
      this.#changes = undefined;
    }
  }

  /** The same object until the next write, which leaves it as it is. */
  changes(): Changes {
    if (!this.#changes) {
      const changes = new Map<string, Uint8Array | undefined>();
      for (const [key, written] of this.#written) {
        changes.set(key, written instanceof GrowingVector ? written.encoded() : (written ?? undefined));
      }
      this.#changes = changes;
    }
    return this.#changes;
  }

  /** Without a version, in the one last given, or else 1. */
  root(version = this.#version): Uint8Array {
    this.#version = version;
    for (const name of this.#children ?? []) this.childRoot(name, version);
    return this.#base.rootAfter(this.changes(), version);
  }

  /** Also writes it to the main trie, or removes it from there if the child is empty. */
  childRoot(name: string, version: StateVersion): Uint8Array {
    const rootKey = CHILD_ROOT_PREFIX + name;
    const empty = trieRoot([], blake2_256, version);
    const before = this.read(rootKey) ?? empty;
    if (!this.#children?.has(name)) return before;
    const root = this.#base.rootAfter(this.changes(), version, name);
    if (!bytesEqual(root, before)) this.write(rootKey, bytesEqual(root, empty) ? undefined : root);
    return root;
  }

  #put(key: string, value: Written): void {
    const replaced = this.#written.get(key);
    if (this.#marks.length > 0) this.#undo.push({ key, replaced });
    if (replaced === undefined) {
      this.#order?.add(key);
      if (isChildKey(key)) {
        this.#children ??= new Set();
        this.#children.add(splitChildKey(key)[0]);
      }
    }
    this.#written.set(key, value);
    this.#changes = undefined;
  }
}

import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { type StateVersion, trieRoot } from '../../../primitives/trie/index.ts';
import { byChild, CHILD_ROOT_PREFIX, inSameTrie, isChildKey } from './child-keys.ts';
import { Overlay } from './overlay.ts';
import { SortedKeys } from './sorted-keys.ts';
import type { Changes, ExecutionState } from './types.ts';

/** A state held whole in memory, by `bytesKey`. The map must not change while this is in use. */
export class MapState implements ExecutionState {
  readonly #entries: ReadonlyMap<string, Uint8Array>;
  #order: SortedKeys | undefined;

  constructor(entries: ReadonlyMap<string, Uint8Array>) {
    this.#entries = entries;
  }

  read(key: string): Uint8Array | undefined {
    return this.#entries.get(key);
  }

  keyAfter(key: string): string | undefined {
    this.#order ??= new SortedKeys(this.#entries.keys());
    const next = this.#order.after(key);
    return next !== undefined && inSameTrie(key, next) ? next : undefined;
  }

  codeHash(): Uint8Array | undefined {
    const code = this.#entries.get(bytesKey(CODE_KEY));
    return code && blake2_256(code);
  }

  /** A map does not know the form of its values, so all take that of `version`. */
  rootAfter(changes: Changes, version: StateVersion = 1, child?: string): Uint8Array {
    const entries = new Map(this.#entries);
    applyChanges(entries, changes);
    const children = byChild(entries);
    if (child !== undefined) return rootOf(children.get(child) ?? [], version);
    const main = [...entries].filter(([key]) => !isChildKey(key) && !key.startsWith(CHILD_ROOT_PREFIX));
    for (const [name, own] of children) main.push([CHILD_ROOT_PREFIX + name, rootOf(own, version)]);
    return rootOf(main, version);
  }
}

function rootOf(entries: Iterable<[string, Uint8Array]>, version: StateVersion): Uint8Array {
  return trieRoot(
    Array.from(entries, ([key, value]) => [keyBytes(key), value]),
    blake2_256,
    version,
  );
}

export function applyChanges(entries: Map<string, Uint8Array>, changes: Changes): void {
  for (const [key, value] of changes) {
    if (value) entries.set(key, value);
    else entries.delete(key);
  }
}

/** For a call that reads no storage, such as for a runtime's version. */
export function noState(): Overlay {
  return new Overlay(new MapState(new Map()));
}

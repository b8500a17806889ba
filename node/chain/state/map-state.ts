import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { trieRoot } from '../../../primitives/trie/index.ts';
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
    return this.#order.after(key);
  }

  codeHash(): Uint8Array | undefined {
    const code = this.#entries.get(bytesKey(CODE_KEY));
    return code && blake2_256(code);
  }

  rootAfter(changes: Changes): Uint8Array {
    const entries = new Map(this.#entries);
    applyChanges(entries, changes);
    return trieRoot(
      Array.from(entries, ([key, value]) => [keyBytes(key), value]),
      blake2_256,
      1,
    );
  }
}

export function applyChanges(entries: Map<string, Uint8Array>, changes: Changes): void {
  for (const [key, value] of changes) {
    if (value) entries.set(key, value);
    else entries.delete(key);
  }
}

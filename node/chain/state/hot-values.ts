import { BoundedCache } from '../../support/bounded-cache.ts';
import type { Changes } from './types.ts';

const HOT_VALUE_BYTES = 16 << 20;
const ENTRY_OVERHEAD = 300;

/** Values of one state, the best block's, by key: reading them does not walk the trie. */
export class HotValues {
  /** `null` is a key known to be absent. */
  readonly #values = new BoundedCache<string, Uint8Array | null>(
    HOT_VALUE_BYTES,
    (value, key) => key.length + (value?.length ?? 0) + ENTRY_OVERHEAD,
  );
  #rootId: number | undefined;

  /** `null` for a key known to be absent, and `undefined` for one that is not known. */
  get(rootId: number, key: string): Uint8Array | null | undefined {
    return rootId === this.#rootId ? this.#values.get(key) : undefined;
  }

  remember(rootId: number, key: string, value: Uint8Array | undefined): void {
    if (rootId === this.#rootId) this.#values.set(key, value ?? null);
  }

  /** Moves on to the state that `changes` make of the parent's. */
  advance(parentRootId: number, rootId: number, changes: Changes): void {
    this.moveTo(parentRootId);
    this.#rootId = rootId;
    for (const [key, value] of changes) {
      // Keys that live only while a block runs would otherwise crowd out the rest.
      if (value) this.#values.set(key, value);
      else this.#values.replace(key, null);
    }
  }

  moveTo(rootId: number): void {
    if (rootId !== this.#rootId) this.#values.clear();
    this.#rootId = rootId;
  }
}

// The host's storage functions over a map, for tests.
import { bytesKey, concatBytes, copyBytes, keyBytes } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import type { HostStorage } from '../../../primitives/host.ts';
import * as scale from '../../../primitives/scale/index.ts';

/** A list that has been appended to is joined only when read, so that appending stays cheap. */
type Value = Uint8Array | Appended;

interface Appended {
  readonly before: Value | undefined;
  readonly item: Uint8Array;
}

function joined(value: Value): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const items: Uint8Array[] = [];
  let rest: Value | undefined = value;
  for (; rest && !(rest instanceof Uint8Array); rest = rest.before) items.push(rest.item);
  const reader = new scale.Reader(rest?.length ? rest : Uint8Array.of(0));
  const writer = new scale.Writer();
  writer.compactU32(reader.compactU32() + items.length);
  writer.bytes(reader.bytes(reader.remaining));
  for (const item of items.reverse()) writer.bytes(item);
  return writer.finish();
}

export class MemoryStorage implements HostStorage {
  readonly #values = new Map<string, Value>();
  readonly #sortedKeys: string[] = [];
  readonly #undo: [key: string, before: Value | undefined][] = [];
  readonly #marks: number[] = [];
  readonly #fingerprint = new Uint8Array(32);
  readonly #shares = new Map<string, Uint8Array>();
  readonly #changed = new Set<string>();

  /** Where the first key above `key` is. */
  #after(key: string): number {
    let [low, high] = [0, this.#sortedKeys.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#sortedKeys[middle] ?? '') > key) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  #place(key: string, value: Value | undefined): void {
    this.#changed.add(key);
    if (value) {
      if (!this.#values.has(key)) this.#sortedKeys.splice(this.#after(key), 0, key);
      this.#values.set(key, value);
    } else if (this.#values.delete(key)) this.#sortedKeys.splice(this.#after(key) - 1, 1);
  }

  #write(key: string, value: Value | undefined): void {
    if (this.#marks.length > 0) this.#undo.push([key, this.#values.get(key)]);
    this.#place(key, value);
  }

  #closeTransaction(): number {
    const mark = this.#marks.pop();
    if (mark === undefined) throw new Error('No storage transaction is open');
    return mark;
  }

  /** Undoes what `run` writes, and gives it by `bytesKey`. `run` is lent functions that no test has overridden. */
  tentatively<T>(run: (lent: HostStorage) => T): { result: T; writes: Map<string, Uint8Array | undefined> } {
    const own = MemoryStorage.prototype;
    const [depth, mark] = [this.#marks.length, this.#undo.length];
    own.startTransaction.call(this);
    try {
      const result = run({
        storageGet: own.storageGet.bind(this),
        storageExists: own.storageExists.bind(this),
        storageSet: own.storageSet.bind(this),
        storageClear: own.storageClear.bind(this),
        storageAppend: own.storageAppend.bind(this),
        storageNextKey: own.storageNextKey.bind(this),
        storageRoot: own.storageRoot.bind(this),
        startTransaction: own.startTransaction.bind(this),
        commitTransaction: own.commitTransaction.bind(this),
        rollbackTransaction: own.rollbackTransaction.bind(this),
      });
      const keys = new Set(this.#undo.slice(mark).map(([key]) => key));
      return {
        result,
        writes: new Map(Array.from(keys, (key) => [key, own.storageGet.call(this, keyBytes(key))])),
      };
    } finally {
      while (this.#marks.length > depth) own.rollbackTransaction.call(this);
    }
  }

  entries(): [key: Uint8Array, value: Uint8Array][] {
    return [...this.#values].map(([key, value]) => [keyBytes(key), copyBytes(joined(value))]);
  }

  storageGet(key: Uint8Array): Uint8Array | undefined {
    const value = this.#values.get(bytesKey(key));
    return value && copyBytes(joined(value));
  }

  storageExists(key: Uint8Array): boolean {
    return this.#values.has(bytesKey(key));
  }

  storageSet(key: Uint8Array, value: Uint8Array): void {
    this.#write(bytesKey(key), copyBytes(value));
  }

  storageClear(key: Uint8Array): void {
    this.#write(bytesKey(key), undefined);
  }

  storageAppend(key: Uint8Array, item: Uint8Array): void {
    const text = bytesKey(key);
    this.#write(text, { before: this.#values.get(text), item: copyBytes(item) });
  }

  storageNextKey(key: Uint8Array): Uint8Array | undefined {
    const next = this.#sortedKeys[this.#after(bytesKey(key))];
    return next === undefined ? undefined : keyBytes(next);
  }

  /** Equal for equal states, as a root is, but a sum of the entries' hashes: a test need not pay for a trie. */
  storageRoot(): Uint8Array {
    const toggle = (share: Uint8Array | undefined) => {
      for (const [i, byte] of share?.entries() ?? [])
        this.#fingerprint[i] = (this.#fingerprint[i] ?? 0) ^ byte;
    };
    for (const key of this.#changed) {
      const value = this.#values.get(key);
      toggle(this.#shares.get(key));
      if (value)
        this.#shares.set(key, blake2_256(concatBytes(scale.bytes.encode(keyBytes(key)), joined(value))));
      else this.#shares.delete(key);
      toggle(this.#shares.get(key));
    }
    this.#changed.clear();
    return copyBytes(this.#fingerprint);
  }

  startTransaction(): void {
    this.#marks.push(this.#undo.length);
  }

  commitTransaction(): void {
    this.#closeTransaction();
    if (this.#marks.length === 0) this.#undo.length = 0;
  }

  rollbackTransaction(): void {
    for (const [key, before] of this.#undo.splice(this.#closeTransaction()).reverse())
      this.#place(key, before);
  }
}

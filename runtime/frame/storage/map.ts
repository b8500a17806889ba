import * as scale from '../../../primitives/scale/index.ts';
import { context } from '../context.ts';
import { type Attempt, attempt } from '../failure.ts';
import type { GenesisField } from '../genesis.ts';
import { transient } from '../transient.ts';
import type { KeyPart } from './hashers.ts';
import { defaultQuery, errorQuery, Item, type Query, type StorageEntry } from './item.ts';
import { type Keys, singleKey, tupleKey } from './keys.ts';
import { type Cleared, type ClearOptions, clearUnder, keysUnder } from './raw.ts';
import { RecentKeys } from './recent-keys.ts';

/** Iterating keys does not compile unless every hasher of the map lets its key be read back. */
interface KeysCanBeReadBack {
  readonly keys: { readonly readable: true };
}

/**
 * A map, double map or N-map. A `change` callback returns the new value; if it throws, nothing is written.
 * Iteration is lazy and in raw key order, and may be narrowed by `leading` keys: `iter([era])`.
 */
export class StorageMap<
  K,
  V,
  Absent extends undefined = undefined,
  Leading = never,
  Readable extends boolean = true,
> extends Item<V, Absent> {
  readonly keys: Keys<K, Leading, Readable>;
  readonly #recent = new RecentKeys();

  constructor(keys: Keys<K, Leading, Readable>, codec: scale.Codec<V>, query: Query<V, Absent>) {
    super(codec, query);
    this.keys = keys;
  }

  protected withQuery<A extends undefined>(query: Query<V, A>): StorageMap<K, V, A, Leading, Readable> {
    const item = new StorageMap(this.keys, this.codec, query);
    item.notes = this.notes;
    return item;
  }

  /** An absent entry reads as `value`, or as the type's own default. */
  orDefault(value?: V): StorageMap<K, V, never, Leading, Readable> {
    return this.withQuery(defaultQuery(this.codec, value));
  }

  /** Reading an absent entry fails with this error of the pallet. */
  orError<const Name extends string>(
    error: Name,
  ): StorageMap<K, V, never, Leading, Readable> & { readonly raises: Name } {
    return Object.assign(this.withQuery(errorQuery(error)), { raises: error });
  }

  /** The most entries the map should ever hold. Tests and upgrade trials check it; a chain does not. */
  maxEntries(count: number): this {
    this.notes = { ...this.notes, maxEntries: count };
    return this;
  }

  hashedKeyFor(key: K): Uint8Array {
    return this.keys.hash(this.prefix, key);
  }

  /** Shared with later uses, so it must not leave the kit. */
  #raw(key: K): Uint8Array {
    const encoded = this.keys.codec.encode(key);
    return this.#recent.find(encoded) ?? this.#recent.remember(encoded, this.hashedKeyFor(key));
  }

  containsKey(key: K): boolean {
    return context().host.storageExists(this.#raw(key));
  }

  get(key: K): V | Absent {
    return this.readOrAbsent(this.#raw(key));
  }

  /** What is stored, with no default or error in its place. */
  tryGet(key: K): V | undefined {
    return this.read(this.#raw(key));
  }

  insert(key: K, value: V): void {
    this.writeRaw(this.#raw(key), transient(this.codec, value));
  }

  /** As `insert`, but `undefined` removes an optional entry. */
  set(key: K, value: V | Absent): void {
    this.assign(this.#raw(key), value);
  }

  remove(key: K): void {
    this.writeRaw(this.#raw(key), undefined);
  }

  take(key: K): V | Absent {
    return this.taken(this.#raw(key));
  }

  swap(first: K, second: K): void {
    const { host } = context();
    const [a, b] = [this.#raw(first), this.#raw(second)];
    const [atA, atB] = [host.storageGet(a), host.storageGet(b)];
    this.writeRaw(a, atB);
    this.writeRaw(b, atA);
  }

  mutate(key: K, change: (value: V | Absent) => V | Absent): V | Absent {
    const raw = this.#raw(key);
    return this.assign(raw, change(this.readOrAbsent(raw)));
  }

  /** As `mutate`, but absence is `undefined` both ways, even if there is a default. */
  mutateExists(key: K, change: (value: V | undefined) => V | undefined): V | undefined {
    const raw = this.#raw(key);
    return this.written(raw, change(this.read(raw)));
  }

  /** As `mutate`, but a declared error is returned, not thrown. */
  tryMutate(key: K, change: (value: V | Absent) => V | Absent): Attempt<V | Absent> {
    return attempt(() => this.mutate(key, change));
  }

  tryMutateExists(key: K, change: (value: V | undefined) => V | undefined): Attempt<V | undefined> {
    return attempt(() => this.mutateExists(key, change));
  }

  /** Adds to a list without decoding it. */
  append<I>(this: StorageMap<K, I[], Absent, Leading, Readable>, key: K, item: NoInfer<I>): void {
    if (!this.appendAt(this.#raw(key), this.codec, item)) this.full();
  }

  /** Gives false if the bounded list is full. */
  tryAppend<I>(this: StorageMap<K, I[], Absent, Leading, Readable>, key: K, item: NoInfer<I>): boolean {
    return this.appendAt(this.#raw(key), this.codec, item);
  }

  /** A list's length, without decoding its items. */
  decodeLen<List extends unknown[] | Uint8Array>(
    this: StorageMap<K, List, Absent, Leading, Readable>,
    key: K,
  ): number {
    return this.lengthAt(this.#raw(key));
  }

  #under(leading: Leading | undefined): Uint8Array {
    return leading === undefined ? this.prefix : this.keys.hashLeading(this.prefix, leading);
  }

  *#scan(leading: Leading | undefined, after?: Uint8Array): Generator<{ raw: Uint8Array; key: K }> {
    const prefix = this.#under(leading);
    for (const raw of keysUnder(prefix, after)) {
      const found = this.decoded(raw, () => {
        const reader = new scale.Reader(raw);
        reader.offset = prefix.length;
        const key = this.keys.read(reader, leading);
        reader.expectEnd();
        return { raw, key };
      });
      if (found) yield found;
    }
  }

  *#pairs(leading: Leading | undefined, after?: Uint8Array, drain = false): Generator<[K, V]> {
    for (const { raw, key } of this.#scan(leading, after)) {
      const found = this.readAs(this.codec, raw);
      if (drain) this.writeRaw(raw, undefined);
      if (found) yield [key, found.value];
    }
  }

  iter(this: this & KeysCanBeReadBack, leading?: Leading): Generator<[K, V]> {
    return this.#pairs(leading);
  }

  /** The entries after the raw key `after`, as from `hashedKeyFor`. */
  iterFrom(this: this & KeysCanBeReadBack, after: Uint8Array, leading?: Leading): Generator<[K, V]> {
    return this.#pairs(leading, after);
  }

  *iterKeys(this: this & KeysCanBeReadBack, leading?: Leading): Generator<K> {
    for (const { key } of this.#scan(leading)) yield key;
  }

  *iterKeysFrom(this: this & KeysCanBeReadBack, after: Uint8Array, leading?: Leading): Generator<K> {
    for (const { key } of this.#scan(leading, after)) yield key;
  }

  *iterValues(leading?: Leading): Generator<V> {
    for (const raw of keysUnder(this.#under(leading))) {
      const found = this.readAs(this.codec, raw);
      if (found) yield found.value;
    }
  }

  /** Removes each entry as it is yielded; those that the loop does not reach stay. */
  drain(this: this & KeysCanBeReadBack, leading?: Leading): Generator<[K, V]> {
    return this.#pairs(leading, undefined, true);
  }

  clear(options?: ClearOptions): Cleared {
    return clearUnder(this.prefix, options);
  }

  clearPrefix(leading: Leading, options?: ClearOptions): Cleared {
    return clearUnder(this.#under(leading), options);
  }

  /** Moves an entry from where older hashers, one for each key, put it. Gives its value. */
  migrateKey(key: K, ...oldHashers: ((codec: scale.Codec<unknown>) => KeyPart<unknown>)[]): V | undefined {
    const parts = this.keys.parts.map(({ codec }, i) => {
      const hasher = oldHashers[i];
      if (!hasher)
        throw new Error(`${this.label} has ${this.keys.parts.length} keys: give a hasher for each`);
      return hasher(codec);
    });
    const [only] = parts;
    const old: Keys<unknown, never, boolean> = only && parts.length === 1 ? singleKey(only) : tupleKey(parts);
    const raw = old.hash(this.prefix, key);
    const found = this.readAs(this.codec, raw);
    if (!found) return undefined;
    this.writeRaw(raw, undefined);
    this.insert(key, found.value);
    return found.value;
  }

  #rewrite<Old>(raw: Uint8Array, old: scale.Codec<Old>, change: (value: Old) => V | undefined): void {
    const found = this.readAs(old, raw);
    if (found) this.write(raw, change(found.value));
  }

  /** Reads every entry as an older type and stores it anew. `undefined` removes it. */
  translate<Old>(
    this: this & KeysCanBeReadBack,
    old: scale.Codec<Old>,
    change: (key: K, value: Old) => V | undefined,
  ): void {
    for (const { raw, key } of this.#scan(undefined)) this.#rewrite(raw, old, (value) => change(key, value));
  }

  translateValues<Old>(old: scale.Codec<Old>, change: (value: Old) => V | undefined): void {
    for (const raw of keysUnder(this.prefix)) this.#rewrite(raw, old, change);
  }

  genesisField(): GenesisField<[K, V][]> {
    return {
      codec: scale.vec(scale.tuple(this.keys.codec, this.codec)),
      initial: () => [],
      store: (pairs) => {
        for (const [key, value] of pairs) this.insert(key, value);
      },
    };
  }

  entries(): StorageEntry[] {
    return [this.entry(this.keys.parts)];
  }

  protected verifyEntries(): number {
    let count = 0;
    for (const raw of keysUnder(this.prefix)) {
      this.verifyAt(raw);
      count++;
    }
    const { maxEntries = count } = this.notes;
    if (count > maxEntries) throw new Error(`${this.label} has ${count} entries, over its ${maxEntries}`);
    return count;
  }

  verify(): void {
    this.verifyEntries();
  }
}

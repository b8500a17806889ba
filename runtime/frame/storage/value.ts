import { copyBytes } from '../../../primitives/bytes.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { context } from '../context.ts';
import { type Attempt, attempt } from '../failure.ts';
import type { GenesisField } from '../genesis.ts';
import { transient } from '../transient.ts';
import { defaultQuery, errorQuery, Item, type Query, type StorageEntry } from './item.ts';

/** One value. A `change` callback returns the new value; if it throws, nothing is written. */
export class StorageValue<V, Absent extends undefined = undefined> extends Item<V, Absent> {
  #with<A extends undefined>(query: Query<V, A>): StorageValue<V, A> {
    const item = new StorageValue(this.codec, query);
    item.notes = this.notes;
    return item;
  }

  /** An absent value reads as `value`, or as the type's own default. */
  orDefault(value?: V): StorageValue<V, never> {
    return this.#with(defaultQuery(this.codec, value));
  }

  /** Reading an absent value fails with this error of the pallet. */
  orError<const Name extends string>(error: Name): StorageValue<V, never> & { readonly raises: Name } {
    return Object.assign(this.#with(errorQuery(error)), { raises: error });
  }

  hashedKey(): Uint8Array {
    return copyBytes(this.prefix);
  }

  exists(): boolean {
    return context().host.storageExists(this.prefix);
  }

  get(): V | Absent {
    return this.readOrAbsent(this.prefix);
  }

  /** What is stored, with no default or error in its place. */
  tryGet(): V | undefined {
    return this.read(this.prefix);
  }

  put(value: V): void {
    this.writeRaw(this.prefix, transient(this.codec, value));
  }

  /** As `put`, but `undefined` removes an optional value. */
  set(value: V | Absent): void {
    this.assign(this.prefix, value);
  }

  kill(): void {
    this.writeRaw(this.prefix, undefined);
  }

  take(): V | Absent {
    return this.taken(this.prefix);
  }

  mutate(change: (value: V | Absent) => V | Absent): V | Absent {
    return this.assign(this.prefix, change(this.get()));
  }

  /** As `mutate`, but absence is `undefined` both ways, even if there is a default. */
  mutateExists(change: (value: V | undefined) => V | undefined): V | undefined {
    return this.written(this.prefix, change(this.tryGet()));
  }

  /** As `mutate`, but a declared error is returned, not thrown. */
  tryMutate(change: (value: V | Absent) => V | Absent): Attempt<V | Absent> {
    return attempt(() => this.mutate(change));
  }

  tryMutateExists(change: (value: V | undefined) => V | undefined): Attempt<V | undefined> {
    return attempt(() => this.mutateExists(change));
  }

  /** Adds to a list without decoding it. */
  append<I>(this: StorageValue<I[], Absent>, item: NoInfer<I>): void {
    if (!this.appendAt(this.prefix, this.codec, item)) this.full();
  }

  /** Gives false if the bounded list is full. */
  tryAppend<I>(this: StorageValue<I[], Absent>, item: NoInfer<I>): boolean {
    return this.appendAt(this.prefix, this.codec, item);
  }

  /** A list's length, without decoding its items. */
  decodeLen<List extends unknown[] | Uint8Array>(this: StorageValue<List, Absent>): number {
    return this.lengthAt(this.prefix);
  }

  /** Reads what is stored as an older type and stores it anew. `undefined` removes it. */
  translate<Old>(old: scale.Codec<Old>, change: (value: Old) => V | undefined): void {
    const found = this.readAs(old, this.prefix);
    if (found) this.write(this.prefix, change(found.value));
  }

  genesisField(): GenesisField<V | Absent>;
  genesisField(): GenesisField<V | undefined> {
    const { fallback } = this.query;
    return {
      codec: fallback ? this.codec : scale.option(this.codec),
      initial: () => fallback && this.codec.decode(fallback()),
      store: (value) => this.write(this.prefix, value),
    };
  }

  entries(): StorageEntry[] {
    return [this.entry([])];
  }

  verify(): void {
    this.verifyAt(this.prefix);
  }
}

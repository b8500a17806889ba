import * as scale from '../../../primitives/scale/index.ts';
import { context } from '../context.ts';
import { defaultQuery, errorQuery, type Query, type StorageEntry, type StorageOwner } from './item.ts';
import { StorageMap } from './map.ts';
import type { Cleared, ClearOptions } from './raw.ts';
import { StorageValue } from './value.ts';

/** A map that keeps its number of entries in a second item, `CounterFor<Name>`. */
export class CountedMap<
  K,
  V,
  Absent extends undefined = undefined,
  Readable extends boolean = true,
> extends StorageMap<K, V, Absent, never, Readable> {
  readonly #counter = new StorageValue(scale.u32, defaultQuery(scale.u32, 0));

  protected override withQuery<A extends undefined>(query: Query<V, A>): CountedMap<K, V, A, Readable> {
    const item = new CountedMap(this.keys, this.codec, query);
    item.notes = this.notes;
    return item;
  }

  override orDefault(value?: V): CountedMap<K, V, never, Readable> {
    return this.withQuery(defaultQuery(this.codec, value));
  }

  override orError<const Name extends string>(
    error: Name,
  ): CountedMap<K, V, never, Readable> & { readonly raises: Name } {
    return Object.assign(this.withQuery(errorQuery(error)), { raises: error });
  }

  override bind(owner: StorageOwner, name: string): void {
    super.bind(owner, name);
    this.#counter.docs(`How many entries ${name} has.`).bind(owner, `CounterFor${name}`);
  }

  count(): number {
    return this.#counter.get();
  }

  #add(change: number): void {
    if (change !== 0) this.#counter.mutate((count) => Math.max(0, count + change));
  }

  protected override writeRaw(key: Uint8Array, bytes: Uint8Array | undefined): void {
    const existed = context().host.storageExists(key);
    super.writeRaw(key, bytes);
    this.#add(Number(bytes !== undefined) - Number(existed));
  }

  protected override appendRaw(key: Uint8Array, item: Uint8Array): void {
    const existed = context().host.storageExists(key);
    super.appendRaw(key, item);
    if (!existed) this.#add(1);
  }

  override clear(options?: ClearOptions): Cleared {
    const cleared = super.clear(options);
    this.#add(-cleared.removed);
    return cleared;
  }

  override entries(): StorageEntry[] {
    return [...super.entries(), ...this.#counter.entries()];
  }

  override verify(): void {
    const found = this.verifyEntries();
    if (found !== this.count())
      throw new Error(`${this.label} has ${found} entries but counts ${this.count()}`);
  }
}

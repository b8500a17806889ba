// What values and maps share: a name, a prefix, and typed access to the entry under a raw key.
// Every read decodes afresh, so its result is the caller's own to change.
import { toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { context } from '../context.ts';
import { createLog } from '../log.ts';
import { transient } from '../transient.ts';
import { zeroOf } from '../zero.ts';
import type { KeyPart } from './hashers.ts';
import { storagePrefix } from './raw.ts';

/** The bytes of the length of a list of one. */
const ONE_ITEM_PREFIX = 1;

const log = createLog('runtime::storage');

/** What `get` does when nothing is stored. `Absent` is `undefined` for an optional item, else `never`. */
export interface Query<V, Absent extends undefined> {
  absent(item: StorageItem): V | Absent;
  readonly isOptional?: boolean;
  /** The encoded default, if there is one. */
  readonly fallback?: () => Uint8Array;
}

export const optionalQuery: Query<never, undefined> = { absent: () => undefined, isOptional: true };

export function defaultQuery<V>(codec: scale.Codec<V>, declared: V | undefined): Query<V, never> {
  let encoded: Uint8Array | undefined;
  const fallback = () => {
    encoded ??= codec.encode(declared ?? zeroOf(codec));
    return encoded;
  };
  return { absent: () => codec.decode(fallback()), fallback };
}

export function errorQuery(name: string): Query<never, never> {
  return {
    absent(item) {
      throw item.owner.errors[name] ?? new Error(`${item.owner.name} declares no error ${name}`);
    },
  };
}

/** The list within any names that wrap it. A fixed array or a tuple is none: its bytes hold no length. */
function listIn({ type }: scale.Codec<unknown>): scale.TypeInfo | undefined {
  const { def, path, maxLength } = type;
  if (def.kind === 'sequence' || maxLength || path?.startsWith('BTree')) return type;
  const only = def.kind === 'composite' && def.fields.length === 1 ? def.fields[0] : undefined;
  return only && listIn(only.codec);
}

export interface StorageOwner {
  readonly name: string;
  readonly errors: Readonly<Record<string, unknown>>;
}

/** One line of the metadata. */
export interface StorageEntry {
  readonly name: string;
  readonly docs: string | undefined;
  readonly keys: readonly KeyPart<unknown>[];
  readonly codec: scale.Codec<unknown>;
  readonly fallback: (() => Uint8Array) | undefined;
}

/** A storage item as its pallet sees it, whatever its types. */
export interface StorageItem {
  readonly owner: StorageOwner;
  readonly name: string;
  bind(owner: StorageOwner, name: string): void;
  entries(): StorageEntry[];
  /** Throws if what is stored breaks the declaration: it does not decode, or there is too much of it. */
  verify(): void;
}

export abstract class Item<V, Absent extends undefined> implements StorageItem {
  readonly codec: scale.Codec<V>;
  protected readonly query: Query<V, Absent>;
  protected notes: { docs?: string; maxEntries?: number } = {};
  #place: { owner: StorageOwner; name: string } | undefined;
  #prefix: Uint8Array | undefined;

  constructor(codec: scale.Codec<V>, query: Query<V, Absent>) {
    this.codec = codec;
    this.query = query;
  }

  abstract entries(): StorageEntry[];
  abstract verify(): void;

  /** Text for the metadata. */
  docs(text: string): this {
    this.notes = { ...this.notes, docs: text };
    return this;
  }

  bind(owner: StorageOwner, name: string): void {
    if (this.#place) throw new Error(`${owner.name}.${name} is already declared as ${this.label}`);
    this.#place = { owner, name };
  }

  #placed() {
    if (!this.#place) throw new Error("A storage item must be listed in its pallet's `storage`");
    return this.#place;
  }

  get owner(): StorageOwner {
    return this.#placed().owner;
  }

  get name(): string {
    return this.#placed().name;
  }

  protected get label(): string {
    return `${this.owner.name}.${this.name}`;
  }

  protected get prefix(): Uint8Array {
    this.#prefix ??= storagePrefix(this.owner.name, this.name);
    return this.#prefix;
  }

  protected entry(keys: readonly KeyPart<unknown>[]): StorageEntry {
    return { name: this.name, docs: this.notes.docs, keys, codec: this.codec, fallback: this.query.fallback };
  }

  /** Bytes that do not decode are logged and give `undefined`. */
  protected decoded<T>(key: Uint8Array, decode: () => T): T | undefined {
    try {
      return decode();
    } catch (error) {
      log.error(this.#undecodable(key, error));
      return undefined;
    }
  }

  #undecodable(key: Uint8Array, error: unknown): string {
    if (!(error instanceof scale.ScaleError)) throw error;
    return `${this.label} does not decode at ${toHex(key)}: ${error.message}`;
  }

  /** In a box, since a stored `None` is a value too. */
  protected readAs<T>(codec: scale.Codec<T>, key: Uint8Array): { value: T } | undefined {
    const bytes = context().host.storageGet(key);
    return bytes && this.decoded(key, () => ({ value: codec.decode(bytes) }));
  }

  protected read(key: Uint8Array): V | undefined {
    return this.readAs(this.codec, key)?.value;
  }

  protected readOrAbsent(key: Uint8Array): V | Absent {
    const bytes = context().host.storageGet(key);
    try {
      if (bytes) return this.codec.decode(bytes);
    } catch (error) {
      log.error(this.#undecodable(key, error));
    }
    return this.query.absent(this);
  }

  /** Every write passes through here or `appendRaw`. The bytes may be `transient`: hand them on first. */
  protected writeRaw(key: Uint8Array, bytes: Uint8Array | undefined): void {
    if (bytes) context().host.storageSet(key, bytes);
    else context().host.storageClear(key);
  }

  protected appendRaw(key: Uint8Array, item: Uint8Array): void {
    context().host.storageAppend(key, item);
  }

  protected write(key: Uint8Array, value: V | undefined): void {
    this.writeRaw(key, value === undefined ? undefined : transient(this.codec, value));
  }

  protected taken(key: Uint8Array): V | Absent {
    const value = this.readOrAbsent(key);
    this.writeRaw(key, undefined);
    return value;
  }

  /** As `write`, but only an optional item is removed by `undefined`, which a forgotten `return` also gives. */
  protected assign(key: Uint8Array, value: V | Absent): V | Absent {
    if (this.query.isOptional) this.write(key, value);
    else this.writeRaw(key, transient<V | Absent>(this.codec, value));
    return value;
  }

  protected written(key: Uint8Array, value: V | undefined): V | undefined {
    this.write(key, value);
    return value;
  }

  #list(): scale.TypeInfo {
    const list = listIn(this.codec);
    if (!list) throw new Error(`${this.label} has a fixed length: append and decodeLen are for lists`);
    return list;
  }

  protected lengthAt(key: Uint8Array): number {
    this.#list();
    const bytes = context().host.storageGet(key) ?? this.query.fallback?.();
    return (bytes && this.decoded(key, () => new scale.Reader(bytes).compactU32())) ?? 0;
  }

  /** Gives false, and writes nothing, if a bounded list is full. */
  protected appendAt<I>(key: Uint8Array, list: scale.Codec<I[]>, item: I): boolean {
    const { maxLength, path } = this.#list();
    if (maxLength && this.lengthAt(key) >= maxLength()) return false;
    if (path?.startsWith('BTree')) throw new Error(`${this.label} is sorted: use mutate, not append`);
    const fallback = this.query.fallback?.();
    if (fallback?.[0] && !context().host.storageExists(key)) {
      this.writeRaw(key, list.encode([...list.decode(fallback), item]));
    } else this.appendRaw(key, transient(list, [item], ONE_ITEM_PREFIX));
    return true;
  }

  protected full(): never {
    throw new Error(`${this.label} is full: use tryAppend where that can happen`);
  }

  protected verifyAt(key: Uint8Array): void {
    const bytes = context().host.storageGet(key);
    try {
      if (bytes) this.codec.decode(bytes);
    } catch (error) {
      throw new Error(this.#undecodable(key, error));
    }
  }
}

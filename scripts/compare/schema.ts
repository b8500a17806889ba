// Encodes and decodes `Value`s by a runtime's own metadata. polkadot-js does this too, but would take most of a run's time.
import { decAnyMetadata, unifyMetadata, type V14Lookup } from '@polkadot-api/substrate-bindings';
import { hexOf } from '../../node/chain/state/key-text.ts';
import { prefixOf } from '../../node/service/well-known.ts';
import { bytesKey, concatBytes, keyBytes } from '../../primitives/bytes.ts';
import { blake2_128, blake2_256, twox_64 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import { Reader, Writer } from '../../primitives/scale/index.ts';
import { at, hashOf, isList, show, type Value, variantOf } from './value.ts';

type Members = readonly { name?: string | undefined; type: number }[];

export interface Item {
  /** Such as `Staking.Ledger`. */
  readonly name: string;
  readonly prefix: Uint8Array;
  readonly keys: readonly { hasher: string; type: number }[];
  readonly type: number;
  readonly fallback: Uint8Array | undefined;
}

const PREFIX_BYTES = 32;
const HASHERS: Record<string, { length: number; hash(key: Uint8Array): Uint8Array }> = {
  Twox64Concat: { length: 8, hash: twox_64 },
  Blake2128Concat: { length: 16, hash: blake2_128 },
  Identity: { length: 0, hash: () => new Uint8Array(0) },
};

/** The runtime lacks something that the comparison needs. */
export class Unsupported extends Error {}

function lacks(what: string): never {
  throw new Unsupported(`The runtime has no ${what}`);
}

const hasherNamed = (name: string) => HASHERS[name] ?? lacks(`readable keys under the hasher ${name}`);
const isWrapper = (members: Members) => members.length === 1 && members[0]?.name === undefined;

export class Schema {
  readonly #types: V14Lookup;
  readonly #pallets: ReturnType<typeof unifyMetadata>['pallets'];
  readonly #items = new Map<string, Item>();
  readonly #itemsByPrefix = new Map<string, Item>();
  readonly #callType: number;
  /** The calls whose hashes were encoded, so that those hashes decode to the same on both sides. */
  readonly #hashed = new Map<string, Value>();

  constructor(metadata: Uint8Array) {
    ({ lookup: this.#types, pallets: this.#pallets } = unifyMetadata(decAnyMetadata(metadata)));
    this.#callType = this.#types.find(({ path }) => path.at(-1) === 'RuntimeCall')?.id ?? lacks('calls');
    for (const pallet of this.#pallets) {
      for (const { name, type, modifier, fallback } of pallet.storage?.items ?? []) {
        const item = {
          name: `${pallet.name}.${name}`,
          prefix: prefixOf(pallet.name, name),
          keys: type.tag === 'map' ? this.#keyParts(type.value.hashers, type.value.key) : [],
          type: type.tag === 'map' ? type.value.value : type.value,
          fallback: modifier === 1 ? fromHex(fallback) : undefined,
        };
        this.#items.set(item.name, item);
        this.#itemsByPrefix.set(bytesKey(item.prefix), item);
      }
    }
  }

  forgetHashes(): void {
    this.#hashed.clear();
  }

  hasPallet(name: string): boolean {
    return this.#pallets.some((pallet) => pallet.name === name);
  }

  hasItem(name: string): boolean {
    return this.#items.has(name);
  }

  item(name: string): Item {
    return this.#items.get(name) ?? lacks(`storage item ${name}`);
  }

  itemAt(key: string): Item | undefined {
    return this.#itemsByPrefix.get(key.slice(0, PREFIX_BYTES));
  }

  /** Such as `Staking.Bonded`. */
  eventNames(): string[] {
    return this.#pallets.flatMap(({ name, events }) => {
      const def = events && this.#type(events.type).def;
      return def?.tag === 'variant' ? def.value.map((event) => `${name}.${event.name}`) : [];
    });
  }

  constant(pallet: string, name: string): Value {
    const found = this.#pallets
      .find((one) => one.name === pallet)
      ?.constants.find((one) => one.name === name);
    return found ? this.decode(found.type, fromHex(found.value)) : lacks(`constant ${pallet}.${name}`);
  }

  /** In `bytesKey` form. With fewer parts than the item has, it is a prefix. */
  key({ prefix, keys }: Item, parts: readonly Value[]): string {
    const hashed = keys.slice(0, parts.length).flatMap(({ hasher, type }, index) => {
      const encoded = this.encode(type, parts[index] ?? []);
      return [hasherNamed(hasher).hash(encoded), encoded];
    });
    return bytesKey(concatBytes(prefix, ...hashed));
  }

  partsOf({ keys }: Item, key: string): Value[] {
    const reader = new Reader(keyBytes(key.slice(PREFIX_BYTES)));
    return keys.map(({ hasher, type }) => {
      reader.bytes(hasherNamed(hasher).length);
      return this.#read(reader, type);
    });
  }

  encodeCall(call: Value): Uint8Array {
    return this.encode(this.#callType, call);
  }

  encode(type: number, value: Value): Uint8Array {
    const writer = new Writer();
    this.#write(writer, type, value);
    return writer.finish();
  }

  decode(type: number, bytes: Uint8Array): Value {
    const reader = new Reader(bytes);
    const value = this.#read(reader, type);
    reader.expectEnd();
    return value;
  }

  #type(id: number): V14Lookup[number] {
    return this.#types[id] ?? lacks(`type ${id}`);
  }

  #keyParts(hashers: readonly { tag: string }[], key: number): Item['keys'] {
    const { def } = this.#type(key);
    const types = hashers.length > 1 && def.tag === 'tuple' ? def.value : [key];
    return hashers.map(({ tag }, index) => ({ hasher: tag, type: types[index] ?? key }));
  }

  #isByte(id: number): boolean {
    const { def } = this.#type(id);
    return def.tag === 'primitive' && def.value.tag === 'u8';
  }

  #read(reader: Reader, id: number): Value {
    const { def, path } = this.#type(id);
    switch (def.tag) {
      case 'primitive':
        if (def.value.tag === 'bool') return reader.u8() === 1;
        if (def.value.tag === 'str') return toHex(reader.bytes(reader.compactU32()));
        return reader
          .bytes(widthOf(def.value.tag))
          .reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
      case 'compact':
        return reader.compactBig(16);
      case 'array':
        return this.#readItems(reader, def.value.type, def.value.len);
      case 'sequence':
        return this.#readItems(reader, def.value, reader.compactU32());
      case 'tuple':
        return def.value.map((type) => this.#read(reader, type));
      case 'composite':
        return path.at(-1) === 'ModuleError' ? this.#readError(reader) : this.#readMembers(reader, def.value);
      case 'variant': {
        const index = reader.u8();
        const { name, fields } =
          def.value.find((one) => one.index === index) ?? lacks(`variant ${index} of ${id}`);
        return fields.length === 0 ? name : { [name]: this.#readMembers(reader, fields) };
      }
      default:
        return lacks(`readable form of type ${id}`);
    }
  }

  #readItems(reader: Reader, type: number, length: number): Value {
    if (!this.#isByte(type)) return Array.from({ length }, () => this.#read(reader, type));
    const hex = `0x${hexOf(reader.bytes(length))}`;
    return this.#hashed.get(hex) ?? hex;
  }

  #readMembers(reader: Reader, members: Members): Value {
    const values = members.map(({ type }) => this.#read(reader, type));
    if (isWrapper(members)) return values[0] ?? [];
    if (members[0]?.name === undefined) return values;
    return Object.fromEntries(values.map((value, index) => [members[index]?.name, value]));
  }

  /** By name, such as `Staking.NotStash`. */
  #readError(reader: Reader): Value {
    const index = reader.u8();
    const pallet = this.#pallets.find((one) => one.index === index);
    const error = this.#read(
      new Reader(reader.bytes(4)),
      pallet?.errors?.type ?? lacks(`errors at ${index}`),
    );
    return `${pallet?.name}.${show(error)}`;
  }

  #write(writer: Writer, id: number, value: Value): void {
    const { def } = this.#type(id);
    switch (def.tag) {
      case 'primitive': {
        const number = BigInt(typeof value === 'object' ? lacks(`number like ${show(value)}`) : value);
        const width = def.value.tag === 'bool' ? 1 : widthOf(def.value.tag);
        for (let byte = 0; byte < width; byte++) writer.u8(Number((number >> BigInt(8 * byte)) & 255n));
        break;
      }
      case 'compact':
        writer.compactBig(typeof value === 'bigint' ? value : lacks(`number like ${show(value)}`));
        break;
      case 'array':
      case 'sequence': {
        const items = isList(value) ? value : this.#bytesOf(value);
        if (def.tag === 'sequence') writer.compactU32(items.length);
        if (items instanceof Uint8Array) writer.bytes(items);
        else
          for (const item of items)
            this.#write(writer, def.tag === 'array' ? def.value.type : def.value, item);
        break;
      }
      case 'tuple':
        for (const [index, type] of def.value.entries()) this.#write(writer, type, memberOf(value, index));
        break;
      case 'composite':
        this.#writeMembers(writer, def.value, value);
        break;
      case 'variant': {
        const [name, inner] = variantOf(value);
        const { index, fields } =
          def.value.find((one) => one.name === name) ?? lacks(`call or variant ${name}`);
        writer.u8(index);
        this.#writeMembers(writer, fields, inner);
        break;
      }
      default:
        lacks(`writable form of type ${id}`);
    }
  }

  #writeMembers(writer: Writer, members: Members, value: Value): void {
    for (const [index, { name, type }] of members.entries()) {
      const member = isWrapper(members) ? value : memberOf(value, name ?? index);
      // The runtime may hash a call that another carries.
      if (type === this.#callType) this.#bytesOf(hashOf(member));
      this.#write(writer, type, member);
    }
  }

  #bytesOf(value: Value): Uint8Array {
    if (typeof value === 'string') return new Uint8Array(Buffer.from(value.slice(2), 'hex'));
    const hash = blake2_256(this.encodeCall(memberOf(value, 'hashOf')));
    this.#hashed.set(toHex(hash), value);
    return hash;
  }
}

const widthOf = (primitive: string) => Number(primitive.slice(1)) / 8;

function memberOf(value: Value, name: string | number): Value {
  return at(value, name) ?? lacks(`form of ${show(value)} without ${name}`);
}

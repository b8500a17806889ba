// Encodes a user's JSON as a type of the chain's metadata. Import it lazily.
//
// polkadot-js does the encoding, and is too forgiving for it: it stores a zero for a field that it does not
// know, for an empty string and for most values of the wrong kind, and it pads or cuts hex. So each value is
// first checked against its type here.
import type { SiField, SiLookupTypeId } from '@polkadot/types/interfaces';
import type { Codec, Registry } from '@polkadot/types/types';
import { AbstractInt, Compact, Option, Struct } from '@polkadot/types-codec';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import * as p from '../../../rpc/params.ts';
import { likelyMisread } from './hex-number.ts';

const NUMBER_TEXT = /^(0x[\da-fA-F]+|\s*-?\d[\d\s]*)$/;
/** polkadot-js reads hex for these as what they wrap, and not as their encoding. */
const WRAPPING_VARIANTS = new Set(['MultiAddress', 'Data']);

const bare = (name: string) => name.replaceAll('_', '').toLowerCase();
const isHex = (given: unknown): given is string => typeof given === 'string' && given.startsWith('0x');

export function named<T>(items: Readonly<Record<string, T>>, name: string, path: string, kind: string): T {
  const found = Object.entries(items).find(([known]) => bare(known) === bare(name));
  if (found) return found[1];
  throw invalidParam(
    path,
    `has ${p.quote(name)}, which is no ${kind}; there are ${Object.keys(items).join(', ')}`,
  );
}

export function encoding<T>(path: string, encode: () => T): T {
  try {
    return encode();
  } catch (error) {
    throw invalidParam(path, `does not fit its type: ${messageOf(error).slice(0, 500)}`);
  }
}

function checkedNumber(given: unknown, path: string): unknown {
  // polkadot-js also takes an object around one number, and objects for a few types such as a vote.
  const isWrapped = p.isRecord(given) && Object.values(given).some((part) => part !== '' && part !== null);
  const isNumber = typeof given === 'number' || (typeof given === 'string' && NUMBER_TEXT.test(given));
  return isNumber || isWrapped ? given : p.refuse(path, 'a whole number, or a string of its digits', given);
}

/** Metadata from before version 14 describes no type, so a value is held against what polkadot-js made of it. */
function checkAsRead(read: Codec, given: unknown, path: string): void {
  if (read instanceof AbstractInt || read instanceof Compact) checkedNumber(given, path);
  else if (read instanceof Boolean) p.boolean(given, path);
  else if (read instanceof Uint8Array && given === '') p.refuse(path, 'hex, an address or text', given);
  else if (read instanceof Option) {
    if (read.isSome) checkAsRead(read.unwrap(), given, path);
  } else if (read instanceof Struct && p.isRecord(given)) {
    for (const [key, value] of Object.entries(given)) {
      const field = read.get(key);
      if (!field)
        throw invalidParam(
          path,
          `has ${p.quote(key)}, which is no field; there are ${read.defKeys.join(', ')}`,
        );
      checkAsRead(field, value, `${path}.${key}`);
    }
  } else if (Array.isArray(read) && Array.isArray(given)) {
    for (const [index, item] of read.entries()) checkAsRead(item, given[index], `${path}[${index}]`);
  }
}

export class JsonValues {
  readonly #registry: Registry;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  /** A whole item, for which hex stands for the encoded value. `stored` gives what the item holds now. */
  encode(
    type: SiLookupTypeId,
    given: unknown,
    path: string,
    stored: () => Uint8Array | undefined,
  ): Uint8Array {
    if (!isHex(given)) return this.#encode(type, this.checked(type, given, path), path);
    const raw = this.#raw(type, given, path);
    const integer = this.#integerIn(type);
    const misread = integer && likelyMisread(raw, integer.startsWith('I'), stored());
    if (!misread) return raw;
    throw invalidParam(
      path,
      `is hex, which here stands for the encoded bytes and so for "${misread.asBytes}", but it looks like the number "${misread.asNumber}". Write the one that you mean in decimal`,
    );
  }

  /** The value with its fields named as the metadata names them. */
  checked(type: SiLookupTypeId, given: unknown, path: string): unknown {
    const { def, path: typePath } = this.#registry.lookup.getSiType(type);
    if (def.isHistoricMetaCompat) {
      const registry = this.#registry;
      const read = encoding(path, () => registry.createTypeUnsafe(registry.createLookupType(type), [given]));
      checkAsRead(read, given, path);
      return given;
    }
    if (def.isPrimitive && def.asPrimitive.isBool) return p.boolean(given, path);
    if (this.#integerIn(type) || def.isCompact) return checkedNumber(given, path);
    const wrapped = this.#wrappedBy(type);
    if (wrapped) return this.checked(wrapped, given, path);
    const name = typePath.at(-1)?.toString() ?? '';
    if (def.isVariant && name === 'Option') {
      const inner = def.asVariant.variants[1]?.fields[0]?.type;
      return inner && given !== null ? this.checked(inner, given, path) : given;
    }
    const item = def.isSequence ? def.asSequence.type : def.isArray ? def.asArray.type : undefined;
    const length = def.isArray ? def.asArray.len.toNumber() : undefined;
    if (item && this.#isByte(item) && !Array.isArray(given)) return checkedBytes(given, length, path);
    if (isHex(given) && !def.isPrimitive && !def.isBitSequence && !WRAPPING_VARIANTS.has(name)) {
      this.#raw(type, given, path);
      return given;
    }
    if (def.isComposite) return this.#checkedFields(def.asComposite.fields, given, path);
    if (def.isTuple) return this.#checkedTuple(def.asTuple, given, path);
    if (def.isVariant) return this.#checkedVariant(type, given, path);
    return item ? this.#checkedList(item, length, given, path) : given;
  }

  #encode(type: SiLookupTypeId, value: unknown, path: string): Uint8Array {
    const registry = this.#registry;
    return encoding(path, () => registry.createTypeUnsafe(registry.createLookupType(type), [value]).toU8a());
  }

  #raw(type: SiLookupTypeId, hex: string, path: string): Uint8Array {
    const raw = p.bytes(hex, path);
    // Only a round trip shows a misfit.
    if (bytesEqual(this.#encode(type, raw, path), raw)) return raw;
    const hint = this.#integerIn(type) && raw.length > 0 ? `. For the number, write "${BigInt(hex)}"` : '';
    throw invalidParam(
      path,
      `is hex, which stands for the encoded value, and is no encoding of its type${hint}`,
    );
  }

  /** The one unnamed field of a type such as `Perbill` or `BoundedVec`. */
  #wrappedBy(type: SiLookupTypeId): SiLookupTypeId | undefined {
    const { def } = this.#registry.lookup.getSiType(type);
    const [first, second] = def.isComposite ? def.asComposite.fields : [];
    return first?.name.isNone && !second ? first.type : undefined;
  }

  /** Such as `U128`, for that type or one that only wraps it. */
  #integerIn(type: SiLookupTypeId): string | undefined {
    const { def } = this.#registry.lookup.getSiType(type);
    if (def.isPrimitive) return /^[UI]\d+$/.exec(def.asPrimitive.type)?.[0];
    const wrapped = this.#wrappedBy(type);
    return wrapped && this.#integerIn(wrapped);
  }

  #isByte(type: SiLookupTypeId): boolean {
    const { def } = this.#registry.lookup.getSiType(type);
    return def.isPrimitive && def.asPrimitive.isU8;
  }

  #checkedVariant(type: SiLookupTypeId, given: unknown, path: string): unknown {
    if (typeof given === 'number' || (typeof given === 'string' && given !== '')) return given;
    const { variants } = this.#registry.lookup.getSiType(type).def.asVariant;
    const [only, ...others] = p.isRecord(given) ? Object.entries(given) : [];
    if (!only || others.length > 0) throw invalidParam(path, 'must name one variant');
    const byName = Object.fromEntries(Array.from(variants, (each) => [each.name.toString(), each]));
    const { name, fields } = named(byName, only[0], path, 'variant');
    return { [name.toString()]: this.#checkedFields(fields, only[1], `${path}.${only[0]}`) };
  }

  #checkedFields(fields: readonly SiField[], given: unknown, path: string): unknown {
    const [first] = fields;
    if (fields.length === 1 && first?.name.isNone) return this.checked(first.type, given, path);
    if (!p.isRecord(given)) {
      const types = Array.from(fields, ({ type }) => type);
      return this.#checkedTuple(types, given, path);
    }
    const byName = Object.fromEntries(Array.from(fields, (field) => [field.name.toString(), field]));
    return Object.fromEntries(
      Object.entries(given).map(([key, value]) => {
        const { name, type } = named(byName, key, path, 'field');
        return [name.toString(), this.checked(type, value, `${path}.${key}`)];
      }),
    );
  }

  #checkedTuple(types: readonly SiLookupTypeId[], given: unknown, path: string): unknown {
    const [first] = types;
    if (!first || given === null || isHex(given)) return given;
    if (!Array.isArray(given)) {
      if (types.length === 1 && given !== '') return given;
      return p.refuse(path, `its ${types.length} fields, by name or as a list`, given);
    }
    return given.map((item, index) => {
      const type = types[index];
      if (!type) throw invalidParam(path, `has ${given.length} items, and its type takes ${types.length}`);
      return this.checked(type, item, `${path}[${index}]`);
    });
  }

  #checkedList(item: SiLookupTypeId, length: number | undefined, given: unknown, path: string): unknown {
    const { def } = this.#registry.lookup.getSiType(item);
    const [keyType, valueType, third] = def.isTuple ? def.asTuple : [];
    // A map is a list of pairs, which polkadot-js writes as an object.
    if (p.isRecord(given) && keyType && valueType && !third) {
      const entries = Object.entries(given).map(([key, value]) => {
        if (key === '') p.refuse(path, 'a map with no empty key', key);
        return [key, this.checked(valueType, value, `${path}.${key}`)];
      });
      return Object.fromEntries(entries);
    }
    if (given === null) return given;
    if (!Array.isArray(given)) return p.refuse(path, 'an array', given);
    if (length !== undefined && given.length > length) {
      throw invalidParam(path, `has ${given.length} items, and its type takes ${length}`);
    }
    return given.map((each, index) => this.checked(item, each, `${path}[${index}]`));
  }
}

/** Hex, an address or text. `length` is that of a type with a fixed one. */
function checkedBytes(given: unknown, length: number | undefined, path: string): unknown {
  if (given === null && length === undefined) return given;
  const expected = length === undefined ? 'hex or text' : `${length} bytes, in hex or as an address`;
  if (typeof given !== 'string' || (given === '' && length)) return p.refuse(path, expected, given);
  if (!isHex(given)) return given;
  const bytes = p.bytes(given, path);
  return length === undefined || bytes.length === length ? given : p.refuse(path, expected, given);
}

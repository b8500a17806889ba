// Reads JSON as any type, in the forms that Substrate's chain specs use. It follows the type's description
// to its SCALE bytes, and the codec then reads those, so every check that a codec makes applies.
import { utf8Encode } from '../../../primitives/bytes.ts';
import { Ss58Error, ss58Decode } from '../../../primitives/crypto/ss58.ts';
import { fromHex, isHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { closestName } from '../../../primitives/spelling.ts';
import { hashing } from '../hashing.ts';
import { snakeCase } from '../names.ts';
import {
  ConfigError,
  childPath,
  fieldAt,
  isObject,
  type Json,
  objectAt,
  refuseType,
  refuseUnknownKeys,
} from './json.ts';
import { integerOf, isByte, isUnit, U256_PATH } from './shapes.ts';

const MAX_CONFIG_DEPTH = 64;
const INTEGER = /^(-?\d{1,80}|0x[0-9a-fA-F]{1,64})$/;

function readInteger(json: Json, path: string, name: string): bigint {
  const isInteger = typeof json === 'string' ? INTEGER.test(json) : Number.isSafeInteger(json);
  if (!isInteger || typeof json === 'object')
    return refuseType(path, `an integer (${name}), every digit written out`, json);
  const value = BigInt(json);
  const bits = Number(name.slice(1));
  if (value !== (name[0] === 'u' ? BigInt.asUintN(bits, value) : BigInt.asIntN(bits, value))) {
    throw new ConfigError(path, `${value} does not fit a ${name}`);
  }
  return value;
}

function readBytes(text: string, path: string, length: number | undefined): Uint8Array {
  if (isHex(text)) return fromHex(text);
  if (text.startsWith('0x')) return refuseType(path, 'an even number of hex digits', text);
  if (length !== 32 && length !== 33) return utf8Encode(text);
  try {
    return ss58Decode(text, hashing.blake2_512).publicKey;
  } catch (error) {
    if (error instanceof Ss58Error) throw new ConfigError(path, `not an address or hex: ${error.message}`);
    throw error;
  }
}

function listAt(json: Json, path: string, length?: number): Json[] {
  if (Array.isArray(json) && (length === undefined || json.length === length)) return json;
  return refuseType(path, length === undefined ? 'a list' : `a list of ${length}`, json);
}

class Transcoder {
  writer = new scale.Writer(64);
  /** Whether each part is decoded as it is written, to find the one that a codec refuses. */
  readonly #checksParts: boolean;
  #depth = 0;

  constructor(checksParts: boolean) {
    this.#checksParts = checksParts;
  }

  value(codec: scale.Codec<unknown>, json: Json, path: string): void {
    if (++this.#depth > MAX_CONFIG_DEPTH) {
      throw new ConfigError(path, `values are nested more than ${MAX_CONFIG_DEPTH} deep`);
    }
    const whole = this.writer;
    try {
      if (this.#checksParts) this.writer = new scale.Writer(64);
      this.#byType(codec, json, path);
      if (this.#checksParts) {
        const part = this.writer.finish();
        codec.decode(part);
        whole.bytes(part);
        this.writer = whole;
      }
    } catch (error) {
      throw error instanceof scale.ScaleError ? new ConfigError(path, error.message) : error;
    }
    this.#depth--;
  }

  #byType(codec: scale.Codec<unknown>, json: Json, path: string): void {
    const { def, path: typePath } = codec.type;
    if (typePath === U256_PATH) scale.u256.write(this.writer, readInteger(json, path, 'u256'));
    else if (def.kind === 'primitive') this.#primitive(def.primitive, json, path);
    else if (def.kind === 'compact' && isUnit(def.inner)) this.#items([], json, path);
    else if (def.kind === 'compact') this.writer.compactBig(readInteger(json, path, integerOf(def.inner)));
    else if (def.kind === 'sequence') this.#list(def.item, undefined, json, path);
    else if (def.kind === 'array') this.#list(def.item, def.length, json, path);
    else if (def.kind === 'tuple') this.#items(def.items, json, path);
    else if (def.kind === 'variant') this.#variant(def.variants, typePath === 'Option', json, path);
    else if (typePath?.startsWith('BTree') && def.fields[0]) {
      codec.write(this.writer, fromJson(def.fields[0].codec, json, path));
    } else if (typePath?.endsWith('::SessionKeys')) this.#sessionKeys(def.fields, json, path);
    else this.#fields(def.fields, json, path);
  }

  #primitive(name: scale.Primitive, json: Json, path: string): void {
    if (name === 'bool') {
      scale.bool.write(
        this.writer,
        typeof json === 'boolean' ? json : refuseType(path, 'true or false', json),
      );
    } else if (name === 'str') {
      scale.str.write(this.writer, typeof json === 'string' ? json : refuseType(path, 'text', json));
    } else {
      const end = this.writer.length + Number(name.slice(1)) / 8;
      scale.u128.write(this.writer, BigInt.asUintN(128, readInteger(json, path, name)));
      this.writer.length = end;
    }
  }

  #list(item: scale.Codec<unknown>, length: number | undefined, json: Json, path: string): void {
    if (isByte(item) && !Array.isArray(json)) {
      if (typeof json !== 'string')
        refuseType(path, length === 32 ? 'an address or hex' : 'hex or text', json);
      (length === undefined ? scale.bytes : scale.fixedBytes(length)).write(
        this.writer,
        readBytes(json, path, length),
      );
      return;
    }
    const items = listAt(json, path, length);
    if (length === undefined) this.writer.compactU32(items.length);
    for (const [i, value] of items.entries()) this.value(item, value, childPath(path, i));
  }

  #items(codecs: readonly scale.Codec<unknown>[], json: Json, path: string): void {
    const items = listAt(json ?? [], path, codecs.length);
    for (const [i, codec] of codecs.entries()) this.value(codec, items[i] ?? null, childPath(path, i));
  }

  #fields(fields: readonly scale.Field[], json: Json, path: string): void {
    const [first] = fields;
    if (first?.name === undefined) {
      if (first && fields.length === 1) this.value(first.codec, json, path);
      else
        this.#items(
          fields.map(({ codec }) => codec),
          json,
          path,
        );
      return;
    }
    const object = objectAt(json, path);
    const names = fields.map(({ name = '' }) => name);
    refuseUnknownKeys(object, path, names, names.map(snakeCase));
    for (const { name = '', codec } of fields) {
      const key = Object.hasOwn(object, snakeCase(name)) ? snakeCase(name) : name;
      if (key !== name && Object.hasOwn(object, name))
        throw new ConfigError(childPath(path, key), `it is also given as ${name}`);
      const value = fieldAt(object, key);
      if (value === undefined && codec.type.path !== 'Option')
        throw new ConfigError(childPath(path, key), 'it is missing');
      this.value(codec, value ?? null, childPath(path, key));
    }
  }

  /** Tools such as Zombienet give a validator the keys of every runtime that they know. A typing error is no such key. */
  #sessionKeys(fields: readonly scale.Field[], json: Json, path: string): void {
    const names = fields.map(({ name = '' }) => name);
    const meant = Object.entries(objectAt(json, path)).filter(([key]) => closestName(key, names));
    this.#fields(fields, Object.fromEntries(meant), path);
  }

  #variant(variants: readonly scale.Variant[], isOption: boolean, json: Json, path: string): void {
    if (isOption) {
      this.writer.u8(json === null ? 0 : 1);
      if (json !== null) this.#fields(variants[1]?.fields ?? [], json, path);
      return;
    }
    const entries = isObject(json) ? Object.entries(json) : [[json, null] as const];
    const [name, payload = null] = entries[0] ?? [];
    const chosen = entries.length === 1 ? variants.find((variant) => variant.name === name) : undefined;
    if (!chosen) refuseType(path, `one of ${variants.map(({ name }) => name).join(', ')}`, name ?? json);
    this.writer.u8(chosen.index);
    this.#fields(chosen.fields, payload, childPath(path, chosen.name));
  }
}

export function fromJson<T>(codec: scale.Codec<T>, json: Json, path: string): T {
  const transcoder = new Transcoder(false);
  transcoder.value(codec, json, path);
  try {
    return codec.decode(transcoder.writer.finish());
  } catch (error) {
    if (error instanceof scale.ScaleError) new Transcoder(true).value(codec, json, path);
    throw error;
  }
}

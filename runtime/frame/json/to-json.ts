// Writes any value as the JSON that `fromJson` reads back.
import { toHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Json } from './json.ts';
import { isByte, isUnit, U256_PATH } from './shapes.ts';

/** `parseJson` reads integers of up to 15 digits as numbers. */
const LONGEST_NUMBER = 15;

function plain(value: bigint | number | boolean | string): Json {
  if (typeof value !== 'bigint') return value;
  const digits = value.toString();
  return digits.length > LONGEST_NUMBER ? digits : Number(value);
}

function readList(reader: scale.Reader, item: scale.Codec<unknown>, length: number): Json {
  return isByte(item) ? toHex(reader.bytes(length)) : Array.from({ length }, () => read(reader, item));
}

function readFields(reader: scale.Reader, fields: readonly scale.Field[]): Json {
  const values = fields.map(({ name, codec }) => [name, read(reader, codec)] as const);
  const [first] = values;
  if (first?.[0] !== undefined) return Object.fromEntries(values);
  return first && values.length === 1 ? first[1] : values.map(([, value]) => value);
}

const PRIMITIVES: Record<scale.Primitive, scale.Codec<bigint | number | boolean | string>> = {
  bool: scale.bool,
  str: scale.str,
  u8: scale.u8,
  u16: scale.u16,
  u32: scale.u32,
  u64: scale.u64,
  u128: scale.u128,
  i8: scale.i8,
  i16: scale.i16,
  i32: scale.i32,
  i64: scale.i64,
  i128: scale.i128,
};

function read(reader: scale.Reader, { type: { def, path } }: scale.Codec<unknown>): Json {
  if (path === U256_PATH) return plain(scale.u256.read(reader));
  switch (def.kind) {
    case 'primitive':
      return plain(PRIMITIVES[def.primitive].read(reader));
    case 'compact':
      return isUnit(def.inner) ? [] : plain(scale.compactU128.read(reader));
    case 'sequence':
      return readList(reader, def.item, reader.compactU32());
    case 'array':
      return readList(reader, def.item, def.length);
    case 'tuple':
      return def.items.map((item) => read(reader, item));
    case 'composite':
      return readFields(reader, def.fields);
    case 'variant': {
      const index = reader.u8();
      const chosen = def.variants.find((variant) => variant.index === index);
      if (!chosen) throw new Error(`The description of ${path} has no variant ${index}`);
      if (path === 'Option') return index === 0 ? null : readFields(reader, chosen.fields);
      return chosen.fields.length === 0 ? chosen.name : { [chosen.name]: readFields(reader, chosen.fields) };
    }
  }
}

export function toJson<T>(codec: scale.Codec<T>, value: T): Json {
  return read(new scale.Reader(codec.encode(value)), codec);
}

import { utf8Decode, utf8Encode } from '../bytes.ts';
import { type Codec, custom } from './codec.ts';
import { ScaleError } from './error.ts';
import type { Reader } from './reader.ts';
import type { Primitive, TypeInfo } from './type-info.ts';
import type { Writer } from './writer.ts';

const U32_MAX = 0xffff_ffff;
const U64_MAX = (1n << 64n) - 1n;
const U128_MAX = (1n << 128n) - 1n;
const U256_MAX = (1n << 256n) - 1n;

function primitive(name: Primitive): () => TypeInfo {
  return () => ({ def: { kind: 'primitive', primitive: name } });
}

function checkNumber(value: number, min: number, max: number, name: string): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new ScaleError(`The ${typeof value} ${String(value)} is not a ${name}`);
}

function checkBigint(value: bigint, min: bigint, max: bigint, name: string): bigint {
  if (typeof value === 'bigint' && value >= min && value <= max) return value;
  throw new ScaleError(`The ${typeof value} ${String(value)} is not a ${name}`);
}

function write128(writer: Writer, value: bigint): void {
  writer.u64(value);
  writer.u64(value >= 0n && value <= U64_MAX ? 0n : value >> 64n);
}

function read128(reader: Reader): bigint {
  const low = reader.u64();
  const high = reader.u64();
  return high === 0n ? low : (high << 64n) | low;
}

export const u8: Codec<number> = custom({
  type: primitive('u8'),
  write: (writer, value) => writer.u8(checkNumber(value, 0, 0xff, 'u8')),
  read: (reader) => reader.u8(),
});

export const u16: Codec<number> = custom({
  type: primitive('u16'),
  write: (writer, value) => writer.u16(checkNumber(value, 0, 0xffff, 'u16')),
  read: (reader) => reader.u16(),
});

export const u32: Codec<number> = custom({
  type: primitive('u32'),
  write: (writer, value) => writer.u32(checkNumber(value, 0, U32_MAX, 'u32')),
  read: (reader) => reader.u32(),
});

export const u64: Codec<bigint> = custom({
  type: primitive('u64'),
  write: (writer, value) => writer.u64(checkBigint(value, 0n, U64_MAX, 'u64')),
  read: (reader) => reader.u64(),
});

export const u128: Codec<bigint> = custom({
  type: primitive('u128'),
  write: (writer, value) => write128(writer, checkBigint(value, 0n, U128_MAX, 'u128')),
  read: read128,
});

export const u256: Codec<bigint> = custom({
  type: () => {
    const words = custom({
      type: () => ({ def: { kind: 'array', item: u64, length: 4 } }),
      write: u256.write,
      read: u256.read,
    });
    return { path: 'primitive_types::U256', def: { kind: 'composite', fields: [{ codec: words }] } };
  },
  write: (writer, value) => {
    write128(writer, checkBigint(value, 0n, U256_MAX, 'u256'));
    write128(writer, value >> 128n);
  },
  read: (reader) => read128(reader) | (read128(reader) << 128n),
});

export const i8: Codec<number> = custom({
  type: primitive('i8'),
  write: (writer, value) => writer.u8(checkNumber(value, -0x80, 0x7f, 'i8')),
  read: (reader) => (reader.u8() << 24) >> 24,
});

export const i16: Codec<number> = custom({
  type: primitive('i16'),
  write: (writer, value) => writer.u16(checkNumber(value, -0x8000, 0x7fff, 'i16')),
  read: (reader) => (reader.u16() << 16) >> 16,
});

export const i32: Codec<number> = custom({
  type: primitive('i32'),
  write: (writer, value) => writer.u32(checkNumber(value, -0x8000_0000, 0x7fff_ffff, 'i32')),
  read: (reader) => reader.u32() | 0,
});

export const i64: Codec<bigint> = custom({
  type: primitive('i64'),
  write: (writer, value) => writer.u64(checkBigint(value, -(1n << 63n), U64_MAX >> 1n, 'i64')),
  read: (reader) => BigInt.asIntN(64, reader.u64()),
});

export const i128: Codec<bigint> = custom({
  type: primitive('i128'),
  write: (writer, value) => write128(writer, checkBigint(value, -(1n << 127n), U128_MAX >> 1n, 'i128')),
  read: (reader) => BigInt.asIntN(128, read128(reader)),
});

export const compactU32: Codec<number> = custom({
  type: () => ({ def: { kind: 'compact', inner: u32 } }),
  write: (writer, value) => writer.compactU32(checkNumber(value, 0, U32_MAX, 'u32')),
  read: (reader) => reader.compactU32(),
});

export const compactU64: Codec<bigint> = custom({
  type: () => ({ def: { kind: 'compact', inner: u64 } }),
  write: (writer, value) => writer.compactBig(checkBigint(value, 0n, U64_MAX, 'u64')),
  read: (reader) => reader.compactBig(8),
});

export const compactU128: Codec<bigint> = custom({
  type: () => ({ def: { kind: 'compact', inner: u128 } }),
  write: (writer, value) => writer.compactBig(checkBigint(value, 0n, U128_MAX, 'u128')),
  read: (reader) => reader.compactBig(16),
});

export const bool: Codec<boolean> = custom({
  type: primitive('bool'),
  write: (writer, value) => {
    if (typeof value !== 'boolean') throw new ScaleError(`A ${typeof value} is not a bool`);
    writer.u8(value ? 1 : 0);
  },
  read: (reader) => {
    const byte = reader.u8();
    if (byte > 1) throw new ScaleError(`The byte ${byte} is not a bool`);
    return byte === 1;
  },
});

export const str: Codec<string> = custom({
  type: primitive('str'),
  write: (writer, value) => {
    const encoded = utf8Encode(value);
    writer.compactU32(encoded.length);
    writer.bytes(encoded);
  },
  read: (reader) => {
    const encoded = reader.bytes(reader.compactU32());
    try {
      return utf8Decode(encoded);
    } catch (error) {
      // Running out of stack or memory says nothing about the input.
      throw error instanceof RangeError ? error : new ScaleError('A string is not valid UTF-8');
    }
  },
});

/** The empty tuple. Its value is `null`, so that `option(unit)` can tell presence from absence. */
export const unit: Codec<null> = custom({
  type: () => ({ def: { kind: 'tuple', items: [] } }),
  write: () => {},
  read: () => null,
});

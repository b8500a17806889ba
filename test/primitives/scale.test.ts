import { TypeRegistry } from '@polkadot/types';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fromHex, toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { fuzz } from '../support/fuzz.ts';

const codecs = { ...scale };
const registry = new TypeRegistry();
const seeded = fuzz(20_261_221, 150);
const unsigned = (bits) =>
  fc.integer({ min: 0, max: bits }).chain((n) => fc.bigInt(0n, 2n ** BigInt(n) - 1n));
const signed = (bits) => fc.bigInt(-(2n ** BigInt(bits - 1)), 2n ** BigInt(bits - 1) - 1n);
const small = (arbitrary) => arbitrary.map(Number);
const u32 = small(unsigned(32));

const Shape = scale.variant({
  Dot: scale.unit,
  Circle: scale.u32,
  Box: scale.struct({ w: scale.u8, h: scale.u64 }),
});
registry.register({ Shape: { _enum: { Dot: 'Null', Circle: 'u32', Box: { w: 'u8', h: 'u64' } } } });

const same = (value) => value;
const CASES = [
  ['u8', scale.u8, small(unsigned(8))],
  ['u16', scale.u16, small(unsigned(16))],
  ['u32', scale.u32, u32],
  ['u64', scale.u64, unsigned(64)],
  ['u128', scale.u128, unsigned(128)],
  ['u256', scale.u256, unsigned(256)],
  ['i8', scale.i8, small(signed(8))],
  ['i16', scale.i16, small(signed(16))],
  ['i32', scale.i32, small(signed(32))],
  ['i64', scale.i64, signed(64)],
  ['i128', scale.i128, signed(128)],
  ['Compact<u32>', scale.compactU32, u32],
  ['Compact<u64>', scale.compactU64, unsigned(64)],
  ['Compact<u128>', scale.compactU128, unsigned(128)],
  ['bool', scale.bool, fc.boolean()],
  ['Text', scale.str, fc.string({ unit: 'binary' }).map((text) => `%${text}`)],
  ['Bytes', scale.bytes, fc.uint8Array({ maxLength: 300, size: 'max' }), toHex],
  ['[u8; 20]', scale.fixedBytes(20), fc.uint8Array({ minLength: 20, maxLength: 20 })],
  ['Vec<u128>', scale.vec(scale.u128), fc.array(unsigned(128), { maxLength: 80, size: 'max' })],
  ['[u32; 3]', scale.array(scale.u32, 3), fc.tuple(u32, u32, u32)],
  ['Option<u32>', scale.option(scale.u32), fc.option(u32, { nil: undefined })],
  ['(u32, bool)', scale.tuple(scale.u32, scale.bool), fc.tuple(u32, fc.boolean())],
  [
    'Result<u32, bool>',
    scale.result(scale.u32, scale.bool),
    fc.oneof(
      u32.map((value) => ({ ok: true, value })),
      fc.boolean().map((error) => ({ ok: false, error })),
    ),
    (outcome) => (outcome.ok ? { Ok: outcome.value } : { Err: outcome.error }),
  ],
  [
    'BTreeMap<u32, u32>',
    scale.btreeMap(scale.u32, scale.u32),
    fc
      .uniqueArray(fc.tuple(u32, u32), { selector: ([key]) => key })
      .map((all) => all.sort(([a], [b]) => a - b)),
    (entries) => new Map(entries),
  ],
  [
    'Shape',
    Shape,
    fc.oneof(
      fc.constant({ type: 'Dot' }),
      u32.map((value) => ({ type: 'Circle', value })),
      fc.tuple(small(unsigned(8)), unsigned(64)).map(([w, h]) => ({ type: 'Box', value: { w, h } })),
    ),
    ({ type, value }) => ({ [type]: value ?? null }),
  ],
];

describe.each(CASES)('%s', (name, codec, values, forClient = same) => {
  test('has the bytes that @polkadot/types gives, and refuses any prefix or extension of them', () => {
    fc.assert(
      fc.property(values, (value) => {
        const bytes = registry.createType(name, forClient(value)).toU8a();
        expect(toHex(codec.encode(value))).toBe(toHex(bytes));
        expect(codec.decode(bytes)).toEqual(value);
        expect(() => codec.decode(bytes.subarray(0, -1))).toThrow(scale.ScaleError);
        expect(() => codec.decode(Uint8Array.of(...bytes, 0))).toThrow(/left over/);
      }),
      seeded,
    );
  });

  test('accepts only bytes that it would write itself', () => {
    fc.assert(
      fc.property(values, fc.nat(), fc.nat(255), (value, position, byte) => {
        const bytes = codec.encode(value);
        bytes[position % bytes.length] = byte;
        let decoded;
        try {
          decoded = codec.decode(bytes);
        } catch (error) {
          return error instanceof scale.ScaleError;
        }
        return toHex(codec.encode(decoded)) === toHex(bytes);
      }),
      seeded,
    );
  });
});

test.each([
  ['compactU32', '0x0100', /shortest/],
  ['compactU32', '0xfeff0000', /shortest/],
  ['compactU32', '0x03ffffff3f', /shortest/],
  ['compactU32', '0x070000000001', /fit 32 bits/],
  ['compactU64', '0x07ffffffff00', /shortest/],
  ['compactU64', '0x17000000000000000001', /fit 64 bits/],
  ['bool', '0x02', /not a bool/],
  ['str', '0x08c080', /UTF-8/],
  ['str', '0x0ceda080', /UTF-8/],
  ['bytes', '0x03ffffffff', /ends early/],
])('%s refuses %s', (name, hex, cause) => {
  expect(() => codecs[name].decode(fromHex(hex))).toThrow(cause);
});

test.each([
  ['u8', 256],
  ['u32', -1],
  ['u32', 1.5],
  ['u32', 1n],
  ['u64', 1],
  ['u128', 2n ** 128n],
  ['i8', 128],
  ['compactU128', -1n],
  ['bool', 1],
  ['bytes', '0x00'],
])('%s cannot hold %s', (name, value) => {
  expect(() => codecs[name].encode(value)).toThrow(scale.ScaleError);
});

test('a huge count is refused before anything is allocated, also for items of no size', () => {
  expect(() => scale.vec(scale.u8).decode(fromHex('0x03ffffffff'))).toThrow(/cannot hold/);
  expect(() => scale.vec(scale.unit).decode(fromHex('0x03ffffffff'))).toThrow(/cannot hold/);
});

test('bounds hold in both directions', () => {
  const codec = scale.boundedVec(scale.u8, () => 2);
  expect(codec.decode(fromHex('0x080102'))).toEqual([1, 2]);
  expect(() => codec.decode(fromHex('0x0c010203'))).toThrow(/bound of 2/);
  expect(() => codec.encode([1, 2, 3])).toThrow(/bound of 2/);
});

test('a map is written in key order, and read only in that order', () => {
  const codec = scale.btreeSet(scale.u8);
  expect(toHex(codec.encode([2, 1]))).toBe('0x080102');
  expect(() => codec.decode(fromHex('0x080201'))).toThrow(/out of order/);
  expect(() => codec.encode([1, 1])).toThrow(/repeated/);
});

test('a recursive type nests 256 deep and no deeper', () => {
  const nested = scale.option(scale.tuple(scale.lazy(() => nested)));
  const depth = (levels) => Uint8Array.of(...Array(levels).fill(1), 0);
  expect(nested.encode(nested.decode(depth(256)))).toEqual(depth(256));
  expect(() => nested.decode(depth(257))).toThrow(/more than 256 deep/);
});

test('variants take explicit indices, and a repeated one is refused', () => {
  const codec = scale.plainEnum(['A', 'B', 'C'], { indices: { B: 7 } });
  expect(['A', 'B', 'C'].map((name) => codec.encode(name)[0])).toEqual([0, 7, 8]);
  expect(() => scale.plainEnum(['A', 'B'], { indices: { B: 0 } })).toThrow(/taken/);
});

test('decoded bytes are plain arrays that share nothing with the input', () => {
  const input = Buffer.from(scale.bytes.encode(new Uint8Array(100).fill(7)));
  const decoded = scale.bytes.decode(input);
  input.fill(0);
  expect(decoded).toStrictEqual(new Uint8Array(100).fill(7));
  expect(decoded.buffer.byteLength).toBe(100);
});

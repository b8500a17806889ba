import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesKey, compareBytes, keyBytes, utf8Decode, utf8Encode } from '../../primitives/bytes.ts';
import { joinCode, splitCode } from '../../primitives/code.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import { fuzz } from '../support/fuzz.ts';

const seeded = fuzz(7, 300);

test('bytes and their keys sort as Buffer sorts them', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 3 }), fc.uint8Array({ maxLength: 3 }), (a, b) => {
      expect(Math.sign(compareBytes(a, b))).toBe(Buffer.compare(a, b));
      expect(bytesKey(a) < bytesKey(b)).toBe(Buffer.compare(a, b) < 0);
    }),
    seeded,
  );
  const long = Uint8Array.from({ length: 300_000 }, (_, i) => i);
  expect(Buffer.compare(keyBytes(bytesKey(long)), long)).toBe(0);
});

test('UTF-8 agrees with TextEncoder, lone surrogates included', () => {
  const units = fc.array(fc.oneof(fc.nat(0xffff), fc.integer({ min: 0xd800, max: 0xdfff }), fc.constant(37)));
  fc.assert(
    fc.property(units, (codes) => {
      const text = String.fromCharCode(...codes);
      expect(utf8Encode(text)).toEqual(new TextEncoder().encode(text));
      expect(utf8Decode(utf8Encode(text))).toBe(text.toWellFormed());
    }),
    seeded,
  );
});

test('hex is read in either case, and only whole', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 130, size: 'max' }), (bytes) => {
      const digits = Buffer.from(bytes).toString('hex');
      expect(toHex(bytes)).toBe(`0x${digits}`);
      expect(fromHex(`0x${digits.toUpperCase()}`)).toStrictEqual(bytes);
    }),
    seeded,
  );
  for (const bad of ['', '00', '0x0', '0xzz', '0x00\n']) expect(() => fromHex(bad)).toThrow(/hex digits/);
});

test('a trailer comes off the code as it went on', () => {
  const bundle = utf8Encode('var a;\n// last line\n');
  expect(splitCode(bundle)).toEqual({ bundle, parameters: undefined });
  expect(splitCode(joinCode(bundle, '{"é":1}'))).toEqual({ bundle, parameters: '{"é":1}' });
});

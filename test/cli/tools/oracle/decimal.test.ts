import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  formatScaled,
  hasMoved,
  MAX_DECIMAL_LENGTH,
  parseDecimal,
  scaleDecimal,
} from '../../../../cli/tools/oracle/decimal.ts';
import { fuzz } from '../../../support/fuzz.ts';

const FUZZ = fuzz(4, 300);
const scaled = (text, decimals) => scaleDecimal(parseDecimal(text), decimals);

describe('scaling', () => {
  it.each([
    ['1', 8, 100_000_000n],
    ['4.35', 2, 435n],
    ['1.005', 3, 1005n],
    ['0.1', 30, 10n ** 29n],
    ['9007199254740993', 0, 9_007_199_254_740_993n],
    ['340282366920938463463.374607431768211455', 18, 2n ** 128n - 1n],
    ['1.2e-7', 10, 1200n],
    ['1.5E+3', 0, 1500n],
    [' +.5 ', 1, 5n],
    ['7.', 1, 70n],
    ['0.29999999999999999', 2, 30n],
    ['1.004999999999999999999', 2, 100n],
    ['1.005', 2, 101n],
    ['-1.005', 2, -101n],
    ['1e-1000', 255, 0n],
  ])('makes %s with %i decimals %i', (text, decimals, expected) => {
    expect(scaled(text, decimals)).toBe(expected);
  });

  it.each([
    '',
    '.',
    '-',
    'e5',
    '1e',
    '1,000',
    '1 000',
    '0x10',
    'NaN',
    'Infinity',
    '$5',
    '1.2.3',
    '١٢',
    '1e1001',
  ])('refuses %j', (text) => expect(parseDecimal(text)).toBeUndefined());

  it('refuses a number that is too long', () => {
    expect(parseDecimal('1'.repeat(MAX_DECIMAL_LENGTH))).toBeDefined();
    expect(parseDecimal('1'.repeat(MAX_DECIMAL_LENGTH + 1))).toBeUndefined();
  });

  it('undoes formatting', () => {
    const values = fc.bigInt(-(2n ** 128n), 2n ** 128n);
    fc.assert(
      fc.property(
        values,
        fc.nat(255),
        (value, decimals) => scaled(formatScaled(value, decimals), decimals) === value,
      ),
      FUZZ,
    );
  });

  it('takes only what JavaScript reads as the same number', () => {
    const texts = fc.string({ unit: fc.constantFrom(...'0123456789.e-+ x'), maxLength: 8 });
    fc.assert(
      fc.property(texts, (text) => {
        const parsed = parseDecimal(text);
        return !parsed || Number(`${parsed.digits}e${parsed.exponent}`) === Number(text);
      }),
      FUZZ,
    );
  });
});

it.each([
  [1000n, 1005n, '0.5', true],
  [1000n, 1004n, '0.5', false],
  [1000n, 995n, '0.5', true],
  [1000n, 996n, '0.5', false],
  [1000n, 1000n, '0', false],
  [1000n, 1001n, '0', true],
  [0n, 1n, '50', true],
  [100n, 199n, '1e2', false],
])('from %i to %i is a move of %s percent: %s', (from, to, percent, expected) => {
  expect(hasMoved(from, to, parseDecimal(percent))).toBe(expected);
});

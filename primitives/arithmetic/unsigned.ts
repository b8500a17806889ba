// Unsigned integers of a fixed width, held in bigints. Nothing wraps: each operation names what happens to a
// result outside 0..max. `checked` gives undefined, `saturating` clamps, and the plain form throws.
import { divRounded, type Rounding } from './rounding.ts';

export interface Unsigned {
  readonly bits: number;
  readonly max: bigint;
  /** Narrows a value, or throws a RangeError. */
  from(value: bigint): bigint;
  checkedFrom(value: bigint): bigint | undefined;
  saturatingFrom(value: bigint): bigint;
  add(a: bigint, b: bigint): bigint;
  sub(a: bigint, b: bigint): bigint;
  mul(a: bigint, b: bigint): bigint;
  div(a: bigint, b: bigint): bigint;
  checkedAdd(a: bigint, b: bigint): bigint | undefined;
  checkedSub(a: bigint, b: bigint): bigint | undefined;
  checkedMul(a: bigint, b: bigint): bigint | undefined;
  checkedDiv(a: bigint, b: bigint): bigint | undefined;
  checkedRem(a: bigint, b: bigint): bigint | undefined;
  checkedPow(base: bigint, exponent: number): bigint | undefined;
  saturatingAdd(a: bigint, b: bigint): bigint;
  saturatingSub(a: bigint, b: bigint): bigint;
  saturatingMul(a: bigint, b: bigint): bigint;
  saturatingPow(base: bigint, exponent: number): bigint;
}

function unsigned(bits: number): Unsigned {
  const max = (1n << BigInt(bits)) - 1n;
  const checked = (value: bigint) => (value < 0n || value > max ? undefined : value);
  const clamped = (value: bigint) => (value < 0n ? 0n : value > max ? max : value);
  const exact = (value: bigint) => {
    if (value < 0n || value > max) throw new RangeError(`${value} does not fit u${bits}`);
    return value;
  };
  // Any base above 1 has overflowed by the time the exponent reaches the width, so the power stays small.
  const power = (base: bigint, exponent: number) => base ** BigInt(Math.min(exponent, bits));
  return {
    bits,
    max,
    from: exact,
    checkedFrom: checked,
    saturatingFrom: clamped,
    add: (a, b) => exact(a + b),
    sub: (a, b) => exact(a - b),
    mul: (a, b) => exact(a * b),
    div: (a, b) => exact(a / b),
    checkedAdd: (a, b) => checked(a + b),
    checkedSub: (a, b) => checked(a - b),
    checkedMul: (a, b) => checked(a * b),
    checkedDiv: (a, b) => (b === 0n ? undefined : checked(a / b)),
    checkedRem: (a, b) => (b === 0n ? undefined : checked(a % b)),
    checkedPow: (base, exponent) => checked(power(base, exponent)),
    saturatingAdd: (a, b) => clamped(a + b),
    saturatingSub: (a, b) => clamped(a - b),
    saturatingMul: (a, b) => clamped(a * b),
    saturatingPow: (base, exponent) => clamped(power(base, exponent)),
  };
}

export const U8 = unsigned(8);
export const U16 = unsigned(16);
export const U32 = unsigned(32);
export const U64 = unsigned(64);
export const U128 = unsigned(128);
export const U256 = unsigned(256);

export const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

/** `a - b`, or 0 where that would be negative. */
export const saturatingSub = (a: bigint, b: bigint): bigint => (a > b ? a - b : 0n);

/** `a * b / c` from the exact product, rounded once. Undefined if `c` is 0 or the result exceeds u128. */
export function mulDiv(a: bigint, b: bigint, c: bigint, rounding: Rounding = 'Down'): bigint | undefined {
  return c === 0n ? undefined : U128.checkedFrom(divRounded(a * b, c, rounding));
}

/** Orders `a / b` against `c / d` exactly: negative, 0 or positive, as for `Array.prototype.sort`. */
export function compareFractions(a: bigint, b: bigint, c: bigint, d: bigint): number {
  const difference = a * d - c * b;
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}

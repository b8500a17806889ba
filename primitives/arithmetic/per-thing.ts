// Fixed-point fractions from 0 to 1, as in Substrate's `sp_arithmetic`. A value is a plain count of parts
// (a bigint for Perquintill, else a number), so values compare with `<` and `===`, and the type's object
// holds the operations: `Perbill.mul(Perbill.fromPercent(10), amount)`. Mind the roundings: a fraction times
// an integer goes to the nearest, a half down; a fraction times a fraction goes down.
import * as scale from '../scale/index.ts';
import { normalize } from './normalize.ts';
import { divRounded, type Rounding } from './rounding.ts';
import { min, saturatingSub, U16, U32, U64, U128, type Unsigned } from './unsigned.ts';

type Integer = number | bigint;

export interface PerThing<P extends Integer> {
  readonly zero: P;
  /** The whole, which is also the type's accuracy. */
  readonly one: P;
  /** Refuses more parts than `one`. */
  readonly codec: scale.Codec<P>;
  /** Reads more parts than `one` as `one`. */
  readonly compact: scale.Codec<P>;

  /** These three clamp to one. */
  fromParts(parts: Integer): P;
  fromPercent(percent: Integer): P;
  fromPerthousand(perthousand: Integer): P;
  /** `n / d` rounded down; one if `d` is 0 or `n > d`. */
  fromRational(n: Integer, d: Integer): P;
  /** Undefined if `d` is 0 or `n > d`. */
  fromRationalWithRounding(n: Integer, d: Integer, rounding: Rounding): P | undefined;
  /** For tools and tests: a runtime must not compute with floats. */
  fromFloat(fraction: number): P;
  isZero(p: P): boolean;
  isOne(p: P): boolean;

  /** `p` of `x`, to the nearest; an exact half goes down. */
  mul(p: P, x: bigint): bigint;
  mulFloor(p: P, x: bigint): bigint;
  mulCeil(p: P, x: bigint): bigint;
  /** `x / p` to the nearest, a half up, clamped to the width (u128 unless given). Throws if `p` is 0. */
  saturatingReciprocalMul(p: P, x: bigint, width?: Unsigned): bigint;
  saturatingReciprocalMulFloor(p: P, x: bigint, width?: Unsigned): bigint;
  saturatingReciprocalMulCeil(p: P, x: bigint, width?: Unsigned): bigint;

  saturatingAdd(p: P, q: P): P;
  saturatingSub(p: P, q: P): P;
  saturatingMul(p: P, q: P): P;
  saturatingDiv(p: P, q: P, rounding: Rounding): P;
  saturatingPow(p: P, exponent: number): P;
  checkedAdd(p: P, q: P): P | undefined;
  checkedSub(p: P, q: P): P | undefined;
  checkedMul(p: P, q: P): P | undefined;
  square(p: P): P;
  /** `p / q` rounded down; one if `q` is 0 or `p > q`. */
  div(p: P, q: P): P;
  leftFromOne(p: P): P;
  lessEpsilon(p: P): P;
  plusEpsilon(p: P): P;
  tryLessEpsilon(p: P): scale.Result<P, P>;
  tryPlusEpsilon(p: P): scale.Result<P, P>;
  intMul(p: P, factor: Integer): P;
  divInt(p: P, divisor: Integer): P;
  /** How many whole times `q` goes into `p`. */
  intDiv(p: P, q: P): P;
  /** Adjusts the fractions so that they sum to `target`. */
  normalize(values: readonly P[], target: P): P[];
}

interface Representation<P> {
  name: string;
  one: P;
  inner: scale.Codec<P>;
  compactInner: scale.Codec<P>;
  /** The width in which sums of parts are held. */
  upper: Unsigned;
  narrow(parts: bigint): P;
}

function natural(value: Integer): bigint {
  if (value < 0) throw new RangeError(`${value} is negative, and fractions are unsigned`);
  return BigInt(value);
}

function codecsOf<P extends Integer>({ name, one, inner, compactInner, upper }: Representation<P>) {
  const atMostOne = (parts: P): P => {
    if (parts > one) throw new scale.ScaleError(`A ${name} has at most ${one} parts, not ${parts}`);
    return parts;
  };
  const codec = scale.custom<P>({
    type: () => ({
      path: `sp_arithmetic::per_things::${name}`,
      def: { kind: 'composite', fields: [{ codec: inner }] },
    }),
    write: (writer, parts) => inner.write(writer, atMostOne(parts)),
    read: (reader) => atMostOne(inner.read(reader)),
  });
  const innerMax = upper.max >> BigInt(upper.bits / 2);
  const compact = scale.custom<P>({
    type: () => ({ def: { kind: 'compact', inner: codec } }),
    write: (writer, parts) => compactInner.write(writer, atMostOne(parts)),
    read: (reader) => {
      const parts = compactInner.read(reader);
      if (parts > innerMax) throw new scale.ScaleError(`The compact number ${parts} does not fit a ${name}`);
      return parts > one ? one : parts;
    },
  });
  return { codec, compact };
}

function perThing<P extends Integer>(representation: Representation<P>): PerThing<P> {
  const { one, narrow, upper } = representation;
  const accuracy = BigInt(one);
  const justUnderHalf = (accuracy - 1n) >> 1n;
  const zero = narrow(0n);
  const clamp = (parts: bigint) => narrow(min(parts, accuracy));
  const checked = (parts: bigint) => (parts < 0n || parts > accuracy ? undefined : narrow(parts));
  const ratio = (n: Integer, d: Integer, rounding: Rounding) =>
    d <= 0 || n > d ? undefined : narrow(divRounded(natural(n) * accuracy, BigInt(d), rounding));
  const product = (p: P, q: P) => narrow((BigInt(p) * BigInt(q)) / accuracy);
  const reciprocal =
    (rounding: Rounding) =>
    (p: P, x: bigint, width = U128) =>
      width.saturatingFrom(divRounded(x * accuracy, BigInt(p), rounding));
  const step = (p: P, by: bigint): scale.Result<P, P> => {
    const value = checked(BigInt(p) + by);
    return value === undefined ? { ok: false, error: p } : { ok: true, value };
  };

  return {
    zero,
    one,
    ...codecsOf(representation),
    fromParts: (parts) => clamp(natural(parts)),
    fromPercent: (percent) => clamp((natural(percent) * accuracy) / 100n),
    fromPerthousand: (perthousand) => clamp((natural(perthousand) * accuracy) / 1000n),
    fromRational: (n, d) => ratio(n, d, 'Down') ?? one,
    fromRationalWithRounding: ratio,
    fromFloat: (fraction) =>
      fraction > 0 ? clamp(BigInt(Math.trunc(Math.min(fraction, 1) * Number(one)))) : zero,
    isZero: (p) => p === zero,
    isOne: (p) => p === one,
    mul: (p, x) => (BigInt(p) * x + justUnderHalf) / accuracy,
    mulFloor: (p, x) => (BigInt(p) * x) / accuracy,
    mulCeil: (p, x) => divRounded(BigInt(p) * x, accuracy, 'Up'),
    saturatingReciprocalMul: reciprocal('NearestPrefUp'),
    saturatingReciprocalMulFloor: reciprocal('Down'),
    saturatingReciprocalMulCeil: reciprocal('Up'),
    saturatingAdd: (p, q) => clamp(BigInt(p) + BigInt(q)),
    saturatingSub: (p, q) => narrow(saturatingSub(BigInt(p), BigInt(q))),
    saturatingMul: product,
    saturatingDiv: (p, q, rounding) => ratio(p, q, rounding) ?? one,
    saturatingPow(p, exponent) {
      let left = natural(exponent);
      if (left-- === 0n) return one;
      // Each step rounds, so the order of the products is part of the result.
      let result = p;
      for (let base = p; left > 0n && result > 0; left >>= 1n, base = product(base, base)) {
        if (left & 1n) result = product(result, base);
      }
      return result;
    },
    checkedAdd: (p, q) => checked(BigInt(p) + BigInt(q)),
    checkedSub: (p, q) => checked(BigInt(p) - BigInt(q)),
    checkedMul: product,
    square: (p) => product(p, p),
    div: (p, q) => ratio(p, q, 'Down') ?? one,
    leftFromOne: (p) => narrow(accuracy - BigInt(p)),
    lessEpsilon: (p) => checked(BigInt(p) - 1n) ?? zero,
    plusEpsilon: (p) => clamp(BigInt(p) + 1n),
    tryLessEpsilon: (p) => step(p, -1n),
    tryPlusEpsilon: (p) => step(p, 1n),
    intMul: (p, factor) => clamp(BigInt(p) * natural(factor)),
    divInt: (p, divisor) => narrow(BigInt(p) / natural(divisor)),
    intDiv: (p, q) => narrow(BigInt(p) / BigInt(q)),
    normalize: (values, target) => normalize(values.map(natural), BigInt(target), upper).map(narrow),
  };
}

function small(name: string, one: number, inner: scale.Codec<number>, upper: Unsigned): PerThing<number> {
  return perThing({ name, one, inner, compactInner: scale.compactU32, upper, narrow: Number });
}

export const Percent: Omit<PerThing<number>, 'fromPerthousand'> = small('Percent', 100, scale.u8, U16);
export const PerU16 = small('PerU16', 65_535, scale.u16, U32);
export const Permill = small('Permill', 1_000_000, scale.u32, U64);
export const Perbill = small('Perbill', 1_000_000_000, scale.u32, U64);
export const Perquintill: PerThing<bigint> = perThing({
  name: 'Perquintill',
  one: 10n ** 18n,
  inner: scale.u64,
  compactInner: scale.compactU64,
  upper: U128,
  narrow: (parts) => parts,
});

export type Percent = number;
export type PerU16 = number;
export type Permill = number;
export type Perbill = number;
export type Perquintill = bigint;

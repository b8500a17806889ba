import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as arithmetic from '../../primitives/arithmetic/index.ts';
import * as scale from '../../primitives/scale/index.ts';
import { loadVectors, noVectors } from '../support/vectors.ts';

const { Percent, PerU16, Permill, Perbill, Perquintill, U8, U64, U128, U256 } = arithmetic;
const { compareFractions, divRounded, mulDiv, normalize } = arithmetic;
const byName = { ...arithmetic, ...scale };
const seeded = { seed: 7, numRuns: 500 };

/** The rule taken literally, one unit at a time. */
function normalizeSlowly(values, target) {
  const n = values.length;
  const sum = values.reduce((a, b) => a + b, 0);
  const cells = values.map((value) => ({ value }));
  const v = cells.toSorted((a, b) => a.value - b.value);
  const step = Math.floor(Math.abs(sum - target) / n);
  let rest = Math.abs(sum - target) % n;
  if (sum < target) {
    let i = 0;
    for (const amount of [...Array(step > 0 ? n : 0).fill(step), ...Array(rest).fill(1)]) {
      v[i].value += amount;
      if (v[i].value >= Math.floor(target / n)) i = (i + 1) % n;
    }
  } else {
    let i = n - 1;
    const level = v[0].value;
    const take = (amount) => {
      const taken = Math.min(amount, v[i].value);
      v[i].value -= taken;
      if (v[i].value <= level) i = (i + n - 1) % n;
      return taken;
    };
    for (let turn = 0; step > 0 && turn < n; turn++) rest += step - take(step);
    while (rest > 0) rest -= take(1);
  }
  return cells.map((cell) => cell.value);
}

describe('integers', () => {
  test('each policy treats a result out of range its own way', () => {
    expect([U8.checkedAdd(200n, 55n), U8.checkedAdd(200n, 56n)]).toEqual([255n, undefined]);
    expect([U8.checkedSub(1n, 2n), U8.checkedMul(16n, 16n)]).toEqual([undefined, undefined]);
    expect([U8.checkedDiv(1n, 0n), U8.checkedRem(1n, 0n), U8.checkedRem(7n, 4n)]).toEqual([
      undefined,
      undefined,
      3n,
    ]);
    expect([U8.saturatingAdd(200n, 56n), U8.saturatingSub(1n, 2n), U8.saturatingMul(16n, 16n)]).toEqual([
      255n,
      0n,
      255n,
    ]);
    expect([U64.checkedFrom(1n << 64n), U64.saturatingFrom(1n << 64n)]).toEqual([
      undefined,
      (1n << 64n) - 1n,
    ]);
    expect(() => U8.add(200n, 56n)).toThrow('256 does not fit u8');
    expect(() => U8.sub(0n, 1n)).toThrow(RangeError);
    expect(() => U8.div(1n, 0n)).toThrow(RangeError);
    expect([U256.checkedPow(2n, 255), U256.checkedPow(2n, 256)]).toEqual([1n << 255n, undefined]);
    expect([U8.saturatingPow(3n, 4e9), U8.saturatingPow(1n, 4e9), U8.saturatingPow(0n, 0)]).toEqual([
      255n,
      1n,
      1n,
    ]);
  });

  test('division rounds by the remainder', () => {
    const property = fc.property(fc.bigInt(0n, 500n), fc.bigInt(1n, 12n), (n, d) => {
      const r = n % d;
      const up = { Down: false, Up: r > 0n, NearestPrefDown: 2n * r > d, NearestPrefUp: 2n * r >= d };
      for (const mode of Object.keys(up)) expect(divRounded(n, d, mode)).toBe(n / d + BigInt(up[mode]));
    });
    fc.assert(property, seeded);
  });

  test('wide products are exact', () => {
    expect(mulDiv(U128.max, U128.max - 1n, U128.max)).toBe(U128.max - 1n);
    expect([mulDiv(U128.max, 3n, 2n), mulDiv(1n, 1n, 0n)]).toEqual([undefined, undefined]);
    expect(compareFractions(U128.max - 2n, U128.max - 1n, U128.max - 1n, U128.max)).toBe(-1);
    expect(compareFractions(1n, 2n, 2n, 4n)).toBe(0);
  });
});

describe('fractions', () => {
  test('a half goes down in a product and up in a reciprocal', () => {
    expect([Percent.mul(35, 10n), Percent.mul(36, 10n)]).toEqual([3n, 4n]);
    expect([Percent.mulFloor(39, 10n), Percent.mulCeil(31, 10n)]).toEqual([3n, 4n]);
    expect(Percent.saturatingReciprocalMul(40, 1n)).toBe(3n);
    expect(Percent.saturatingReciprocalMul(1, 200n, U8)).toBe(255n);
    expect(() => Percent.saturatingReciprocalMul(0, 1n)).toThrow(RangeError);
    expect(Percent.saturatingMul(19, 10)).toBe(1);
  });

  test('constructors clamp, and refuse negatives', () => {
    expect([Perbill.fromRational(0, 0), Perbill.fromRational(2, 1), Perbill.fromRational(2n, 3n)]).toEqual([
      1e9, 1e9, 666_666_666,
    ]);
    expect(Perbill.fromRationalWithRounding(2, 1, 'Up')).toBeUndefined();
    expect([PerU16.fromPercent(50), Permill.fromPerthousand(2000), Percent.fromParts(101)]).toEqual([
      32_767, 1e6, 100,
    ]);
    expect([Number.NaN, -1, 0.25, 7].map(Perquintill.fromFloat)).toEqual([
      0n,
      0n,
      25n * 10n ** 16n,
      10n ** 18n,
    ]);
    expect(() => Perbill.fromParts(-1)).toThrow('negative');
  });

  test('operations on parts stay between zero and one', () => {
    expect([Percent.lessEpsilon(0), Percent.plusEpsilon(100), Percent.leftFromOne(30)]).toEqual([0, 100, 70]);
    expect(Percent.tryLessEpsilon(0)).toEqual({ ok: false, error: 0 });
    expect(Percent.tryPlusEpsilon(99)).toEqual({ ok: true, value: 100 });
    expect([Percent.intMul(30, 4), Percent.divInt(30, 4), Percent.intDiv(30, 4)]).toEqual([100, 7, 7]);
    expect([Percent.div(1, 0), Percent.saturatingDiv(1, 3, 'Up'), Percent.checkedAdd(60, 41)]).toEqual([
      100,
      34,
      undefined,
    ]);
    expect([0, 1, 3].map((exponent) => Percent.saturatingPow(50, exponent))).toEqual([100, 50, 12]);
  });

  test('the fixed form refuses more than one, and the compact form clamps', () => {
    expect(Perbill.codec.encode(1e9)).toEqual(Uint8Array.of(0, 0xca, 0x9a, 0x3b));
    expect(() => Perbill.codec.decode(scale.u32.encode(1e9 + 1))).toThrow('at most 1000000000 parts');
    expect(Perbill.compact.decode(scale.compactU32.encode(2 ** 32 - 1))).toBe(1e9);
    expect(() => Percent.compact.decode(scale.compactU32.encode(256))).toThrow('does not fit a Percent');
  });

  test('any bytes decode to a fraction or a SCALE error', () => {
    const types = fc.constantFrom(Percent, PerU16, Permill, Perbill, Perquintill);
    const forms = fc.constantFrom('codec', 'compact');
    const property = fc.property(types, forms, fc.uint8Array({ maxLength: 9 }), (type, form, bytes) => {
      try {
        return type[form].decode(bytes) <= type.one;
      } catch (error) {
        return error instanceof scale.ScaleError;
      }
    });
    fc.assert(property, seeded);
  });
});

describe('normalize', () => {
  test('stays on an entry until it reaches the level', () => {
    expect(normalize([7n, 7n, 7n, 10n], 40n)).toEqual([11n, 11n, 8n, 10n]);
    expect(normalize([], 5n)).toEqual([]);
  });

  test('equals the rule applied one unit at a time', () => {
    const values = fc.array(fc.oneof(fc.nat(4), fc.nat(300)), { minLength: 1, maxLength: 8 });
    const property = fc.property(values, fc.oneof(fc.nat(20), fc.nat(900)), (list, target) => {
      expect(normalize(list.map(BigInt), BigInt(target)).map(Number)).toEqual(normalizeSlowly(list, target));
    });
    fc.assert(property, { ...seeded, numRuns: 3000 });
  });

  test('lowers by a huge amount without counting to it', () => {
    expect(normalize([0n, 3n << 98n, 3n << 98n], 1n)).toEqual([0n, 1n, 0n]);
  });

  test('names what does not fit the width', () => {
    expect(() => normalize([200n, 56n], 1n, U8)).toThrow(expect.objectContaining({ code: 'SumOverflow' }));
    expect(() => normalize(Array(256).fill(0n), 1n, U8)).toThrow(
      expect.objectContaining({ code: 'LengthOverflow' }),
    );
  });
});

describe.skipIf(noVectors)("Substrate's results", () => {
  const inner = { Percent: 'u8', PerU16: 'u16', Permill: 'u32', Perbill: 'u32', Perquintill: 'u64' };

  function evaluate({ type: name, op, args, width, rounding }) {
    if (op === 'mulDiv') return mulDiv(...args.map(BigInt), rounding);
    const type = byName[name];
    const parts = name === 'Perquintill' ? BigInt : Number;
    const method = type[op.replace(/_(.)/g, (_, letter) => letter.toUpperCase())];
    if (op === 'from_float') return method(Number(args[0]));
    if (op.startsWith('from_')) return method(...args.map(BigInt), rounding);
    if (op === 'saturating_pow') return method(parts(args[0]), Number(args[1]));
    if (/^mul|reciprocal/.test(op))
      return method(parts(args[0]), BigInt(args[1]), byName[width?.toUpperCase()]);
    if (!op.startsWith('decode')) return method(...args.map(parts));
    const [from, to] =
      op === 'decode' ? [byName[inner[name]], type.codec] : [scale.compactU128, type.compact];
    const bytes = from.encode((op === 'decode' ? parts : BigInt)(args[0]));
    try {
      return to.decode(bytes);
    } catch {
      return undefined;
    }
  }

  test('fractions', () => {
    for (const item of loadVectors('per-thing').cases) {
      const result = evaluate(item);
      const label = JSON.stringify(item);
      if (item.expected === null) expect(result, label).toBeUndefined();
      else
        expect(Math.abs(Number(BigInt(result) - BigInt(item.expected))), label).toBeLessThanOrEqual(
          item.tolerance ?? 0,
        );
    }
  });

  test('normalize', () => {
    for (const { name, type, values, target, expected, error } of loadVectors('normalize').cases) {
      const run = () =>
        type in inner
          ? byName[type].normalize(values.map(Number), Number(target))
          : normalize(values.map(BigInt), BigInt(target), byName[type.toUpperCase()]);
      if (error) expect(run, name).toThrow(expect.objectContaining({ code: error }));
      else if (expected) expect(run().map(String), name).toEqual(expected);
      else expect(String(run().reduce((a, b) => a + b)), name).toBe(target);
    }
  });
});

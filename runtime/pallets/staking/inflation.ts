// The inflation curve. Yearly inflation climbs from its minimum to its maximum as the staked share of all
// funds reaches the ideal, then its excess over the minimum halves with every `falloff` of further stake.
// The curve is a polyline built with the integer steps of Substrate's generator, so pots agree to the planck.
import { min, Perbill, saturatingSub } from '../../../primitives/arithmetic/index.ts';

/** All but the piece count are Perbill parts, in multiples of 1000. */
export interface InflationConfig {
  minInflation: number;
  maxInflation: number;
  idealStake: number;
  falloff: number;
  maxPieceCount: number;
}

export const DEFAULT_INFLATION: InflationConfig = {
  minInflation: 25_000_000,
  maxInflation: 100_000_000,
  idealStake: 500_000_000,
  falloff: 50_000_000,
  maxPieceCount: 40,
};

/** A staked share and the yearly inflation there, as Perbills. */
type Point = readonly [x: number, y: number];

export interface InflationCurve {
  points: readonly Point[];
  maximum: number;
}

const MILLION = 1_000_000n;
const TWO_OVER_LN_2 = 2_885_390n;
/** Well over what truncation can take from `log2`, in millionths. */
const LOG2_NOISE = 40n;
const YEAR_MS = 31_557_600_000n;

/** The first rule that a configuration breaks, if any. */
export function inflationProblem(config: InflationConfig): { key: string; cause: string } | undefined {
  const ranges = [
    ['minInflation', 1000, 1e9],
    ['maxInflation', config.minInflation + 1000, 1e9],
    ['idealStake', 1e8, 9e8],
    ['falloff', 1e7, 1e9],
    ['maxPieceCount', 2, 1000],
  ] as const;
  for (const [key, least, most] of ranges) {
    if (config[key] < least || config[key] > most) return { key, cause: `must be from ${least} to ${most}` };
    if (key !== 'maxPieceCount' && config[key] % 1000 !== 0)
      return { key, cause: 'must be a multiple of 1000' };
  }
  return undefined;
}

/** log2(p / q) in millionths, for p >= q, by the series of artanh. */
function log2(p: bigint, q: bigint): bigint {
  let whole = 0n;
  while (q << (whole + 1n) <= p) whole++;
  const a = p - (q << whole);
  const b = p + (q << whole);
  let result = whole * MILLION;
  let term = (TWO_OVER_LN_2 * a) / b;
  let power = (TWO_OVER_LN_2 * a ** 3n) / b ** 3n;
  for (let divisor = 3n; term > 0n; divisor += 2n) {
    result += term;
    term = power / divisor;
    power = (power * a * a) / (b * b);
  }
  return result;
}

export function buildCurve(config: InflationConfig): InflationCurve {
  const millionths = (parts: number) => BigInt(parts) / 1000n;
  const low = millionths(config.minInflation);
  const high = millionths(config.maxInflation);
  const ideal = millionths(config.idealStake);
  const falloff = millionths(config.falloff);
  const points: Point[] = [];
  const add = (x: bigint, y: bigint) => points.push([Number(x * 1000n), Number(y * 1000n)]);
  add(0n, low);
  add(ideal, high);

  const widest = (high - low + MILLION - ideal) / BigInt(config.maxPieceCount - 1);
  const xAt = (y: bigint) => ideal + (falloff * log2(high - low, y - low)) / MILLION;
  const roundingNoise = 2n + (LOG2_NOISE * falloff) / MILLION;
  let [lastX, lastY, drop] = [ideal, high, widest];
  for (;;) {
    drop = min(drop, lastY - low - 1n);
    if (drop <= 0n) {
      add(MILLION, low);
      break;
    }
    const y = lastY - drop;
    const x = xAt(y);
    if (x - lastX > widest) {
      // The rule is to try each smaller drop in turn. Those above one that is clearly too wide fail too.
      for (
        let leap = 1n;
        leap < drop && xAt(lastY - drop + leap) - lastX > widest + roundingNoise;
        leap *= 2n
      ) {
        drop -= leap;
      }
      drop--;
    } else if (x >= MILLION) {
      add(MILLION, y + ((x - MILLION) * drop) / (x - lastX));
      break;
    } else {
      add(x, y);
      [lastX, lastY] = [x, y];
    }
  }
  return { points, maximum: config.maxInflation };
}

function yearlyPay({ points }: InflationCurve, staked: bigint, issuance: bigint): bigint {
  const stake = min(staked, issuance);
  let [x1, y1] = [0, 0];
  for (const [x2, y2] of points) {
    if (stake < Perbill.mul(x2, issuance)) {
      const change = ((stake - Perbill.mul(x1, issuance)) * BigInt(Math.abs(y2 - y1))) / BigInt(x2 - x1);
      const start = Perbill.mul(y1, issuance);
      return y2 > y1 ? start + change : saturatingSub(start, change);
    }
    [x1, y1] = [x2, y2];
  }
  return Perbill.mul(y1, issuance);
}

/** What an era of this length mints: `pay` for stakers, and the `rest` up to the curve's maximum. */
export function eraPayout(
  curve: InflationCurve,
  staked: bigint,
  issuance: bigint,
  eraMs: bigint,
): { pay: bigint; rest: bigint } {
  const ofYear = Perbill.fromRational(eraMs, YEAR_MS);
  const pay = Perbill.mul(ofYear, yearlyPay(curve, staked, issuance));
  const maximum = Perbill.mul(ofYear, Perbill.mul(curve.maximum, issuance));
  return { pay, rest: saturatingSub(maximum, pay) };
}

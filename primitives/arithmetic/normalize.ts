// Adjusts a list so that it sums to a target, exactly as Substrate's `normalize` does. The list is sorted
// once. Raising starts at the smallest entry and moves on when an entry reaches the target's mean; lowering
// starts at the largest and moves on when an entry falls to the smallest input.
import { min, U128, type Unsigned } from './unsigned.ts';

export class NormalizeError extends RangeError {
  readonly code: 'SumOverflow' | 'LengthOverflow';

  constructor(code: NormalizeError['code'], width: Unsigned) {
    super(`The list's ${code === 'SumOverflow' ? 'sum' : 'length'} does not fit u${width.bits}`);
    this.code = code;
  }
}

interface Cell {
  value: bigint;
}

/** Each value keeps its position, adjusted so that all add up to `target`. An empty list stays empty. */
export function normalize(values: readonly bigint[], target: bigint, width: Unsigned = U128): bigint[] {
  let sum = 0n;
  for (const value of values) sum += value;
  if (sum > width.max) throw new NormalizeError('SumOverflow', width);
  if (values.length > width.max) throw new NormalizeError('LengthOverflow', width);
  if (values.length === 0 || sum === target) return values.slice();

  // Rounding down leaves a few units missing, and an election meets that case for each voter in each pass.
  const missing = target - sum;
  if (missing > 0n && missing < values.length) {
    const smallest = values.reduce(min);
    if (smallest + missing <= target / BigInt(values.length)) {
      return values.with(values.indexOf(smallest), smallest + missing);
    }
  }

  const cells = values.map((value) => ({ value }));
  const ascending = cells.toSorted((a, b) => (a.value < b.value ? -1 : a.value > b.value ? 1 : 0));
  if (sum < target) raise(ascending, missing, target);
  else lower(ascending.reverse(), -missing);
  return cells.map((cell) => cell.value);
}

function at(ring: readonly Cell[], cursor: number): Cell {
  const cell = ring[cursor % ring.length];
  if (cell === undefined) throw new RangeError('An empty list has no entry to adjust');
  return cell;
}

function raise(ascending: readonly Cell[], missing: bigint, target: bigint): void {
  const count = BigInt(ascending.length);
  const level = target / count;
  let cursor = 0;
  const give = (amount: bigint, times: number) => {
    for (let turn = 0; turn < times; turn++) {
      const cell = at(ascending, cursor);
      cell.value += amount;
      if (cell.value >= level) cursor++;
    }
  };
  if (missing >= count) give(missing / count, ascending.length);
  give(1n, Number(missing % count));
}

function lower(descending: readonly Cell[], excess: bigint): void {
  const count = BigInt(descending.length);
  const level = at(descending, descending.length - 1).value;
  const step = excess / count;
  let rest = excess % count;
  let cursor = 0;
  for (let turn = 0; step > 0n && turn < descending.length; turn++) {
    const cell = at(descending, cursor);
    const taken = min(step, cell.value);
    cell.value -= taken;
    rest += step - taken;
    if (cell.value <= level) cursor++;
  }

  // What is left goes one unit at a time by the rule, but may be huge, so equal moves are made together.
  // The first lap brings every entry down to the level; later laps take one unit from each entry above 0.
  for (let turn = 0; rest > 0n && turn < descending.length; turn++) {
    const cell = at(descending, cursor++);
    const taken = min(rest, cell.value > level ? cell.value - level : min(cell.value, 1n));
    cell.value -= taken;
    rest -= taken;
  }
  while (rest > 0n) {
    const lap = descending.map((_, turn) => at(descending, cursor + turn)).filter((cell) => cell.value > 0n);
    const wholeLaps = lap.reduce((laps, cell) => min(laps, cell.value), rest / BigInt(lap.length));
    for (const cell of lap) {
      const taken = wholeLaps > 0n ? wholeLaps : min(rest, 1n);
      cell.value -= taken;
      rest -= taken;
    }
  }
}

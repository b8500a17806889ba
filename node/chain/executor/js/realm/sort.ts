// With a comparison that contradicts itself, such as `(a, b) => a > b`, the language leaves the order to the
// engine's algorithm, which may change. So a runtime sorts with this one, which must never change: it cuts the list
// into runs that are in order already, and merges neighbours until one is left. It is stable.

export type Compare = (a: unknown, b: unknown) => number;

/** A shorter run is filled up by binary insertion. */
const SHORTEST_RUN = 16;

/** Puts the run that begins at `start` in order, and gives its end. */
function takeRun(items: unknown[], start: number, compare: Compare): number {
  let end = start + 1;
  if (end === items.length) return end;
  const falls = +compare(items[end], items[start]) < 0;
  end++;
  while (end < items.length && +compare(items[end], items[end - 1]) < 0 === falls) end++;
  for (let low = start, high = end - 1; falls && low < high; low++, high--) {
    const item = items[low];
    items[low] = items[high];
    items[high] = item;
  }
  for (const limit = Math.min(start + SHORTEST_RUN, items.length); end < limit; end++) {
    const item = items[end];
    let low = start;
    for (let high = end; low < high; ) {
      const middle = (low + high) >>> 1;
      if (+compare(item, items[middle]) < 0) high = middle;
      else low = middle + 1;
    }
    for (let at = end; at > low; at--) items[at] = items[at - 1];
    items[low] = item;
  }
  return end;
}

function merge(
  from: unknown[],
  to: unknown[],
  start: number,
  middle: number,
  end: number,
  compare: Compare,
): void {
  let left = start;
  let right = middle;
  for (let at = start; at < end; at++) {
    const takeRight = left === middle || (right < end && +compare(from[right], from[left]) < 0);
    to[at] = takeRight ? from[right++] : from[left++];
  }
}

function sorted(items: unknown[], compare: Compare): unknown[] {
  let ends: number[] = [];
  for (let end = 0; end < items.length; ends.push(end)) end = takeRun(items, end, compare);
  let [from, to] = [items, ends.length > 1 ? items.slice() : items];
  while (ends.length > 1) {
    const merged: number[] = [];
    for (let i = 0; i < ends.length; i += 2) {
      const middle = ends[i] ?? 0;
      const end = ends[i + 1] ?? middle;
      merge(from, to, merged.at(-1) ?? 0, middle, end, compare);
      merged.push(end);
    }
    [from, to, ends] = [to, from, merged];
  }
  return from;
}

/** As in the language, `undefined` goes last and is never compared. */
export function sortInPlace(list: unknown[], compare: Compare): void {
  const { length } = list;
  const items: unknown[] = [];
  for (let i = 0; i < length; i++) {
    const item = list[i];
    if (item !== undefined) items.push(item);
  }
  const result = sorted(items, compare);
  for (let i = 0; i < length; i++) list[i] = i < result.length ? result[i] : undefined;
}

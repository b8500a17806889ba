// With a comparison that contradicts itself, such as `(a, b) => a > b`, the language leaves the order to the
// engine's algorithm, which may change. So a runtime sorts with this one: a stable merge sort.

type Compare = (a: unknown, b: unknown) => number;

/** Sorts `from[start..end]` into `to`. Both hold the same items there to begin with. */
function mergeSort(from: unknown[], to: unknown[], start: number, end: number, compare: Compare): void {
  if (end - start < 2) return;
  const middle = (start + end) >>> 1;
  mergeSort(to, from, start, middle, compare);
  mergeSort(to, from, middle, end, compare);
  const inOrder = end - start > 4 && !(compare(from[middle], from[middle - 1]) < 0);
  let left = start;
  let right = middle;
  for (let at = start; at < end; at++) {
    const takeRight = left === middle || (!inOrder && right < end && compare(from[right], from[left]) < 0);
    to[at] = takeRight ? from[right++] : from[left++];
  }
}

/** As in the language, `undefined` goes last and is never compared. */
export function sortInPlace(list: unknown[], compare: Compare): void {
  const { length } = list;
  const items: unknown[] = [];
  for (let i = 0; i < length; i++) if (list[i] !== undefined) items.push(list[i]);
  mergeSort(items.slice(), items, 0, items.length, compare);
  for (let i = 0; i < length; i++) list[i] = i < items.length ? items[i] : undefined;
}

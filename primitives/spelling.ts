const LONGEST_NAME = 64;

const folded = (name: string) => name.toLowerCase().replace(/[_-]/g, '');

/** Whether that many edits make the two equal. An edit adds, drops or changes a letter, or swaps two. */
function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (edits === 0) return false;
  if (a[0] === b[0]) return isWithin(edits, a.slice(1), b.slice(1));
  const skipping = (inA: number, inB: number) => isWithin(edits - 1, a.slice(inA), b.slice(inB));
  const isSwap = a[0] === b[1] && a[1] === b[0];
  return skipping(1, 0) || skipping(0, 1) || skipping(1, 1) || (isSwap && skipping(2, 2));
}

/** The name that `typed` most likely stands for, whatever its case: one edit away, or two if it is long. */
export function closestName(typed: string, names: readonly string[]): string | undefined {
  if (typed.length > LONGEST_NAME) return undefined;
  const within = (edits: number) =>
    names.find((name) => (edits < 2 || name.length > 6) && isWithin(edits, folded(typed), folded(name)));
  return within(0) ?? within(1) ?? within(2);
}

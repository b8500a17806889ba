/** A run is split when it reaches this length, so that an insertion moves few items. */
const LONGEST_RUN = 512;

/** The first index from which `isAfter` holds. */
function search<T>(items: readonly T[], isAfter: (item: T | undefined) => boolean): number {
  let low = 0;
  for (let high = items.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (isAfter(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** An ordered set of strings that only grows. */
export class SortedKeys {
  readonly #runs: string[][] = [];

  constructor(keys: Iterable<string> = []) {
    const sorted = [...keys].sort();
    for (let at = 0; at < sorted.length; at += LONGEST_RUN / 2) {
      this.#runs.push(sorted.slice(at, at + LONGEST_RUN / 2));
    }
  }

  add(key: string): void {
    const runIndex = Math.min(
      search(this.#runs, (run) => (run?.at(-1) ?? '') >= key),
      this.#runs.length - 1,
    );
    const run = this.#runs[runIndex];
    if (!run) {
      this.#runs.push([key]);
      return;
    }
    const index = search(run, (other = '') => other >= key);
    if (run[index] !== key) run.splice(index, 0, key);
    if (run.length === LONGEST_RUN) this.#runs.splice(runIndex + 1, 0, run.splice(LONGEST_RUN / 2));
  }

  after(key: string): string | undefined {
    const run = this.#runs[search(this.#runs, (candidate) => (candidate?.at(-1) ?? '') > key)];
    return run?.[search(run, (other = '') => other > key)];
  }
}

// Declarations use TypeScript's spelling; metadata and storage keys use Rust's.

export function snakeCase(name: string): string {
  return name.replace(/(?<!^)[A-Z]/g, '_$&').toLowerCase();
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

/** `VoterList` gives `voterList`, and `SS58Prefix` gives `ss58Prefix`. */
export function camelCase(name: string): string {
  return name.replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (start) => start.toLowerCase());
}

export function mapValues<T, U>(record: Readonly<Record<string, T>>, change: (value: T, key: string) => U) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

const SPELLINGS = {
  upper: { pattern: /^[A-Z][A-Za-z0-9]*$/, start: 'a capital letter' },
  // Camel case cannot mark a number as a word of its own, as in `as_multi_threshold_1`.
  lower: { pattern: /^[a-z][A-Za-z0-9]*(_\d+)?$/, start: 'a small letter' },
  any: { pattern: /^[A-Za-z][A-Za-z0-9]*$/, start: 'a letter' },
};

export function checkName(what: string, name: string, spelling: keyof typeof SPELLINGS): string {
  const { pattern, start } = SPELLINGS[spelling];
  if (pattern.test(name)) return name;
  throw new Error(
    `${what} is named ${JSON.stringify(name)}: use letters and digits, and begin with ${start}`,
  );
}

export function checkIndex(what: string, index: number): number {
  if (Number.isInteger(index) && index >= 0 && index <= 255) return index;
  throw new Error(`${what} has the index ${index}, which is not from 0 to 255`);
}

/** Throws if two items make the same claim, such as `the index 3`. */
export function refuseRepeats<T>(
  items: readonly T[],
  claimOf: (item: T) => string,
  nameOf: (item: T) => string,
): void {
  const holders = new Map<string, T>();
  for (const item of items) {
    const claim = claimOf(item);
    const holder = holders.get(claim);
    if (holder !== undefined) throw new Error(`${nameOf(holder)} and ${nameOf(item)} both have ${claim}`);
    holders.set(claim, item);
  }
}

// A regular expression has no fields, so `toMatchObject({ message: /429/ })` would accept any message at all.
import { expect } from 'vitest';

expect.addEqualityTesters([
  (actual, expected) => {
    if (!(expected instanceof RegExp) || actual instanceof RegExp) return undefined;
    throw new Error(
      `Write expect.stringMatching(${expected}): as it stands, it is not matched against anything`,
    );
  },
]);

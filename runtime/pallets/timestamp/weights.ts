/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  set: { base: 42_000_000n },
};

/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  noteStalled: { base: 5_000_000n },
};

/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  rebag: { base: 160_000_000n },
  putInFrontOf: { base: 280_000_000n },
};

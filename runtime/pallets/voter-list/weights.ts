/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  rebag: { base: 160000000n },
  putInFrontOf: { base: 280000000n },
};

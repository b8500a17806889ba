/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  planConfigChange: { base: 5_000_000n },
};

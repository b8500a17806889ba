/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  planConfigChange: { base: 5000000n },
};

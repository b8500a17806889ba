/** In picoseconds. */
export const weights = {
  planConfigChange: { base: 10_000_000n },
};

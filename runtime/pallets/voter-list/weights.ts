/** In picoseconds. */
export const weights = {
  rebag: { base: 130_000_000n },
  putInFrontOf: { base: 170_000_000n },
};

/** In picoseconds. */
export const weights = {
  noteStalled: { base: 10_000_000n },
};

/** In picoseconds. */
export const weights = {
  set: { base: 15_000_000n },
};

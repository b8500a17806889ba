/** Measured by `npm run weights`, in picoseconds, on top of the weights of the calls that these make. */
export const weights = {
  /** An `if_else` counts as a batch of two. */
  batch: { base: 69_000_000n, perItem: 5_000_000n },
  asDerivative: { base: 40_000_000n },
  dispatchAs: { base: 39_000_000n },
};

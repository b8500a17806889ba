/** Measured by `npm run weights`, in picoseconds, on top of the weights of the calls that these make. */
export const weights = {
  /** An `if_else` counts as a batch of two. */
  batch: { base: 69000000n, perItem: 5000000n },
  asDerivative: { base: 40000000n },
  dispatchAs: { base: 39000000n },
};

/** In picoseconds, on top of the weights of the calls that these make. */
export const weights = {
  /** An `if_else` counts as a batch of two. */
  batch: { base: 10_000_000n, perItem: 10_000_000n },
  asDerivative: { base: 15_000_000n },
  dispatchAs: { base: 15_000_000n },
};

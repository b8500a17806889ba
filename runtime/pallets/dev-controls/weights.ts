/** In picoseconds. */
export const weights = {
  setStorage: { base: 10_000_000n, perItem: 20_000_000n },
  /** Beside the weight of the call itself. */
  dispatch: { base: 15_000_000n },
  offend: { base: 1_000_000_000n },
};

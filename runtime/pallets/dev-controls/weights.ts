/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  setStorage: { base: 5000000n, perItem: 34000000n },
  /** Beside the weight of the call itself. */
  dispatch: { base: 1800000000n },
  offend: { base: 39000000000n },
};

/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  setStorage: { base: 5_000_000n, perItem: 34_000_000n },
  /** Beside the weight of the call itself. */
  dispatch: { base: 1_800_000_000n },
  /** Beside the weight of the slash. */
  offend: { base: 1_100_000_000n },
};

/** Measured by `npm run weights`, in picoseconds, on top of the weight of the call that is run. */
export const weights = {
  /** The slowest of the calls: for each other signatory, and each byte of a call that it hashes. */
  operate: { base: 360_000_000n, perItem: 6_800_000n, perByte: 25_000n },
};

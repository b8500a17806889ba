/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  /** Two signatures, a proof and the slash of a validator with its nominators; and each node of the proof. */
  reportEquivocation: { base: 44_000_000_000n, perItem: 26_000_000n },
};

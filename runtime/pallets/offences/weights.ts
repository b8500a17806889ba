/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  /** Two signatures and a proof, beside the weight of the slash; and each node of the proof. */
  reportEquivocation: { base: 31_000_000_000n, perItem: 18_000_000n },
};

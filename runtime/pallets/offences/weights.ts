/** In picoseconds. */
export const weights = {
  /** Two signatures, a proof and the slash of a validator with its nominators; and each node of the proof. */
  reportEquivocation: { base: 20_000_000_000n, perItem: 10_000_000n },
};

/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  /** For each oracle that is added or disabled. */
  createFeed: { base: 120_000_000n, perItem: 48_000_000n },
  changeOracles: { base: 150_000_000n, perItem: 39_000_000n },
  /** For each round that is pruned. */
  submit: { base: 290_000_000n, perItem: 21_000_000n },
  setPruningWindow: { base: 57_000_000n, perItem: 18_000_000n },
  requestNewRound: { base: 160_000_000n },
  /** The calls that move the fund's tokens. */
  withdraw: { base: 150_000_000n },
  /** Every other call: each changes an entry or two. */
  administer: { base: 180_000_000n },
};

/** In picoseconds. */
export const weights = {
  /** For each oracle that is added or disabled. */
  createFeed: { base: 80_000_000n, perItem: 40_000_000n },
  changeOracles: { base: 40_000_000n, perItem: 40_000_000n },
  /** For each round that is pruned. */
  submit: { base: 300_000_000n, perItem: 40_000_000n },
  setPruningWindow: { base: 40_000_000n, perItem: 40_000_000n },
  requestNewRound: { base: 120_000_000n },
  /** The calls that move the fund's tokens. */
  withdraw: { base: 100_000_000n },
  /** Every other call: each changes an entry or two. */
  administer: { base: 40_000_000n },
};

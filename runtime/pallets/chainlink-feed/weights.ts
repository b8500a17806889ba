/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  /** For each oracle that is added or disabled. */
  createFeed: { base: 120000000n, perItem: 48000000n },
  changeOracles: { base: 150000000n, perItem: 39000000n },
  /** For each round that is pruned. */
  submit: { base: 290000000n, perItem: 21000000n },
  setPruningWindow: { base: 57000000n, perItem: 18000000n },
  requestNewRound: { base: 160000000n },
  /** The calls that move the fund's tokens. */
  withdraw: { base: 150000000n },
  /** Every other call: each changes an entry or two. */
  administer: { base: 180000000n },
};

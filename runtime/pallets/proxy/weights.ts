/** Measured by `npm run weights`, in picoseconds, with full lists. The first two are added to the weight of the call that they make. */
export const weights = {
  proxy: { base: 29_000_000n },
  /** For each byte of the call, which it hashes. */
  proxyAnnounced: { base: 170_000_000n, perByte: 25_000n },
  /** Adding, removing, creating or killing. */
  changeProxies: { base: 210_000_000n },
  changeAnnouncements: { base: 230_000_000n },
  pokeDeposit: { base: 350_000_000n },
};

/** In picoseconds, with full lists. The first two are added to the weight of the call that they make. */
export const weights = {
  proxy: { base: 40_000_000n },
  /** For each byte of the call, which it hashes. */
  proxyAnnounced: { base: 120_000_000n, perByte: 5_000n },
  /** Adding, removing, creating or killing. */
  changeProxies: { base: 90_000_000n },
  changeAnnouncements: { base: 100_000_000n },
  pokeDeposit: { base: 160_000_000n },
};

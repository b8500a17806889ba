/** Measured by `npm run weights`, in picoseconds, with full lists. The first two are added to the weight of the call that they make. */
export const weights = {
  proxy: { base: 29000000n },
  /** For each byte of the call, which it hashes. */
  proxyAnnounced: { base: 170000000n, perByte: 25000n },
  /** Adding, removing, creating or killing. */
  changeProxies: { base: 210000000n },
  changeAnnouncements: { base: 230000000n },
  pokeDeposit: { base: 350000000n },
};

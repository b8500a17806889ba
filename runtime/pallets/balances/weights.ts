/** In picoseconds. */
export const weights = {
  transfer: { base: 50_000_000n },
  forceUnreserve: { base: 25_000_000n },
  upgradeAccounts: { base: 5_000_000n, perItem: 25_000_000n },
  forceSetBalance: { base: 40_000_000n },
  forceAdjustTotalIssuance: { base: 15_000_000n },
  burn: { base: 40_000_000n },
};

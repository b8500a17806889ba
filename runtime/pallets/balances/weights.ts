/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  transfer: { base: 180_000_000n },
  forceUnreserve: { base: 77_000_000n },
  upgradeAccounts: { base: 40_000_000n, perItem: 12_000_000n },
  forceSetBalance: { base: 120_000_000n },
  forceAdjustTotalIssuance: { base: 5_000_000n },
  burn: { base: 79_000_000n },
};

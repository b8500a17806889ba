/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  transfer: { base: 180000000n },
  forceUnreserve: { base: 77000000n },
  upgradeAccounts: { base: 40000000n, perItem: 12000000n },
  forceSetBalance: { base: 120000000n },
  forceAdjustTotalIssuance: { base: 5000000n },
  burn: { base: 79000000n },
};

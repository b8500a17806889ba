/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  bond: { base: 580000000n },
  bondExtra: { base: 270000000n },
  unbond: { base: 400000000n },
  withdrawUnbonded: { base: 280000000n },
  rebond: { base: 220000000n },
  validate: { base: 210000000n },
  nominate: { base: 190000000n, perTarget: 5000000n },
  chill: { base: 190000000n },
  kick: { base: 5000000n, perNominator: 64000000n },
  setPayee: { base: 140000000n },
  setController: { base: 300000000n },
  deprecateControllerBatch: { base: 110000000n, perController: 140000000n },
  payoutStakers: { base: 570000000n, perNominator: 230000000n },
  /** Any of Root's calls that write a few settings. */
  setConfig: { base: 5000000n },
  /** `force_unstake` and `reap_stash`. */
  removeStaker: { base: 380000000n },
  /** `restore_ledger`, `migrate_currency` and `withdraw_overstake`. */
  repairLedger: { base: 290000000n },
  chillOther: { base: 150000000n },
  forceApplyMinCommission: { base: 120000000n },
  cancelDeferredSlash: { base: 4600000000n, perSlash: 130000000n },
  applySlash: { base: 3700000000n, perNominator: 300000000n },
  /** What an election adds to its block, for voters with 8 targets on average. From the election benchmark. */
  election: { base: 300_000_000n, perVoter: 150_000_000n },
  /** Sized for an exposure of 512 nominators. */
  manualSlash: { base: 37000000000n },
  vivid: { base: 160000000n },
};

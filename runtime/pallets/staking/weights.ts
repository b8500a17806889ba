/** In picoseconds. */
export const weights = {
  bond: { base: 120_000_000n },
  bondExtra: { base: 160_000_000n },
  unbond: { base: 280_000_000n },
  withdrawUnbonded: { base: 240_000_000n },
  rebond: { base: 180_000_000n },
  validate: { base: 180_000_000n },
  nominate: { base: 180_000_000n, perTarget: 12_000_000n },
  chill: { base: 130_000_000n },
  kick: { base: 40_000_000n, perNominator: 40_000_000n },
  setPayee: { base: 40_000_000n },
  setController: { base: 60_000_000n },
  deprecateControllerBatch: { base: 20_000_000n, perController: 70_000_000n },
  payoutStakers: { base: 700_000_000n, perNominator: 110_000_000n },
  /** Any of Root's calls that write a few settings. */
  setConfig: { base: 50_000_000n },
  /** `force_unstake` and `reap_stash`. */
  removeStaker: { base: 220_000_000n },
  /** `restore_ledger`, `migrate_currency` and `withdraw_overstake`. */
  repairLedger: { base: 200_000_000n },
  chillOther: { base: 170_000_000n },
  forceApplyMinCommission: { base: 40_000_000n },
  cancelDeferredSlash: { base: 2_000_000_000n, perSlash: 20_000_000n },
  applySlash: { base: 2_000_000_000n, perNominator: 120_000_000n },
  /** What an election adds to its block, for voters with 8 targets on average. From the election benchmark. */
  election: { base: 300_000_000n, perVoter: 150_000_000n },
  /** Sized for an exposure of 512 nominators. */
  manualSlash: { base: 100_000_000_000n },
  vivid: { base: 80_000_000n },
};

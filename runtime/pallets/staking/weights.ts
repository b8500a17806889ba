/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  bond: { base: 580_000_000n },
  bondExtra: { base: 780_000_000n },
  unbond: { base: 980_000_000n },
  withdrawUnbonded: { base: 590_000_000n },
  rebond: { base: 490_000_000n },
  validate: { base: 210_000_000n },
  nominate: { base: 190_000_000n, perTarget: 5_000_000n },
  chill: { base: 190_000_000n },
  kick: { base: 5_000_000n, perNominator: 64_000_000n },
  setPayee: { base: 140_000_000n },
  setController: { base: 300_000_000n },
  deprecateControllerBatch: { base: 110_000_000n, perController: 140_000_000n },
  payoutStakers: { base: 570_000_000n, perNominator: 230_000_000n },
  /** Any of Root's calls that write a few settings. */
  setConfig: { base: 5_000_000n },
  /** `force_unstake` and `reap_stash`. */
  removeStaker: { base: 660_000_000n },
  /** `restore_ledger`, `migrate_currency` and `withdraw_overstake`. */
  repairLedger: { base: 720_000_000n },
  chillOther: { base: 150_000_000n },
  forceApplyMinCommission: { base: 120_000_000n },
  /** The bytes are those of all the slashes that are due in the era. */
  cancelDeferredSlash: { base: 1_800_000_000n, perSlash: 490_000_000n, perByte: 220_000n },
  applySlash: { base: 2_800_000_000n, perNominator: 890_000_000n },
  /** What an election adds to its block, for voters with 8 targets on average. From the election benchmark. */
  election: { base: 300_000_000n, perVoter: 150_000_000n },
  /** Any offender's punishment, however it was reported. */
  manualSlash: { base: 1_800_000_000n, perNominator: 160_000_000n },
  vivid: { base: 160_000_000n },
};

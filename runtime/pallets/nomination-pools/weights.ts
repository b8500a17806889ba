/** Measured by `npm run weights`, in picoseconds, for a pool whose ledger has the most chunks. */
export const weights = {
  join: { base: 1_300_000_000n },
  bondExtra: { base: 1_400_000_000n },
  /** Any call that only pays out of the reward account, or into it. */
  claim: { base: 870_000_000n },
  unbond: { base: 2_000_000_000n },
  poolWithdrawUnbonded: { base: 610_000_000n },
  withdrawUnbonded: { base: 2_500_000_000n },
  create: { base: 2_100_000_000n },
  nominate: { base: 810_000_000n, perTarget: 11_000_000n },
  chill: { base: 890_000_000n },
  /** Setting a pool's state, name, roles or commission, or a member's claim permission. */
  changePool: { base: 990_000_000n },
  setConfigs: { base: 320_000_000n, perPool: 130_000_000n },
  applySlash: { base: 770_000_000n },
  migrate: { base: 630_000_000n },
  /** `perPool` is added to the block for each pool that a slash reaches. */
  noteSlash: { base: 3_300_000_000n, perPool: 350_000_000n },
};

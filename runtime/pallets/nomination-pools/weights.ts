/** Measured by `npm run weights`, in picoseconds, for a pool whose ledger has the most chunks. */
export const weights = {
  join: { base: 840_000_000n },
  bondExtra: { base: 990_000_000n },
  /** Any call that only pays out of the reward account, or into it. */
  claim: { base: 480_000_000n },
  unbond: { base: 940_000_000n },
  poolWithdrawUnbonded: { base: 320_000_000n },
  withdrawUnbonded: { base: 1_300_000_000n },
  create: { base: 590_000_000n },
  nominate: { base: 340_000_000n, perTarget: 7_600_000n },
  chill: { base: 340_000_000n },
  /** Setting a pool's state, name, roles or commission, or a member's claim permission. */
  changePool: { base: 150_000_000n },
  setConfigs: { base: 180_000_000n, perPool: 35_000_000n },
  applySlash: { base: 330_000_000n },
  migrate: { base: 230_000_000n },
  /** `perPool` is added to the block for each pool that a slash reaches. */
  noteSlash: { base: 500_000_000n, perPool: 190_000_000n },
};

/** Measured by `npm run weights`, in picoseconds, on the largest identity. */
export const weights = {
  setIdentity: { base: 580_000_000n },
  /** Clearing or killing: for each sub-account. */
  remove: { base: 310_000_000n, perItem: 21_000_000n },
  setSubs: { base: 170_000_000n, perRemoved: 23_000_000n, perAdded: 33_000_000n },
  /** Adding, renaming, removing or quitting: for each sub-account that an identity may have. */
  changeSub: { base: 590_000_000n, perItem: 1_800_000n },
  /** These two: for each registrar that there may be. */
  changeRegistrars: { base: 5_000_000n, perItem: 2_000_000n },
  changeJudgement: { base: 1_300_000_000n, perItem: 32_000_000n },
};

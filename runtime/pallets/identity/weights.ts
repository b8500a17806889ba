/** Measured by `npm run weights`, in picoseconds, on the largest identity. */
export const weights = {
  setIdentity: { base: 980_000_000n },
  /** Clearing or killing: for each sub-account. */
  remove: { base: 1_200_000_000n, perItem: 55_000_000n },
  setSubs: { base: 120_000_000n, perRemoved: 39_000_000n, perAdded: 56_000_000n },
  /** Adding, renaming, removing or quitting: for each sub-account that an identity may have. */
  changeSub: { base: 390_000_000n, perItem: 12_000_000n },
  /** These two: for each registrar that there may be. */
  changeRegistrars: { base: 5_000_000n, perItem: 3_900_000n },
  changeJudgement: { base: 650_000_000n, perItem: 50_000_000n },
};

/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  /** What an empty block and any extrinsic cost, the check of its signature included. */
  block: { base: 790_000_000n },
  extrinsic: { base: 270_000_000n },
  remark: { base: 20_000_000n, perByte: 12_000n },
  remarkWithEvent: { base: 60_000_000n, perByte: 30_000n },
  setHeapPages: { base: 5_000_000n },
  setCode: { base: 250_000_000_000n },
  setStorage: { base: 5_000_000n, perItem: 19_000_000n },
  killStorage: { base: 5_000_000n, perItem: 9_700_000n },
  killPrefix: { base: 45_000_000n, perItem: 25_000_000n },
  authorizeUpgrade: { base: 6_500_000n },
};

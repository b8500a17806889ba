/** In picoseconds. */
export const weights = {
  /** What an empty block and any extrinsic cost, the check of its signature included. */
  block: { base: 500_000_000n },
  extrinsic: { base: 80_000_000n },
  remark: { base: 2_000_000n, perByte: 2_000n },
  remarkWithEvent: { base: 10_000_000n, perByte: 4_000n },
  setHeapPages: { base: 10_000_000n },
  setCode: { base: 100_000_000_000n },
  setStorage: { base: 5_000_000n, perItem: 20_000_000n },
  killStorage: { base: 5_000_000n, perItem: 20_000_000n },
  killPrefix: { base: 5_000_000n, perItem: 30_000_000n },
  authorizeUpgrade: { base: 15_000_000n },
};

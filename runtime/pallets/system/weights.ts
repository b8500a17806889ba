/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  /** What an empty block and any extrinsic cost, the check of its signature included. */
  block: { base: 790000000n },
  extrinsic: { base: 270000000n },
  remark: { base: 20000000n, perByte: 12000n },
  remarkWithEvent: { base: 60000000n, perByte: 30000n },
  setHeapPages: { base: 5000000n },
  setCode: { base: 250000000000n },
  setStorage: { base: 5000000n, perItem: 19000000n },
  killStorage: { base: 5000000n, perItem: 9700000n },
  killPrefix: { base: 45000000n, perItem: 25000000n },
  authorizeUpgrade: { base: 6500000n },
};

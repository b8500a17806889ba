/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  setKeys: { base: 160_000_000n },
  purgeKeys: { base: 67_000_000n },
  /** For each validator, with what the handlers do for it. */
  rotate: { base: 3_600_000_000n, perItem: 15_000_000n },
};

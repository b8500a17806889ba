/** Measured by `npm run weights`, in picoseconds. */
export const weights = {
  setKeys: { base: 160000000n },
  purgeKeys: { base: 67000000n },
  /** For each validator, with what the handlers do for it. */
  rotate: { base: 3600000000n, perItem: 15000000n },
};

/** In picoseconds. */
export const weights = {
  setKeys: { base: 70_000_000n },
  purgeKeys: { base: 50_000_000n },
  /** For each validator, with what the handlers do for it. */
  rotate: { base: 300_000_000n, perItem: 60_000_000n },
};

/** In picoseconds. The first two are added to the weight of the call that they make. */
export const weights = {
  sudo: { base: 15_000_000n },
  sudoAs: { base: 15_000_000n },
  setKey: { base: 15_000_000n },
  removeKey: { base: 15_000_000n },
};

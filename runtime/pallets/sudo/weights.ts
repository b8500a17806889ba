/** Measured by `npm run weights`, in picoseconds. The first two are added to the weight of the call that they make. */
export const weights = {
  sudo: { base: 17_000_000n },
  sudoAs: { base: 18_000_000n },
  setKey: { base: 37_000_000n },
  removeKey: { base: 22_000_000n },
};

/** Measured by `npm run weights`, in picoseconds. The first two are added to the weight of the call that they make. */
export const weights = {
  sudo: { base: 17000000n },
  sudoAs: { base: 18000000n },
  setKey: { base: 37000000n },
  removeKey: { base: 22000000n },
};

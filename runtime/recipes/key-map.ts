import { call, declarePallet, ensureSigned, hashers, scale, stored } from '../frame/index.ts';

const { storage, implement } = declarePallet('KeyMap', {
  storage: {
    // Callers choose the keys, so the hasher must be a cryptographic one.
    values: stored.countedMap(hashers.blake2_128Concat(scale.u32), scale.u64),
  },
});

export const KeyMap = implement({
  calls: {
    set: call({
      index: 0,
      docs: 'Sets the value under a key. With no value, it removes the key.',
      args: { key: scale.u32, value: scale.option(scale.u64) },
      weight: 15_000_000n,
      run(origin, { key, value }) {
        ensureSigned(origin);
        storage.values.set(key, value);
      },
    }),
  },
});

import { call, declarePallet, ensureSigned, hashers, scale, stored } from '../frame/index.ts';

// A map from positions, so that adding an item costs the same however long the list is.
const { storage, implement } = declarePallet('List', {
  storage: {
    items: stored.countedMap(hashers.twox64Concat(scale.u32), scale.u64),
  },
});

export const List = implement({
  calls: {
    push: call({
      index: 0,
      args: { item: scale.u64 },
      weight: 15_000_000n,
      run(origin, { item }) {
        ensureSigned(origin);
        storage.items.insert(storage.items.count(), item);
      },
    }),
  },
});

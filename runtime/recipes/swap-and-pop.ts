import {
  call,
  declarePallet,
  ensure,
  ensureSigned,
  hashers,
  invariant,
  scale,
  stored,
} from '../frame/index.ts';

const { storage, errors, implement } = declarePallet('SwapAndPop', {
  storage: { items: stored.countedMap(hashers.twox64Concat(scale.u32), scale.u64) },
  errors: { NoSuchItem: 'The position lies past the end of the list.' },
});

export const SwapAndPop = implement({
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
    remove: call({
      index: 1,
      docs: 'Removes an item and moves the last one into its place, so that no gap is left.',
      args: { position: scale.u32 },
      weight: 25_000_000n,
      run(origin, { position }) {
        ensureSigned(origin);
        const last = storage.items.count() - 1;
        ensure(position <= last, errors.NoSuchItem);
        storage.items.swap(position, last);
        storage.items.remove(last);
      },
    }),
  },
  invariants() {
    for (const position of storage.items.iterKeys()) {
      invariant(position < storage.items.count(), `There is a gap before position ${position}`);
    }
  },
});

import {
  apiMethod,
  call,
  declarePallet,
  ensure,
  ensureSigned,
  hashers,
  invariant,
  runtimeApi,
  scale,
  stored,
} from '../frame/index.ts';

const { option, u32, u64 } = scale;
const Link = scale.named(
  'linked_map::Link',
  scale.struct({ value: u64, previous: option(u32), next: option(u32) }),
);

// A map iterates in the order of its hashed keys. Links keep the order of insertion.
const { storage, errors, implement } = declarePallet('LinkedMap', {
  storage: {
    links: stored.countedMap(hashers.blake2_128Concat(u32), Link).orError('NoSuchKey'),
    head: stored.value(u32).docs('The oldest key.'),
    tail: stored.value(u32).docs('The newest key.'),
  },
  errors: { NoSuchKey: 'The map has no such key.', KeyTaken: 'The map has that key already.' },
});

export function enumerate(): [number, bigint][] {
  const entries: [number, bigint][] = [];
  for (let key = storage.head.get(); key !== undefined; ) {
    const { value, next } = storage.links.get(key);
    entries.push([key, value]);
    key = next;
  }
  return entries;
}

function join(previous: number | undefined, next: number | undefined): void {
  if (previous === undefined) storage.head.set(next);
  else storage.links.mutate(previous, (link) => ({ ...link, next }));
  if (next === undefined) storage.tail.set(previous);
  else storage.links.mutate(next, (link) => ({ ...link, previous }));
}

export const LinkedMap = implement({
  calls: {
    insert: call({
      index: 0,
      args: { key: u32, value: u64 },
      weight: 40_000_000n,
      run(origin, { key, value }) {
        ensureSigned(origin);
        ensure(!storage.links.containsKey(key), errors.KeyTaken);
        storage.links.insert(key, { value, previous: undefined, next: undefined });
        join(storage.tail.get(), key);
        storage.tail.put(key);
      },
    }),
    remove: call({
      index: 1,
      args: { key: u32 },
      weight: 40_000_000n,
      run(origin, { key }) {
        ensureSigned(origin);
        const { previous, next } = storage.links.take(key);
        join(previous, next);
      },
    }),
  },
  apis: [
    runtimeApi('LinkedMapApi', 1, {
      entries: apiMethod({
        docs: 'Oldest first.',
        returns: scale.vec(scale.tuple(u32, u64)),
        run: enumerate,
      }),
    }),
  ],
  invariants() {
    const entries = enumerate();
    invariant(entries.length === storage.links.count(), 'An entry cannot be reached from the head');
    invariant(entries.at(-1)?.[0] === storage.tail.get(), 'The tail is not the last entry');
  },
});

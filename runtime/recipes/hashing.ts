import {
  AccountId,
  call,
  declarePallet,
  ensure,
  ensureSigned,
  Hash,
  hashers,
  hashing,
  scale,
  stored,
} from '../frame/index.ts';

const { storage, errors, implement } = declarePallet('Hashing', {
  storage: {
    // The runtime makes these keys by hashing, so they need no hashing again.
    claims: stored.map(hashers.identity(Hash), AccountId).docs('Who first showed the data with this hash.'),
  },
  errors: { AlreadyClaimed: 'Somebody has shown that data before.' },
});

export const Hashing = implement({
  calls: {
    claim: call({
      index: 0,
      args: { data: scale.bytes },
      weight: ({ data }) => 10_000_000n + 4000n * BigInt(data.length),
      run(origin, { data }) {
        const who = ensureSigned(origin);
        const hash = hashing.blake2_256(data);
        ensure(!storage.claims.containsKey(hash), errors.AlreadyClaimed);
        storage.claims.insert(hash, who);
      },
    }),
  },
});

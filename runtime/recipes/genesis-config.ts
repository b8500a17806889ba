import {
  AccountId,
  declarePallet,
  genesis,
  hashers,
  refuseGenesis,
  scale,
  stored,
  withDefault,
} from '../frame/index.ts';

const { storage, implement } = declarePallet('Club', {
  storage: {
    motto: stored.value(scale.str).orDefault('Welcome'),
    shares: stored.map(hashers.blake2_128Concat(AccountId), scale.u32),
    totalShares: stored.value(scale.u64).orDefault(),
  },
});

// In a chain spec: "club": { "motto": "Hi", "shares": [["//Alice", 3]], "reserve": 5 }
export const Club = implement({
  genesis: genesis({
    // The first two are stored as they are given. The third only feeds `build`.
    fields: { motto: storage.motto, shares: storage.shares, reserve: withDefault(scale.u32, 100) },
    build({ shares, reserve }) {
      const empty = shares.findIndex(([, count]) => count === 0);
      if (empty >= 0) refuseGenesis(`shares[${empty}]`, 'a member needs at least one share');
      storage.totalShares.put(shares.reduce((sum, [, count]) => sum + BigInt(count), BigInt(reserve)));
    },
  }),
});

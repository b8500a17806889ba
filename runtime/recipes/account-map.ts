import { AccountId, call, declarePallet, ensureSigned, hashers, scale, stored } from '../frame/index.ts';

const { storage, events, implement } = declarePallet('AccountMap', {
  storage: {
    entries: stored.map(hashers.blake2_128Concat(AccountId), scale.u32).orError('NoEntry'),
  },
  events: { EntryTaken: { fields: { who: AccountId, entry: scale.u32 } } },
  errors: { NoEntry: 'The account has no entry.' },
});

export const AccountMap = implement({
  calls: {
    setEntry: call({
      index: 0,
      args: { entry: scale.u32 },
      weight: 10_000_000n,
      run: (origin, { entry }) => storage.entries.insert(ensureSigned(origin), entry),
    }),
    takeEntry: call({
      index: 1,
      weight: 10_000_000n,
      run(origin) {
        const who = ensureSigned(origin);
        events.EntryTaken({ who, entry: storage.entries.take(who) });
      },
    }),
  },
});

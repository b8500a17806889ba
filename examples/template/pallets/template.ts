import { AccountId, call, declarePallet, ensure, ensureSigned, scale, stored } from 'loam-chain/frame';

const { storage, events, errors, implement } = declarePallet('Template', {
  storage: {
    something: stored.value(scale.u32).docs('The last value that was stored.'),
  },
  events: {
    SomethingStored: { docs: 'An account stored a value.', fields: { something: scale.u32, who: AccountId } },
  },
  errors: {
    NoneValue: 'Nothing has been stored yet.',
    StorageOverflow: 'The value is as large as it can be.',
  },
});

export const Template = implement({
  calls: {
    doSomething: call({
      index: 0,
      docs: 'Stores a value.',
      args: { something: scale.u32 },
      weight: 10_000_000n,
      run(origin, { something }) {
        const who = ensureSigned(origin);
        storage.something.put(something);
        events.SomethingStored({ something, who });
      },
    }),
    causeError: call({
      index: 1,
      docs: 'Adds one to the value, which can fail in two ways.',
      weight: 10_000_000n,
      run(origin) {
        ensureSigned(origin);
        const old = storage.something.get();
        ensure(old !== undefined, errors.NoneValue);
        ensure(old < 0xffff_ffff, errors.StorageOverflow);
        storage.something.put(old + 1);
      },
    }),
  },
});

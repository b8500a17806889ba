import { AccountId, call, declarePallet, ensureSigned, scale, stored } from '../frame/index.ts';

const { storage, implement } = declarePallet('SingleValue', {
  storage: {
    value: stored.value(scale.u32).orDefault().docs('Reads as 0 until it is set.'),
    setter: stored.value(AccountId).docs('Reads as nothing until then.'),
  },
});

export const SingleValue = implement({
  calls: {
    setValue: call({
      index: 0,
      args: { value: scale.u32 },
      weight: 10_000_000n,
      run(origin, { value }) {
        storage.setter.put(ensureSigned(origin));
        storage.value.put(value);
      },
    }),
  },
});

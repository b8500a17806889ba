import { U64 } from '../../primitives/arithmetic/index.ts';
import { call, declarePallet, ensure, ensureSigned, scale, stored } from '../frame/index.ts';

const { storage, events, errors, implement } = declarePallet('Adder', {
  storage: { sum: stored.value(scale.u64).orDefault() },
  events: { Added: { docs: 'The sum grew.', fields: { amount: scale.u64, sum: scale.u64 } } },
  errors: { Overflow: 'The sum would not fit 64 bits.' },
});

export const Adder = implement({
  calls: {
    add: call({
      index: 0,
      args: { amount: scale.u64 },
      weight: 10_000_000n,
      run(origin, { amount }) {
        ensureSigned(origin);
        const sum = U64.checkedAdd(storage.sum.get(), amount);
        ensure(sum !== undefined, errors.Overflow);
        storage.sum.put(sum);
        events.Added({ amount, sum });
      },
    }),
  },
});

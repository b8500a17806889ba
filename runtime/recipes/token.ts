import {
  AccountId,
  call,
  declarePallet,
  ensure,
  ensureSigned,
  hashers,
  invariant,
  parameter,
  scale,
  stored,
} from '../frame/index.ts';

const { storage, events, errors, constants, implement } = declarePallet('Token', {
  constants: { supply: parameter(scale.u64, 21_000_000n, 'How many tokens there are.', { fixed: true }) },
  storage: {
    issued: stored.value(scale.bool).orDefault(),
    balances: stored.map(hashers.blake2_128Concat(AccountId), scale.u64).orDefault(),
  },
  events: { Transfer: { fields: { from: AccountId, to: AccountId, amount: scale.u64 } } },
  errors: {
    AlreadyIssued: 'The supply has been taken.',
    InsufficientFunds: 'The sender has too few tokens.',
  },
});

export const Token = implement({
  calls: {
    issue: call({
      index: 0,
      docs: 'Gives the whole supply to the first who asks.',
      weight: 15_000_000n,
      run(origin) {
        const who = ensureSigned(origin);
        ensure(!storage.issued.get(), errors.AlreadyIssued);
        storage.issued.put(true);
        storage.balances.insert(who, constants.supply);
      },
    }),
    transfer: call({
      index: 1,
      args: { to: AccountId, amount: scale.u64 },
      weight: 25_000_000n,
      run(origin, { to, amount }) {
        const from = ensureSigned(origin);
        ensure(storage.balances.get(from) >= amount, errors.InsufficientFunds);
        // One after the other, so that sending to oneself makes no tokens.
        storage.balances.mutate(from, (balance) => balance - amount);
        storage.balances.mutate(to, (balance) => balance + amount);
        events.Transfer({ from, to, amount });
      },
    }),
  },
  invariants() {
    const total = [...storage.balances.iterValues()].reduce((sum, balance) => sum + balance, 0n);
    invariant(total === (storage.issued.get() ? constants.supply : 0n), `The balances add up to ${total}`);
  },
});

import {
  AccountId,
  Balance,
  call,
  declarePallet,
  ensureSigned,
  hashers,
  interfaces,
  LookupSource,
  lookup,
  stored,
} from '../frame/index.ts';
import type { Currency } from '../pallets/index.ts';

// The runtime supplies the currency: `TipJar.at(index, { currency })`.
const { storage, needs, implement } = declarePallet('TipJar', {
  needs: interfaces<{ currency: Currency }>(),
  storage: { received: stored.map(hashers.blake2_128Concat(AccountId), Balance).orDefault() },
});

export const TipJar = implement({
  calls: {
    tip: call({
      index: 0,
      args: { to: LookupSource, amount: Balance },
      weight: 60_000_000n,
      run(origin, { to, amount }) {
        const [sender, receiver] = [ensureSigned(origin), lookup(to)];
        storage.received.mutate(receiver, (total) => total + amount);
        // If this throws, the write above is undone too.
        needs.currency.transfer(sender, receiver, amount, 'KeepAlive');
      },
    }),
  },
});

import {
  AccountId,
  Balance,
  call,
  declarePallet,
  ensureRoot,
  ensureSigned,
  interfaces,
} from '../frame/index.ts';
import type { HoldCurrency } from '../pallets/index.ts';

// The runtime supplies the currency: `Pledge.at(index, { currency: holdCurrency })`.
const { holdReasons, freezeReasons, needs, implement } = declarePallet('Pledge', {
  needs: interfaces<{ currency: HoldCurrency }>(),
  holdReasons: { Surety: 'Put up for good conduct. Root may destroy it.' },
  freezeReasons: { Savings: 'The owner has promised not to spend it.' },
});

// Balances keeps each amount under its reason, so this pallet needs no storage.
export const Pledge = implement({
  calls: {
    putUp: call({
      index: 0,
      args: { amount: Balance },
      weight: 100_000_000n,
      run: (origin, { amount }) => needs.currency.hold(holdReasons.Surety, ensureSigned(origin), amount),
    }),
    settle: call({
      index: 1,
      args: { who: AccountId, fine: Balance },
      weight: 200_000_000n,
      run(origin, { who, fine }) {
        ensureRoot(origin);
        const { currency } = needs;
        currency.burnHeld(holdReasons.Surety, who, fine);
        currency.release(holdReasons.Surety, who, currency.heldAmount(holdReasons.Surety, who));
      },
    }),
    save: call({
      index: 2,
      args: { amount: Balance },
      weight: 100_000_000n,
      // Frozen tokens cannot be spent, but they can still be held, and so staked.
      run: (origin, { amount }) =>
        needs.currency.setFreeze(freezeReasons.Savings, ensureSigned(origin), amount),
    }),
  },
});

// Deposits that do not go back to whoever made them.
import { min, saturatingSub } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, bytesEqual, ensure } from '../../frame/index.ts';
import type { Reserves } from '../interfaces/index.ts';
import { load, lowerIssuance, provides, save, saveFree, totalHeld, unsigned } from './accounts.ts';
import { currency } from './currency.ts';
import { errors, events } from './pallet.ts';

function takeReserved(who: AccountId, most: bigint): bigint {
  const account = load(who);
  const { reserved } = account.data;
  const amount = min(unsigned(most), saturatingSub(reserved, totalHeld(who)));
  if (amount > 0n) save(who, account, { ...account.data, reserved: reserved - amount });
  return amount;
}

export const reserves: Reserves = {
  payReserved(from, to, most) {
    if (most === 0n || bytesEqual(from, to)) return currency.unreserve(from, most);
    const target = load(to);
    ensure(provides(target.data), errors.DeadAccount);
    const amount = takeReserved(from, most);
    saveFree(to, target, target.data.free + amount);
    events.ReserveRepatriated({ from, to, amount, destinationStatus: 'Free' });
    return amount;
  },

  slashReserved(who, most) {
    const amount = takeReserved(who, most);
    if (amount === 0n) return 0n;
    lowerIssuance(amount);
    events.Slashed({ who, amount });
    events.Rescinded({ amount });
    return amount;
  },
};

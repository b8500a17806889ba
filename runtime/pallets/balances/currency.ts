// What other pallets may do with the token.
import { min, saturatingSub, U128 } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, ensure } from '../../frame/index.ts';
import type { Currency, FeeCurrency } from '../interfaces/index.ts';
import { type AccountInfo, isAlive } from '../system/index.ts';
import {
  canReceive,
  floor,
  load,
  lockedAmount,
  lowerIssuance,
  provides,
  save,
  saveFree,
  spendable,
  totalHeld,
  transfer,
  unsigned,
} from './accounts.ts';
import { setLock } from './locks.ts';
import { constants, errors, events, storage } from './pallet.ts';

function deposit(who: AccountId, account: AccountInfo, amount: bigint): boolean {
  if (amount <= 0n || !canReceive(account, amount)) return false;
  events.Deposit({ who, amount });
  saveFree(who, account, account.data.free + amount);
  return true;
}

function mint(who: AccountId, account: AccountInfo, amount: bigint): boolean {
  const issuance = storage.totalIssuance.get() + amount;
  if (issuance > U128.max || !deposit(who, account, amount)) return false;
  storage.totalIssuance.put(issuance);
  events.Issued({ amount });
  return true;
}

export const currency: Currency = {
  existentialDeposit: () => constants.existentialDeposit,
  totalIssuance: () => storage.totalIssuance.get(),
  freeBalance: (who) => load(who).data.free,
  reservedBalance: (who) => load(who).data.reserved,

  transfer(from, to, amount, liveness) {
    if (amount !== 0n) transfer(from, to, amount, liveness);
  },

  canReserve: (who, amount) => amount >= 0n && amount <= spendable(who, load(who), 'KeepAlive'),

  reserve(who, amount) {
    if (unsigned(amount) === 0n) return;
    const account = load(who);
    const free = account.data.free - amount;
    ensure(free >= constants.existentialDeposit, errors.InsufficientBalance);
    ensure(free >= floor(who, account), errors.LiquidityRestrictions);
    save(who, account, { ...account.data, free, reserved: account.data.reserved + amount });
    events.Reserved({ who, amount });
  },

  unreserve(who, most) {
    const account = load(who);
    const { free, reserved } = account.data;
    const amount = min(unsigned(most), saturatingSub(reserved, totalHeld(who)));
    if (amount === 0n) return 0n;
    save(who, account, { ...account.data, free: free + amount, reserved: reserved - amount });
    events.Unreserved({ who, amount });
    return amount;
  },

  setLock,
  lockedAmount,

  *lockHolders(id) {
    for (const [who, locks] of storage.locks.iter()) if (locks.some((lock) => lock.id === id)) yield who;
  },

  slash(who, most) {
    const account = load(who);
    const amount = min(unsigned(most), saturatingSub(account.data.free, constants.existentialDeposit));
    if (amount === 0n) return 0n;
    saveFree(who, account, account.data.free - amount);
    lowerIssuance(amount);
    events.Slashed({ who, amount });
    events.Rescinded({ amount });
    return amount;
  },

  mint: (who, amount) => mint(who, load(who), amount),

  mintIntoExisting(who, amount) {
    const account = load(who);
    return provides(account.data) && mint(who, account, amount);
  },
};

export const feeCurrency: FeeCurrency = {
  spendableOnFees: (who) => spendable(who, load(who), 'KeepAlive'),

  withdrawFee(who, amount) {
    const account = load(who);
    ensure(unsigned(amount) <= spendable(who, account, 'KeepAlive'), errors.InsufficientBalance);
    saveFree(who, account, account.data.free - amount);
    events.Withdraw({ who, amount });
  },

  creditFromFee(who, amount) {
    const account = load(who);
    return isAlive(account) && deposit(who, account, amount);
  },

  burnFromFee: lowerIssuance,
};

// Locks and freezes keep tokens from leaving an account. A lock goes by a name and a freeze by a reason; they are
// otherwise alike. All of them overlap, so the account's `frozen` is the largest.
import { max } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, ensure, type RuntimeFreezeReason } from '../../frame/index.ts';
import type { AccountInfo } from '../system/index.ts';
import { load, provides, save, unsigned } from './accounts.ts';
import { withAmount } from './by-reason.ts';
import { constants, errors, events, storage } from './pallet.ts';

type Amounts = readonly { readonly amount: bigint }[];

export const largest = (list: Amounts): bigint => list.reduce((most, { amount }) => max(most, amount), 0n);

function ensureExists({ providers, data }: AccountInfo): void {
  ensure(providers > 0 || provides(data), errors.DeadAccount);
}

/** Returns the change of `frozen`. The other list can matter only if that would fall. */
function refreeze(who: AccountId, account: AccountInfo, changed: Amounts, other: () => Amounts): bigint {
  const old = account.data.frozen;
  const most = largest(changed);
  const frozen = most >= old ? most : max(most, largest(other()));
  if (frozen !== old) save(who, account, { ...account.data, frozen });
  return frozen - old;
}

export function setLock(id: string, who: AccountId, amount: bigint): void {
  const locks = storage.locks.get(who);
  const at = locks.findIndex((lock) => lock.id === id);
  if (unsigned(amount) === 0n && at < 0) return;
  const account = load(who);
  if (amount === 0n) {
    locks.splice(at, 1);
  } else if (at >= 0) {
    locks[at] = { id, amount, reasons: 'All' };
  } else {
    ensureExists(account);
    ensure(locks.length < constants.maxLocks, errors.TooManyFreezes);
    locks.push({ id, amount, reasons: 'All' });
  }
  const change = refreeze(who, account, locks, () => storage.freezes.get(who));
  if (locks.length > 0) storage.locks.insert(who, locks);
  else storage.locks.remove(who);
  if (change > 0n) events.Locked({ who, amount: change });
  if (change < 0n) events.Unlocked({ who, amount: -change });
}

export function setFreeze(reason: RuntimeFreezeReason, who: AccountId, amount: bigint): void {
  const old = storage.freezes.get(who);
  if (unsigned(amount) === 0n && old.length === 0) return;
  const account = load(who);
  const freezes = withAmount(old, reason, amount);
  if (freezes.length > old.length) ensureExists(account);
  const change = refreeze(who, account, freezes, () => storage.locks.get(who));
  if (freezes.length > 0) storage.freezes.insert(who, freezes);
  else storage.freezes.remove(who);
  if (change > 0n) events.Frozen({ who, amount: change });
  if (change < 0n) events.Thawed({ who, amount: -change });
}

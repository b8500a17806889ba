// The two lists that an account can have, each held by a deposit that grows with its length.
import { type AccountId, bytesEqual, compareBytes, ensure, type StorageMap } from '../../frame/index.ts';
import { changeDeposit } from '../deposits.ts';
import {
  type Announcement,
  constants,
  errors,
  needs,
  type ProxyDefinition,
  type ProxyType,
  storage,
} from './pallet.ts';

function depositedList<Entry>(
  map: StorageMap<AccountId, [Entry[], bigint], never>,
  rates: () => [base: bigint, factor: bigint],
) {
  function price(length: number): bigint {
    const [base, factor] = rates();
    return length === 0 ? 0n : base + factor * BigInt(length);
  }
  return {
    price,
    of: (who: AccountId) => map.get(who)[0],
    /** Stores the list at today's price, and reserves or frees the difference. */
    store(who: AccountId, entries: Entry[]) {
      const [, oldDeposit] = map.get(who);
      const newDeposit = price(entries.length);
      changeDeposit(needs.currency, who, oldDeposit, newDeposit);
      if (entries.length > 0) map.insert(who, [entries, newDeposit]);
      else map.remove(who);
      return { oldDeposit, newDeposit };
    },
  };
}

export const proxies = depositedList<ProxyDefinition>(storage.proxies, () => [
  constants.proxyDepositBase,
  constants.proxyDepositFactor,
]);

export const announcements = depositedList<Announcement>(storage.announcements, () => [
  constants.announcementDepositBase,
  constants.announcementDepositFactor,
]);

const indexOf = (type: ProxyType) => (type === 'Any' ? 0 : (needs.types[type]?.index ?? 0));

export function compareProxies(a: ProxyDefinition, b: ProxyDefinition): number {
  const byType = indexOf(a.proxyType) - indexOf(b.proxyType);
  return compareBytes(a.delegate, b.delegate) || byType || a.delay - b.delay;
}

/** The first that matches. Later ones are never tried, even if this one does not allow the call. */
export function findProxy(real: AccountId, delegate: AccountId, type?: ProxyType): ProxyDefinition {
  const found = proxies
    .of(real)
    .find((entry) => bytesEqual(entry.delegate, delegate) && entry.proxyType === (type ?? entry.proxyType));
  ensure(found, errors.NotProxy);
  return found;
}

/** Drops the delegate's announcements of a call that were made by `height`. Gives false if there were none. */
export function dropAnnouncements(delegate: AccountId, { real, callHash, height }: Announcement): boolean {
  const all = announcements.of(delegate);
  const kept = all.filter(
    (entry) =>
      !bytesEqual(entry.real, real) || !bytesEqual(entry.callHash, callHash) || entry.height > height,
  );
  if (kept.length === all.length) return false;
  announcements.store(delegate, kept);
  return true;
}

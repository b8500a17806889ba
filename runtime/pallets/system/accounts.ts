// An account exists while something provides for it, as a balance does. Consumers, such as locks and session
// keys, depend on it, and keep its last provider from going.
import { type AccountId, dispatchErrors, ensure } from '../../frame/index.ts';
import { events, storage } from './pallet.ts';
import type { AccountInfo } from './types.ts';

export const MAX_CONSUMERS = 16;

export function isAlive({ providers, sufficients }: AccountInfo): boolean {
  return providers > 0 || sufficients > 0;
}

export function incProviders(who: AccountId): void {
  const account = storage.account.get(who);
  if (!isAlive(account)) events.NewAccount({ account: who });
  storage.account.insert(who, { ...account, providers: account.providers + 1 });
}

export function decProviders(who: AccountId): void {
  const account = storage.account.get(who);
  ensure(account.providers > 0, dispatchErrors.NoProviders);
  ensure(account.providers > 1 || account.consumers === 0, dispatchErrors.ConsumerRemaining);
  account.providers--;
  if (isAlive(account)) storage.account.insert(who, account);
  else {
    storage.account.remove(who);
    events.KilledAccount({ account: who });
  }
}

export function incConsumers(who: AccountId): void {
  const account = storage.account.get(who);
  ensure(account.providers > 0, dispatchErrors.NoProviders);
  ensure(account.consumers < MAX_CONSUMERS, dispatchErrors.TooManyConsumers);
  storage.account.insert(who, { ...account, consumers: account.consumers + 1 });
}

export function decConsumers(who: AccountId): void {
  const account = storage.account.get(who);
  if (account.consumers > 0) storage.account.insert(who, { ...account, consumers: account.consumers - 1 });
}

// A validator's keys. They keep its account from being deleted, whoever set them.
import { type AccountId, bytesEqual, ensure } from '../../frame/index.ts';
import type { SessionKeys } from '../interfaces/index.ts';
import { decConsumers, incConsumers, MAX_CONSUMERS, System } from '../system/index.ts';
import { errors, storage, typedKeys } from './pallet.ts';

function release(keys: SessionKeys): void {
  for (const key of typedKeys(keys)) storage.keyOwner.remove(key);
}

export function setKeys(validator: AccountId, keys: SessionKeys): void {
  const old = storage.nextKeys.get(validator);
  const { providers, consumers } = System.storage.account.get(validator);
  ensure(old || (providers > 0 && consumers < MAX_CONSUMERS), errors.NoAccount);
  for (const key of typedKeys(keys)) {
    ensure(bytesEqual(storage.keyOwner.get(key) ?? validator, validator), errors.DuplicatedKey);
  }
  if (old) release(old);
  else incConsumers(validator);
  for (const key of typedKeys(keys)) storage.keyOwner.insert(key, validator);
  storage.nextKeys.insert(validator, keys);
}

export function purgeKeys(validator: AccountId): void {
  const keys = storage.nextKeys.take(validator);
  ensure(keys, errors.NoKeys);
  release(keys);
  decConsumers(validator);
}

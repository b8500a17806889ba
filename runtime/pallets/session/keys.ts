// A validator's keys. They keep its account from being deleted, whoever set them.
import { ownershipStatement } from '../../../primitives/consensus/session-keys.ts';
import { type AccountId, bytesEqual, ensure, host } from '../../frame/index.ts';
import type { SessionKeys } from '../interfaces/index.ts';
import { decConsumers, incConsumers, MAX_CONSUMERS, System } from '../system/index.ts';
import { errors, storage, typedKeys } from './pallet.ts';

const SIGNATURE_LENGTH = 64;

export function provesOwnership(
  owner: AccountId,
  { babe, grandpa }: SessionKeys,
  proof: Uint8Array,
): boolean {
  const statement = ownershipStatement(owner);
  return (
    proof.length === 2 * SIGNATURE_LENGTH &&
    host().sr25519Verify(proof.slice(0, SIGNATURE_LENGTH), statement, babe) &&
    host().ed25519Verify(proof.slice(SIGNATURE_LENGTH), statement, grandpa)
  );
}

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

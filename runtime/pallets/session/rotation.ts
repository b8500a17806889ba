// Validators and keys are queued one session ahead, because BABE announces each epoch's authorities in the
// epoch before. So a change takes two rotations to come into force.
import { ss58Encode } from '../../../primitives/crypto/ss58.ts';
import { type AccountId, bytesEqual, hashing, refuseGenesis } from '../../frame/index.ts';
import type { KeyedValidator } from '../interfaces/index.ts';
import { System } from '../system/index.ts';
import { events, KeyedValidators, log, needs, storage } from './pallet.ts';

const addressOf = (who: AccountId) => ss58Encode(who, System.constants.ss58Prefix, hashing.blake2_512);

function withKeys(validators: readonly AccountId[]): KeyedValidator[] {
  const keyed: KeyedValidator[] = [];
  for (const validator of validators) {
    const keys = storage.nextKeys.get(validator);
    if (keys) keyed.push([validator, keys]);
    else log.warn(`${addressOf(validator)} has no session keys, and is left out of the validators`);
  }
  return keyed;
}

const accountsOf = (keyed: readonly KeyedValidator[]) => keyed.map(([validator]) => validator);

/** BABE gives its first two epochs one set of authorities, so the first two sessions have one too. */
export function beginFirstSession(listed: readonly AccountId[]): void {
  const first = needs.manager?.newSession(0) ?? listed;
  const validators = withKeys(needs.manager?.newSession(1) ?? first);
  if (validators.length === 0)
    refuseGenesis('keys', 'no validator has session keys, so nobody could author a block');
  storage.validators.put(accountsOf(validators));
  storage.queuedKeys.put(validators);
  for (const handler of needs.handlers) handler.onGenesisSession(validators);
  needs.manager?.startSession(0);
}

/** Gives the number of validators that it queued. */
export function rotateSession(): number {
  const { manager, handlers } = needs;
  const index = storage.currentIndex.get() + 1;
  const changed = storage.queuedChanged.get();
  manager?.endSession(index - 1);

  const active = storage.queuedKeys.get();
  const validators = accountsOf(active);
  if (changed) {
    storage.validators.put(validators);
    storage.disabledValidators.kill();
  }
  storage.currentIndex.put(index);
  manager?.startSession(index);

  const chosen = manager?.newSession(index + 1);
  if (chosen) events.NewQueued();
  const keyed = withKeys(chosen ?? validators);
  if (keyed.length === 0) log.warn(`No validator of session ${index + 1} has keys: the present ones stay`);
  const queued = keyed.length > 0 ? keyed : active;
  const differs = !bytesEqual(KeyedValidators.encode(queued), KeyedValidators.encode(active));
  const queuedChanged = chosen !== undefined || differs;
  if (differs) storage.queuedKeys.put(queued);
  storage.queuedChanged.put(queuedChanged);

  events.NewSession({ sessionIndex: index });
  for (const handler of handlers) handler.onNewSession({ index, active, queued, changed, queuedChanged });
  return queued.length;
}

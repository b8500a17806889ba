import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { BABE_KEY_TYPE, BabeKey, GRANDPA_KEY_TYPE, GrandpaKey } from '../../../primitives/consensus/index.ts';
import {
  AccountId,
  declarePallet,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import type {
  KeyedValidator,
  SessionHandler,
  SessionKeys,
  SessionManager,
  SessionSchedule,
} from '../interfaces/index.ts';

export const Keys: scale.Codec<SessionKeys> = scale.named(
  'loam_runtime::SessionKeys',
  scale.struct({ babe: BabeKey, grandpa: GrandpaKey }),
);
export const KeyedValidators: scale.Codec<KeyedValidator[]> = scale.vec(scale.tuple(AccountId, Keys));

export const KeyType = scale.mapped(
  scale.named('sp_core::crypto::KeyTypeId', scale.fixedBytes(4)),
  bytesKey,
  keyBytes,
);
export type TypedKey = [keyType: string, key: Uint8Array];
export const TypedKey: scale.Codec<TypedKey> = scale.tuple(KeyType, scale.bytes);

export function typedKeys({ babe, grandpa }: SessionKeys): TypedKey[] {
  return [
    [BABE_KEY_TYPE, babe],
    [GRANDPA_KEY_TYPE, grandpa],
  ];
}

const Disabled = scale.mapped(
  scale.tuple(scale.u32, scale.named('sp_staking::offence::OffenceSeverity', Perbill.codec)),
  ([index, severity]) => ({ index, severity }),
  ({ index, severity }): [number, number] => [index, severity],
);

export const { storage, constants, events, errors, needs, log, implement } = declarePallet('Session', {
  docs: 'Who validates now and next, and with which keys.',
  storageVersion: 1,
  needs: interfaces<{
    schedule: SessionSchedule;
    /** Without one, the validators of genesis stay. */
    manager?: SessionManager;
    handlers: readonly SessionHandler[];
  }>(),
  constants: {
    requireProof: parameter(
      scale.bool,
      false,
      'Whether `set_keys` checks its proof, as from `author_rotateKeysWithOwner`.',
    ),
  },
  storage: {
    validators: stored.value(scale.vec(AccountId)).orDefault().docs("This session's validators."),
    currentIndex: stored.value(scale.u32).orDefault().docs("This session's number."),
    queuedChanged: stored
      .value(scale.bool)
      .orDefault()
      .docs('Whether the next session brings a newly chosen set, or new keys.'),
    queuedKeys: stored.value(KeyedValidators).orDefault().docs("The next session's validators and keys."),
    disabledValidators: stored
      .value(scale.vec(Disabled))
      .orDefault()
      .docs('The positions in `Validators` that may not author, each with the severity of its offence.'),
    nextKeys: stored
      .map(hashers.twox64Concat(AccountId), Keys)
      .docs('The keys that a validator will have when it is next queued.'),
    keyOwner: stored.map(hashers.twox64Concat(TypedKey), AccountId).docs('Who has each key of `NextKeys`.'),
  },
  events: {
    NewSession: { docs: 'A session began.', fields: { sessionIndex: scale.u32 } },
    NewQueued: { docs: 'A newly chosen set of validators will serve the next session.' },
    ValidatorDisabled: {
      docs: 'A validator may author no more blocks in this set.',
      fields: { validator: AccountId },
    },
    ValidatorReenabled: {
      docs: 'A validator may author again, as a worse offender took its place.',
      fields: { validator: AccountId },
    },
  },
  errors: {
    InvalidProof: 'The proof is not for these keys and this sender. Raised only with `RequireProof`.',
    NoAssociatedValidatorId: 'Never raised: every account may have keys.',
    DuplicatedKey: 'Another validator has one of these keys.',
    NoKeys: 'The account has set no keys.',
    NoAccount: 'The account does not exist, or too much depends on it already.',
  },
});

import { BABE_KEY_TYPE, GRANDPA_KEY_TYPE } from '../../../primitives/consensus/index.ts';
import {
  AccountId,
  apiMethod,
  atGenesisPath,
  bytesEqual,
  call,
  ensure,
  ensureSigned,
  genesis,
  host,
  invariant,
  type Origin,
  refuseGenesis,
  runtimeApi,
  scale,
  toHex,
  utf8Decode,
} from '../../frame/index.ts';
import type { SessionInterface } from '../interfaces/index.ts';
import { incProviders, System } from '../system/index.ts';
import { weights as systemWeights } from '../system/weights.ts';
import { disable, disablingLimit } from './disabling.ts';
import { provesOwnership, purgeKeys, setKeys } from './keys.ts';
import { constants, errors, implement, Keys, KeyType, needs, storage, typedKeys } from './pallet.ts';
import { beginFirstSession, rotateSession } from './rotation.ts';
import { weights } from './weights.ts';

export const session: SessionInterface = {
  currentIndex: () => storage.currentIndex.get(),
  validators: () => storage.validators.get(),
  hasKeys: (validator) => storage.nextKeys.containsKey(validator),
  disabledValidators: () => storage.disabledValidators.get(),
  disable,
  pruneHistoryUpTo(index) {
    for (const handler of needs.handlers) handler.onPruneHistory?.(index);
  },
};

const KEYS_LENGTH = 64;
/** Two signatures. The base weight of an extrinsic pays for one, and more. */
const PROOF_WEIGHT = 2n * systemWeights.extrinsic.base;
/** Each entry is an account, the validator that it acts for, and the keys. */
const GenesisKeys = scale.vec(scale.tuple(AccountId, AccountId, Keys));

function registerAtGenesis(field: string, entries: scale.Infer<typeof GenesisKeys>): void {
  for (const [i, [, validator, keys]] of entries.entries()) {
    if (storage.nextKeys.containsKey(validator))
      refuseGenesis(`${field}[${i}]`, 'the validator is listed twice');
    if (System.storage.account.get(validator).providers === 0) incProviders(validator);
    atGenesisPath(`${field}[${i}]`, () => setKeys(validator, keys));
  }
}

function validatorOf(origin: Origin): AccountId {
  const who = ensureSigned(origin);
  return needs.manager?.validatorOf(who) ?? who;
}

function invariants(): void {
  const { length } = storage.validators.get();
  invariant(length > 0 && storage.queuedKeys.decodeLen() > 0, 'A session has no validators');
  const disabled = storage.disabledValidators.get();
  const rising = disabled.every(({ index }, i) => index < (disabled[i + 1]?.index ?? length));
  invariant(rising, 'DisabledValidators is out of order, or names no validator');
  invariant(disabled.length <= disablingLimit(length), 'A third of the validators or more are disabled');
  let keyCount = 0;
  for (const [validator, keys] of storage.nextKeys.iter()) {
    for (const key of typedKeys(keys)) {
      const owner = storage.keyOwner.get(key);
      invariant(
        owner && bytesEqual(owner, validator),
        () => `${toHex(validator)} does not own its ${key[0]} key`,
      );
      keyCount++;
    }
  }
  invariant([...storage.keyOwner.iterKeys()].length === keyCount, 'KeyOwner has a key that NextKeys lacks');
}

export const Session = implement({
  calls: {
    setKeys: call({
      index: 0,
      docs: 'Sets session keys for the session after next. `proof` is checked only with `RequireProof`.',
      args: { keys: Keys, proof: scale.bytes },
      weight: () => weights.setKeys.base + (constants.requireProof ? PROOF_WEIGHT : 0n),
      run(origin, { keys, proof }) {
        const owner = ensureSigned(origin);
        ensure(!constants.requireProof || provesOwnership(owner, keys, proof), errors.InvalidProof);
        setKeys(validatorOf(origin), keys);
      },
    }),
    purgeKeys: call({
      index: 1,
      docs: 'Removes the session keys. A validator without them is left out of the next set that is queued.',
      weight: weights.purgeKeys.base,
      run: (origin) => purgeKeys(validatorOf(origin)),
    }),
  },
  genesis: genesis({
    fields: { keys: GenesisKeys, nonAuthorityKeys: GenesisKeys },
    build({ keys, nonAuthorityKeys }) {
      registerAtGenesis('keys', keys);
      registerAtGenesis('nonAuthorityKeys', nonAuthorityKeys);
      beginFirstSession(keys.map(([, validator]) => validator));
    },
  }),
  onInitialize() {
    if (!needs.schedule.shouldEndSession()) return 0n;
    return weights.rotate.base + weights.rotate.perItem * BigInt(rotateSession());
  },
  apis: [
    runtimeApi('SessionKeys', 1, {
      generateSessionKeys: apiMethod({
        docs: "Makes a set of keys in the node's keystore, from a secret URI or at random. Gives the public side.",
        args: { seed: scale.option(scale.bytes) },
        returns: scale.bytes,
        run({ seed }) {
          const generate = (keyType: string) => host().generateKey(keyType, seed && utf8Decode(seed));
          return Keys.encode({ babe: generate(BABE_KEY_TYPE), grandpa: generate(GRANDPA_KEY_TYPE) });
        },
      }),
      decodeSessionKeys: apiMethod({
        docs: 'Splits a set of public keys, and gives the type of each.',
        args: { encoded: scale.bytes },
        returns: scale.option(scale.vec(scale.tuple(scale.bytes, KeyType))),
        run: ({ encoded }) =>
          encoded.length === KEYS_LENGTH
            ? typedKeys(Keys.decode(encoded)).map(([keyType, key]): [Uint8Array, string] => [key, keyType])
            : undefined,
      }),
    }),
  ],
  invariants,
});

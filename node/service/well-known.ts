// The few storage items of the built-in pallets that the node reads for itself, without the metadata.
// A runtime may lack any of them.
import { AccountId } from '../../primitives/block/index.ts';
import { concatBytes, keyBytes, startsWith } from '../../primitives/bytes.ts';
import { blake2_128, twox_64, twox_128 } from '../../primitives/hash.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { StateReader } from '../chain/state/types.ts';

type Values = Pick<StateReader, 'get'>;

export function prefixOf(pallet: string, item: string): Uint8Array {
  return concatBytes(twox_128(keyBytes(pallet)), twox_128(keyBytes(item)));
}

export function hasKeysUnder(state: StateReader, prefix: Uint8Array): boolean {
  const first = state.get(prefix) ? prefix : state.nextKey(prefix);
  return first !== undefined && startsWith(first, prefix);
}

/** Since late 2020 every FRAME pallet stores at least its version. */
export function hasPallet(state: StateReader, pallet: string): boolean {
  return hasKeysUnder(state, twox_128(keyBytes(pallet)));
}

/** A codec may describe only the leading fields of its value. */
function decoder<T>(pallet: string, item: string, codec: scale.Codec<T>) {
  return (bytes: Uint8Array | undefined): T | undefined => {
    try {
      return bytes && codec.read(new scale.Reader(bytes));
    } catch (error) {
      if (!(error instanceof scale.ScaleError)) throw error;
      throw new Error(`The stored ${pallet}.${item} does not decode: ${error.message}`, { cause: error });
    }
  };
}

export function storedValue<T>(pallet: string, item: string, codec: scale.Codec<T>) {
  const key = prefixOf(pallet, item);
  const decode = decoder(pallet, item, codec);
  return (state: Values) => decode(state.get(key));
}

/**
 * The leading field of each item of a list. Runtimes differ in what follows it, such as session keys, but
 * within one list all items have one length.
 */
function storedList<T>(pallet: string, item: string, leading: scale.Codec<T>) {
  const key = prefixOf(pallet, item);
  const decodeCount = decoder(pallet, item, scale.compactU32);
  const decodeItem = decoder(pallet, item, leading);
  return (state: Values): T[] | undefined => {
    const bytes = state.get(key);
    const count = decodeCount(bytes);
    if (!bytes || count === undefined) return undefined;
    const items = bytes.subarray(scale.compactU32.encode(count).length);
    const length = items.length / count;
    if (count > 0 && !(Number.isInteger(length) && length > 0))
      throw new Error(
        `The stored ${pallet}.${item} does not decode: ${items.length} bytes cannot hold ${count} items`,
      );
    return Array.from({ length: count }, (_, at) => items.subarray(at * length, (at + 1) * length)).flatMap(
      (one) => decodeItem(one) ?? [],
    );
  };
}

function storedMap<T>(pallet: string, item: string, hasher: typeof twox_64, codec: scale.Codec<T>) {
  const prefix = prefixOf(pallet, item);
  const decode = decoder(pallet, item, codec);
  return (state: Values, key: Uint8Array) => decode(state.get(concatBytes(prefix, hasher(key), key)));
}

const { u32, u64, u128 } = scale;

export const account = storedMap(
  'System',
  'Account',
  blake2_128,
  scale.struct({ nonce: u32, references: scale.array(u32, 3), free: u128, reserved: u128, frozen: u128 }),
);

export const timestamp = storedValue('Timestamp', 'Now', u64);

export const session = {
  index: storedValue('Session', 'CurrentIndex', u32),
  validators: storedValue('Session', 'Validators', scale.vec(AccountId)),
  /** The accounts alone. */
  queued: storedList('Session', 'QueuedKeys', AccountId),
  queuedChanged: storedValue('Session', 'QueuedChanged', scale.bool),
  /** Indices into `validators`. */
  disabled: storedList('Session', 'DisabledValidators', u32),
  /** Says only whether the account has any. */
  hasKeys: storedMap(
    'Session',
    'NextKeys',
    twox_64,
    scale.mapped(
      scale.unit,
      () => true,
      () => undefined,
    ),
  ),
};

export const staking = {
  activeEra: storedValue('Staking', 'ActiveEra', u32),
  currentEra: storedValue('Staking', 'CurrentEra', u32),
  forceEra: storedValue(
    'Staking',
    'ForceEra',
    scale.plainEnum(['NotForcing', 'ForceNew', 'ForceNone', 'ForceAlways']),
  ),
  eraStartSession: storedMap('Staking', 'ErasStartSessionIndex', twox_64, u32),
};

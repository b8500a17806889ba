// Storage by raw key, below the typed items.
import { compareBytes, concatBytes, copyBytes, keyBytes, startsWith } from '../../../primitives/bytes.ts';
import { context } from '../context.ts';
import { hashing } from '../hashing.ts';

export function storagePrefix(pallet: string, item?: string): Uint8Array {
  const palletPrefix = hashing.twox_128(keyBytes(pallet));
  return item === undefined ? palletPrefix : concatBytes(palletPrefix, hashing.twox_128(keyBytes(item)));
}

/** Keys that extend `prefix`, after `from`. Each is found when asked for, so writes on the way count. */
export function* keysUnder(prefix: Uint8Array, from = prefix): Generator<Uint8Array> {
  const { host } = context();
  const start = compareBytes(from, prefix) > 0 ? from : prefix;
  for (let key = host.storageNextKey(start); key && startsWith(key, prefix); key = host.storageNextKey(key)) {
    yield key;
  }
}

export interface ClearOptions {
  /** The most entries to remove. */
  readonly limit?: number;
  /** From an earlier result, to go on where it stopped. */
  readonly cursor?: Uint8Array | undefined;
}

export interface Cleared {
  readonly removed: number;
  /** Present if entries remain. */
  readonly cursor: Uint8Array | undefined;
}

export function clearUnder(prefix: Uint8Array, { limit, cursor = prefix }: ClearOptions = {}): Cleared {
  const { host } = context();
  let removed = 0;
  let last = cursor;
  for (const key of keysUnder(prefix, cursor)) {
    // A copy, since `last` may be the prefix that an item keeps for good.
    if (limit !== undefined && removed >= limit) return { removed, cursor: copyBytes(last) };
    host.storageClear(key);
    last = key;
    removed++;
  }
  return { removed, cursor: undefined };
}

/** Untyped storage, for well-known keys and for migrations. */
export const rawStorage = {
  get: (key: Uint8Array) => context().host.storageGet(key),
  set: (key: Uint8Array, value: Uint8Array) => context().host.storageSet(key, value),
  remove: (key: Uint8Array) => context().host.storageClear(key),
  prefix: storagePrefix,
  keys: keysUnder,
  clear: clearUnder,
};

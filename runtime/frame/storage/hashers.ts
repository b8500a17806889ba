// How a map's key becomes part of a storage key. docs/pallet-storage.md says how to choose.
import { concatBytes } from '../../../primitives/bytes.ts';
import type { Codec } from '../../../primitives/scale/index.ts';
import { hashing } from '../hashing.ts';

export type HasherName =
  'Blake2_128' | 'Blake2_256' | 'Blake2_128Concat' | 'Twox128' | 'Twox256' | 'Twox64Concat' | 'Identity';

/** A key's type with its hasher. It is `Readable` if the key can be read back from storage. */
export interface KeyPart<K, Readable extends boolean = boolean> {
  readonly codec: Codec<K>;
  readonly hasher: HasherName;
  readonly readable: Readable;
  /** How many bytes of hash come before the key itself. */
  readonly hashLength: number;
  hash(key: K): Uint8Array;
}

function hasher<Readable extends boolean>(
  name: HasherName,
  readable: Readable,
  hashLength: number,
  hash: (encoded: Uint8Array) => Uint8Array,
) {
  return <K>(codec: Codec<K>): KeyPart<K, Readable> => ({
    codec,
    hasher: name,
    readable,
    hashLength,
    hash: (key) => hash(codec.encode(key)),
  });
}

/** Safe for any key, so the one to choose when users pick the keys. */
export const blake2_128Concat = hasher('Blake2_128Concat', true, 16, (key) =>
  concatBytes(hashing.blake2_128(key), key),
);
/** Quicker, for keys that users cannot choose freely, such as a counter. */
export const twox64Concat = hasher('Twox64Concat', true, 8, (key) => concatBytes(hashing.twox_64(key), key));
/** For keys that are already cryptographic hashes. */
export const identity = hasher('Identity', true, 0, (key) => key);

export const blake2_128 = hasher('Blake2_128', false, 16, hashing.blake2_128);
export const blake2_256 = hasher('Blake2_256', false, 32, hashing.blake2_256);
export const twox128 = hasher('Twox128', false, 16, hashing.twox_128);
export const twox256 = hasher('Twox256', false, 32, hashing.twox_256);

// The part of a storage key after the item's prefix. A map with several keys takes them as one tuple.
import { concatBytes } from '../../../primitives/bytes.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { KeyPart } from './hashers.ts';

/** `Leading` is what may narrow an iteration: the first keys of a tuple, never all of them. */
export interface Keys<K, Leading, Readable extends boolean> {
  readonly parts: readonly KeyPart<unknown>[];
  readonly codec: scale.Codec<K>;
  readonly readable: Readable;
  hash(prefix: Uint8Array, key: K): Uint8Array;
  hashLeading(prefix: Uint8Array, leading: Leading): Uint8Array;
  /** Reads a key back. The leading keys, if given, are taken as they are. */
  read(reader: scale.Reader, leading: Leading | undefined): K;
}

export type KeyTuple<Parts extends readonly KeyPart<unknown>[]> = {
  -readonly [I in keyof Parts]: Parts[I] extends KeyPart<infer K> ? K : never;
};

export type LeadingKeys<K> = K extends [...infer First, unknown]
  ? First extends []
    ? never
    : First | LeadingKeys<First>
  : never;

export type AllReadable<Parts extends readonly KeyPart<unknown>[]> = Parts[number]['readable'] extends true
  ? true
  : false;

function readPart<K>(part: KeyPart<K>, reader: scale.Reader): K {
  if (!part.readable) throw new Error(`Keys hashed with ${part.hasher} cannot be read back`);
  reader.offset += part.hashLength;
  return part.codec.read(reader);
}

export function singleKey<K, Readable extends boolean>(part: KeyPart<K, Readable>): Keys<K, never, Readable> {
  return {
    parts: [part],
    codec: part.codec,
    readable: part.readable,
    hash: (prefix, key) => concatBytes(prefix, part.hash(key)),
    hashLeading: (prefix) => prefix,
    read: (reader) => readPart(part, reader),
  };
}

export function tupleKey<const Parts extends readonly KeyPart<unknown>[]>(
  parts: Parts,
): Keys<KeyTuple<Parts>, LeadingKeys<KeyTuple<Parts>>, AllReadable<Parts>>;
export function tupleKey(parts: readonly KeyPart<unknown>[]): Keys<unknown[], unknown[], boolean> {
  const hash = (prefix: Uint8Array, keys: unknown[], count: number) =>
    concatBytes(prefix, ...parts.slice(0, count).map((part, i) => part.hash(keys[i])));
  return {
    parts,
    codec: scale.tuple(...parts.map((part) => part.codec)),
    readable: parts.every((part) => part.readable),
    hash: (prefix, keys) => hash(prefix, keys, parts.length),
    hashLeading: (prefix, leading) => hash(prefix, leading, leading.length),
    read: (reader, leading = []) =>
      parts.map((part, i) => (i < leading.length ? leading[i] : readPart(part, reader))),
  };
}

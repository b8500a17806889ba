import type { Codec } from '../../../primitives/scale/index.ts';
import { CountedMap } from './counted-map.ts';
import type { KeyPart } from './hashers.ts';
import { optionalQuery, type Query } from './item.ts';
import { singleKey, tupleKey } from './keys.ts';
import { StorageMap } from './map.ts';
import { StorageValue } from './value.ts';

/** Declares storage. An item is optional until `.orDefault()` or `.orError()` says otherwise. */
export const stored = {
  value: <V>(codec: Codec<V>) => new StorageValue<V>(codec, optionalQuery),

  map: <K, V, Readable extends boolean>(key: KeyPart<K, Readable>, codec: Codec<V>) =>
    new StorageMap<K, V, undefined, never, Readable>(singleKey(key), codec, optionalQuery),

  countedMap: <K, V, Readable extends boolean>(key: KeyPart<K, Readable>, codec: Codec<V>) =>
    new CountedMap<K, V, undefined, Readable>(singleKey(key), codec, optionalQuery),

  /** Its key is the pair `[first, second]`. */
  doubleMap: <A extends KeyPart<unknown>, B extends KeyPart<unknown>, V>(
    first: A,
    second: B,
    codec: Codec<V>,
  ) => nMap([first, second], codec),

  nMap,
};

function nMap<const Parts extends readonly KeyPart<unknown>[], V>(keys: Parts, codec: Codec<V>) {
  const query: Query<V, undefined> = optionalQuery;
  return new StorageMap(tupleKey(keys), codec, query);
}

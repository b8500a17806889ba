import type { RuntimeVersion } from './block/index.ts';
import { bytesEqual, utf8Encode } from './bytes.ts';
import { blake2_64 } from './hash.ts';

const ids = new Map<string, Uint8Array>();

/** The version at which a runtime has the API of this name, such as `BabeApi`. Names come from the node's source. */
export function apiVersion({ apis }: RuntimeVersion, name: string): number | undefined {
  const wanted = ids.get(name) ?? blake2_64(utf8Encode(name));
  ids.set(name, wanted);
  return apis.find(([id]) => bytesEqual(id, wanted))?.[1];
}

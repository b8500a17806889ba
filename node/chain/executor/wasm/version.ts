// A Wasm runtime's version, whose encoding has grown with the `Core` API.
import type { RuntimeVersion } from '../../../../primitives/block/index.ts';
import { bytesEqual } from '../../../../primitives/bytes.ts';
import { blake2_64 } from '../../../../primitives/hash.ts';
import * as scale from '../../../../primitives/scale/index.ts';

const Api = scale.tuple(scale.fixedBytes(8), scale.u32);
const Start = scale.struct({
  specName: scale.str,
  implName: scale.str,
  authoringVersion: scale.u32,
  specVersion: scale.u32,
  implVersion: scale.u32,
  apis: scale.vec(Api),
});

/** `embeddedApis` is the custom section that lists the APIs, where the version is one too. */
export function decodeVersion(encoded: Uint8Array, embeddedApis?: Uint8Array): RuntimeVersion {
  const reader = new scale.Reader(encoded);
  const start = Start.read(reader);
  const apis = embeddedApis ? [] : start.apis;
  for (const list = new scale.Reader(embeddedApis ?? new Uint8Array()); list.remaining > 0; )
    apis.push(Api.read(list));
  const coreId = blake2_64(new TextEncoder().encode('Core'));
  const core = apis.find(([id]) => bytesEqual(id, coreId))?.[1] ?? 0;
  return {
    ...start,
    apis,
    transactionVersion: core >= 3 ? scale.u32.read(reader) : 1,
    systemVersion: core >= 4 ? scale.u8.read(reader) : 0,
  };
}

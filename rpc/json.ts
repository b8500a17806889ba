// The JSON forms of chain data that more than one group sends.
import { DigestItem, type Header, type RuntimeVersion } from '../primitives/block/index.ts';
import { toHex } from '../primitives/hex.ts';

export function hexOrNull(bytes: Uint8Array | undefined): string | null {
  return bytes ? toHex(bytes) : null;
}

export function quantity(value: number | bigint): string {
  return `0x${value.toString(16)}`;
}

export function headerJson(header: Header) {
  return {
    parentHash: toHex(header.parentHash),
    number: quantity(header.number),
    stateRoot: toHex(header.stateRoot),
    extrinsicsRoot: toHex(header.extrinsicsRoot),
    digest: { logs: header.digest.map((item) => toHex(DigestItem.encode(item))) },
  };
}

export function versionJson(version: RuntimeVersion) {
  const apis = version.apis.map(([id, number]): [string, number] => [toHex(id), number]);
  return { ...version, apis, stateVersion: version.systemVersion };
}

/** Computes once for each object, and forgets with it. */
export function memoized<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    const value = known.get(key) ?? compute(key);
    known.set(key, value);
    return value;
  };
}

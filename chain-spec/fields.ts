// What the readers of a spec's parts share: hex, objects, and errors that name the JSON path.
import { fromHex } from '../primitives/hex.ts';
import { closestName } from '../primitives/spelling.ts';
import { childPath, isJsonObject, refuse } from './json.ts';
import type { Json, JsonObject } from './types.ts';

const HEX_DIGITS = /^[0-9a-fA-F]*$/;

/** As Substrate reads it: the `0x` may be left out, and so may a leading zero. */
export function bytesOf(json: Json | undefined): Uint8Array | undefined {
  if (typeof json !== 'string') return undefined;
  const digits = json.startsWith('0x') ? json.slice(2) : json;
  return HEX_DIGITS.test(digits) ? fromHex((digits.length % 2 ? '0x0' : '0x') + digits) : undefined;
}

export function bytesAt(json: Json | undefined, path: string): Uint8Array {
  return bytesOf(json) ?? refuse(path, 'expected 0x and hex digits');
}

/** A missing key, `null`, `[]` and `{}` all mean none. */
export const isEmpty = (value: unknown): boolean =>
  value === undefined || (typeof value === 'object' && Object.keys(value ?? {}).length === 0);

export function objectAt(json: Json | undefined, path: string): JsonObject {
  return isJsonObject(json)
    ? json
    : refuse(path, `expected an object${json === undefined ? ', but it is missing' : ''}`);
}

/** Each key that is not known, and looks like a known one that the object lacks. */
export function mistypedKeys(object: JsonObject, known: readonly string[]): [typed: string, meant: string][] {
  const lacking = known.filter((key) => !Object.hasOwn(object, key));
  return Object.keys(object).flatMap((typed): [string, string][] => {
    const meant = known.includes(typed) ? undefined : closestName(typed, lacking);
    return meant === undefined ? [] : [[typed, meant]];
  });
}

export function refuseMistypedKeys(object: JsonObject, path: string, known: readonly string[]): void {
  for (const [typed, meant] of mistypedKeys(object, known))
    refuse(childPath(path, typed), `unknown key; did you mean ${meant}?`);
}

export function refuseUnknownKeys(object: JsonObject, path: string, known: readonly string[]): void {
  refuseMistypedKeys(object, path, known);
  const unknown = Object.keys(object).find((key) => !known.includes(key));
  if (unknown !== undefined)
    refuse(childPath(path, unknown), `unknown key; the keys here are ${known.join(', ')}`);
}

import { encodeAddress, KeyError, pairFromSuri, type SignatureScheme } from '../primitives/crypto/index.ts';
import { childPath, isJsonObject, refuse } from './json.ts';
import type { Json, JsonObject } from './types.ts';

const DEV_URI = /^\/\/[\w-]+(\/\/?[\w-]+)*$/;
/** The session keys that are not sr25519. */
const SCHEMES = new Map<string, SignatureScheme>([
  ['grandpa', 'ed25519'],
  ['beefy', 'ecdsa'],
]);
const TEXT_FIELDS = ['description'];

/** Replaces each dev URI, such as `//Alice//stash`, by its address, in the scheme that its field has. */
export function resolveDevUris(patch: JsonObject): JsonObject {
  const addresses = new Map<string, string>();

  function address(uri: string, field: string, path: string): string {
    const scheme = SCHEMES.get(field) ?? 'sr25519';
    try {
      const known = addresses.get(scheme + uri) ?? encodeAddress(pairFromSuri(scheme, uri).publicKey);
      addresses.set(scheme + uri, known);
      return known;
    } catch (error) {
      if (error instanceof KeyError) refuse(path, error.message);
      throw error;
    }
  }

  function resolve(value: Json, field: string, path: string): Json {
    if (Array.isArray(value)) return value.map((item, i) => resolve(item, field, childPath(path, i)));
    if (isJsonObject(value)) return resolveFields(value, path);
    const isUri = typeof value === 'string' && DEV_URI.test(value) && !TEXT_FIELDS.includes(field);
    return isUri ? address(value, field, path) : value;
  }

  function resolveFields(fields: JsonObject, path: string): JsonObject {
    return Object.fromEntries(
      Object.entries(fields).map(([key, value]) => [key, resolve(value, key, childPath(path, key))]),
    );
  }

  return resolveFields(patch, '');
}

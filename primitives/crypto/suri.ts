// Secret URIs: `[phrase | 0x seed] (//hard | /soft)* [///password]`. No phrase means the dev phrase.
import { blake2_256 } from '../hash.ts';
import { fromHex } from '../hex.ts';
import * as scale from '../scale/index.ts';
import { DEV_PHRASE, seedFromPhrase } from './phrase.ts';
import { type Junction, KeyError } from './types.ts';

const MAX_SURI_LENGTH = 4096;

export interface Suri {
  /** The 32-byte secret that the junctions start from. */
  readonly seed: Uint8Array;
  readonly junctions: readonly Junction[];
}

function chainCode(name: string): Uint8Array {
  const isU64 = /^\+?\d+$/.test(name) && BigInt(name) < 1n << 64n;
  const encoded = isU64 ? scale.u64.encode(BigInt(name)) : scale.str.encode(name);
  if (encoded.length > 32) return blake2_256(encoded);
  const padded = new Uint8Array(32);
  padded.set(encoded);
  return padded;
}

function seedOf(secret: string, password: string): Uint8Array {
  if (!secret.startsWith('0x')) return seedFromPhrase(secret || DEV_PHRASE, password);
  if (/^0x[0-9a-fA-F]{64}$/.test(secret)) return fromHex(secret);
  throw new KeyError('InvalidSeed', 'a hex seed is 0x followed by 64 hex digits');
}

export function parseSuri(suri: string): Suri {
  // An empty secret is far more often an unset variable than a wish for the dev phrase's own key.
  if (suri.trim() === '') throw new KeyError('InvalidFormat', 'the secret URI is empty');
  if (suri.length > MAX_SURI_LENGTH) {
    throw new KeyError('InvalidFormat', `a secret URI has at most ${MAX_SURI_LENGTH} characters`);
  }
  const match = /^([^/]*)((?:\/\/?[^/]+)*)(?:\/\/\/(.*))?$/s.exec(suri);
  if (!match) throw new KeyError('InvalidFormat', 'the secret URI ends in a junction with no name');
  const [, secret = '', path = '', password = ''] = match;
  const junctions = [...path.matchAll(/(\/\/?)([^/]+)/g)].map(([, slashes, name = '']) => ({
    hard: slashes === '//',
    chainCode: chainCode(name),
  }));
  return { seed: seedOf(secret.trim(), password), junctions };
}

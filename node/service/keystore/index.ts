// A node's session keys. On disk each is one file in Substrate's format: named by the key type and the public
// key in hex, holding the secret URI as a JSON string. A file added while the node runs is found when needed.
import fs from 'node:fs';
import path from 'node:path';
import { bytesEqual, bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import {
  generatePhrase,
  type KeyPair,
  pairFromSuri,
  type SignatureScheme,
} from '../../../primitives/crypto/index.ts';
import { messageOf } from '../../../primitives/errors.ts';
import { fromHex, toHex } from '../../../primitives/hex.ts';
import { logger } from '../../support/log.ts';
import { KeystoreError } from './error.ts';
import { readKeyFile, writeKeyFile } from './files.ts';

export { KeystoreError };

const log = logger('keystore');

export const SESSION_KEY_SCHEMES: Readonly<Record<string, SignatureScheme>> = {
  babe: 'sr25519',
  gran: 'ed25519',
};

const KEY_FILE_NAME = /^[0-9a-f]{8}(?:[0-9a-f]{64}|[0-9a-f]{66})$/;
/** The folder is listed again at most this often. */
const RESCAN_MS = 1000;
/** Each stored key is derived again at every start. */
export const MAX_KEYS = 4096;

export interface KeystoreOptions {
  /** Without one, keys live in memory only. */
  readonly directory?: string | undefined;
  /** Applies to each secret URI that has no password of its own. */
  readonly password?: string | undefined;
}

function checkType(type: string): void {
  if (/^[\x20-\x7e]{4}$/.test(type)) return;
  throw new KeystoreError('BadKeyType', 'A key type is four ASCII characters, such as babe or gran');
}

/** A secret URI's own password wins. */
export function withPassword(suri: string, password: string | undefined): string {
  return password && suri.trim() !== '' && !suri.includes('///') ? `${suri}///${password}` : suri;
}

export class Keystore {
  readonly #options: KeystoreOptions;
  /** By key type and then public key. */
  readonly #pairs = new Map<string, Map<string, KeyPair>>();
  readonly #seenFiles = new Set<string>();
  /** Secret URIs by key type, derived when that type is first asked for. */
  readonly #underived = new Map<string, string[]>();
  #scannedAt = Date.now();

  /** Throws a `KeystoreError` that names any key file which is damaged. */
  constructor(options: KeystoreOptions = {}) {
    this.#options = options;
    for (const name of this.#newFiles()) this.#load(name);
  }

  get directory(): string | undefined {
    return this.#options.directory;
  }

  publicKeys(type: string): Uint8Array[] {
    this.#rescan();
    return Array.from(this.#ofType(type).values(), (pair) => pair.publicKey);
  }

  has(type: string, publicKey: Uint8Array): boolean {
    return this.#find(type, publicKey) !== undefined;
  }

  sign(type: string, publicKey: Uint8Array, message: Uint8Array): Uint8Array {
    const pair = this.#find(type, publicKey);
    if (pair === undefined)
      throw new KeystoreError('NoSuchKey', `There is no ${type} key ${toHex(publicKey)}`);
    return pair.sign(message);
  }

  /** Stores a key, and refuses a secret that does not give `publicKey`. */
  insert(type: string, suri: string, publicKey: Uint8Array): void {
    checkType(type);
    const pair = this.#matching(type, suri, publicKey);
    if (pair === undefined) {
      const scheme = SESSION_KEY_SCHEMES[type] ?? 'sr25519, ed25519 or ecdsa';
      throw new KeystoreError(
        'KeyMismatch',
        `The secret does not give the ${scheme} public key ${toHex(publicKey)}`,
      );
    }
    this.#store(type, suri, pair);
  }

  /** Stores the key of a secret URI, or a new random one, and gives its public key. */
  generate(
    type: string,
    suri = generatePhrase(),
    scheme = SESSION_KEY_SCHEMES[type] ?? 'sr25519',
  ): Uint8Array {
    checkType(type);
    const needed = SESSION_KEY_SCHEMES[type] ?? scheme;
    if (scheme !== needed) throw new KeystoreError('BadKeyType', `A ${type} key is ${needed}, not ${scheme}`);
    const pair = pairFromSuri(scheme, withPassword(suri, this.#options.password));
    this.#store(type, suri, pair);
    return pair.publicKey;
  }

  /** Holds both session keys of a public dev URI such as `//Alice`, in memory only. */
  addDevKeys(suri: string): void {
    for (const type of Object.keys(SESSION_KEY_SCHEMES)) {
      const waiting = this.#underived.get(type) ?? [];
      waiting.push(suri);
      this.#underived.set(type, waiting);
    }
  }

  #ofType(type: string): Map<string, KeyPair> {
    const pairs = this.#pairs.get(type) ?? new Map<string, KeyPair>();
    const scheme = SESSION_KEY_SCHEMES[type];
    const underived = this.#underived.get(type);
    if (underived === undefined || scheme === undefined) return pairs;
    this.#underived.delete(type);
    for (const suri of underived) {
      const pair = pairFromSuri(scheme, suri);
      pairs.set(bytesKey(pair.publicKey), pair);
    }
    this.#pairs.set(type, pairs);
    return pairs;
  }

  #find(type: string, publicKey: Uint8Array): KeyPair | undefined {
    const key = bytesKey(publicKey);
    const pair = this.#ofType(type).get(key);
    if (pair !== undefined) return pair;
    this.#rescan();
    return this.#ofType(type).get(key);
  }

  #matching(type: string, suri: string, publicKey: Uint8Array): KeyPair | undefined {
    const known = SESSION_KEY_SCHEMES[type];
    const schemes: SignatureScheme[] = known
      ? [known]
      : publicKey.length === 33
        ? ['ecdsa']
        : ['sr25519', 'ed25519'];
    for (const scheme of schemes) {
      const pair = pairFromSuri(scheme, withPassword(suri, this.#options.password));
      if (bytesEqual(pair.publicKey, publicKey)) return pair;
    }
    return undefined;
  }

  #store(type: string, suri: string, pair: KeyPair): void {
    const name = toHex(keyBytes(type + bytesKey(pair.publicKey))).slice(2);
    if (this.#seenFiles.size >= MAX_KEYS && !this.#seenFiles.has(name)) {
      throw new KeystoreError('Full', `The keystore holds its limit of ${MAX_KEYS} keys`);
    }
    if (this.#options.directory !== undefined) writeKeyFile(path.join(this.#options.directory, name), suri);
    this.#seenFiles.add(name);
    this.#hold(type, pair);
  }

  #hold(type: string, pair: KeyPair): void {
    this.#pairs.set(type, (this.#pairs.get(type) ?? new Map()).set(bytesKey(pair.publicKey), pair));
  }

  #newFiles(): string[] {
    const { directory } = this.#options;
    if (directory === undefined || !fs.existsSync(directory)) return [];
    return fs.readdirSync(directory).filter((name) => KEY_FILE_NAME.test(name) && !this.#seenFiles.has(name));
  }

  #load(name: string): void {
    this.#seenFiles.add(name);
    const file = path.join(this.#options.directory ?? '', name);
    const named = fromHex(`0x${name}`);
    const type = bytesKey(named.subarray(0, 4));
    try {
      const pair = this.#matching(type, readKeyFile(file), named.subarray(4));
      if (pair === undefined)
        throw new Error('its secret does not give the public key in its name; is --password right?');
      this.#hold(type, pair);
    } catch (error) {
      const cause = messageOf(error);
      throw new KeystoreError('DamagedFile', `The key file ${file} cannot be used: ${cause}`);
    }
  }

  /** A running node outlives a bad file, so here one is only reported. */
  #rescan(): void {
    if (this.#options.directory === undefined || Math.abs(Date.now() - this.#scannedAt) < RESCAN_MS) return;
    this.#scannedAt = Date.now();
    try {
      for (const name of this.#newFiles()) this.#load(name);
    } catch (error) {
      log.error(messageOf(error));
    }
  }
}

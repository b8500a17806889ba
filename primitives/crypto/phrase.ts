// BIP-39 phrases as Substrate reads them: the seed is stretched from the entropy, not from the words.
import { fromHex } from '../hex.ts';
import { loadPackage, once } from './load.ts';
import { KeyError } from './types.ts';

export const DEV_PHRASE = 'bottom drive obey lake curtain smoke basket hold race lonely fit walk';
export const PHRASE_LENGTHS: readonly number[] = [12, 15, 18, 21, 24];

/** What the dev phrase stretches to. Knowing it keeps the word list and PBKDF2 out of a dev chain's start. */
const DEV_SEED = '0xfac7959dbfe72f052e5a0c3c8d6530f202b02fd8f9f5ca3580ec8deb7797479e';
const PBKDF2_ROUNDS = 2048;

const nodeCrypto = once((): typeof import('node:crypto') => loadPackage('node:crypto'));
const bip39 = once((): typeof import('@scure/bip39') => loadPackage('@scure/bip39'));
const english = once((): string[] => loadPackage('@scure/bip39/wordlists/english.js').wordlist);

function checkLength(words: number): void {
  if (PHRASE_LENGTHS.includes(words)) return;
  throw new KeyError('InvalidPhrase', `a phrase has 12, 15, 18, 21 or 24 words, not ${words}`);
}

export function generatePhrase(words = 12): string {
  checkLength(words);
  return bip39().generateMnemonic(english(), (words / 3) * 32);
}

function entropyOf(phrase: string): Uint8Array {
  const words = phrase.split(/\s+/);
  checkLength(words.length);
  const unknown = words.findIndex((word) => !english().includes(word));
  if (unknown >= 0) {
    throw new KeyError(
      'InvalidPhrase',
      `word ${unknown + 1} of the phrase is not in the BIP-39 English list`,
    );
  }
  try {
    return bip39().mnemonicToEntropy(words.join(' '), english());
  } catch {
    throw new KeyError('InvalidPhrase', 'the checksum of the phrase is wrong');
  }
}

export function seedFromPhrase(phrase: string, password = ''): Uint8Array {
  if (phrase === DEV_PHRASE && password === '') return fromHex(DEV_SEED);
  const entropy = entropyOf(phrase.trim());
  return new Uint8Array(nodeCrypto().pbkdf2Sync(entropy, `mnemonic${password}`, PBKDF2_ROUNDS, 32, 'sha512'));
}

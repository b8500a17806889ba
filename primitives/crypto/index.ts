// Keys and signatures for the node. All of it is synchronous, and each library loads on first use.
// A verifier returns false for malformed input. The runtime may import only ss58.ts.
import { blake2_512 } from '../hash.ts';
import { ecdsaPair, ecdsaVerify } from './ecdsa.ts';
import { ed25519Pair, ed25519Verify } from './ed25519.ts';
import { sr25519ChildKeys, sr25519Pair } from './sr25519.ts';
import { sr25519Verify } from './sr25519-verifier.ts';
import { GENERIC_SS58_PREFIX, ss58Decode, ss58Encode } from './ss58.ts';
import { parseSuri } from './suri.ts';
import { KeyError, type KeyPair, type SignatureScheme } from './types.ts';

export { ecdsaRecover } from './ecdsa.ts';
export { DEV_PHRASE, generatePhrase, PHRASE_LENGTHS, seedFromPhrase } from './phrase.ts';
export { Ss58Error } from './ss58.ts';
export { KeyError, type KeyPair, SIGNATURE_SCHEMES, type SignatureScheme } from './types.ts';
export { ecdsaVerify, ed25519Verify, parseSuri, sr25519Verify };

const PAIRS = { sr25519: sr25519Pair, ed25519: ed25519Pair, ecdsa: ecdsaPair };
const VERIFIERS = { sr25519: sr25519Verify, ed25519: ed25519Verify, ecdsa: ecdsaVerify };

export function pairFromSuri(scheme: SignatureScheme, suri: string): KeyPair {
  const { seed, junctions } = parseSuri(suri);
  return PAIRS[scheme](seed, junctions);
}

/** The sr25519 accounts `suri//0` to `suri//(count - 1)`. */
export function numberedAccounts(suri: string, count: number): Uint8Array[] {
  const { seed, junctions } = parseSuri(suri);
  const children = Array.from({ length: count }, (_, index) => parseSuri(`//${index}`).junctions);
  return sr25519ChildKeys(seed, junctions, children.flat());
}

export function pairFromSeed(scheme: SignatureScheme, seed: Uint8Array): KeyPair {
  if (seed.length !== 32) throw new KeyError('InvalidSeed', `a seed has 32 bytes, not ${seed.length}`);
  return PAIRS[scheme](Uint8Array.from(seed), []);
}

/** `signer` is a public key or an account. */
export function verifySignature(
  scheme: SignatureScheme,
  signature: Uint8Array,
  message: Uint8Array,
  signer: Uint8Array,
): boolean {
  return VERIFIERS[scheme](signature, message, signer);
}

export function encodeAddress(publicKey: Uint8Array, prefix = GENERIC_SS58_PREFIX): string {
  return ss58Encode(publicKey, prefix, blake2_512);
}

export function decodeAddress(address: string): { publicKey: Uint8Array; prefix: number } {
  return ss58Decode(address, blake2_512);
}

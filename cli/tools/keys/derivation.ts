// Two derivations that only `key inspect` needs, and that signing libraries do not offer.
import { bytesToNumberLE, numberToBytesLE } from '@noble/curves/utils.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { HDKD } from '@scure/sr25519';
import { deriveSeed } from '../../../primitives/crypto/derive.ts';
import { Transcript } from '../../../primitives/crypto/merlin.ts';
import type { Suri } from '../../../primitives/crypto/suri.ts';
import type { Junction, SignatureScheme } from '../../../primitives/crypto/types.ts';

function sr25519ChildSeed(seed: Uint8Array, { chainCode }: Junction): Uint8Array {
  // The secret scalar is Ed25519's, clamped, and divided by the cofactor.
  const hashed = bytesToNumberLE(sha512(seed).subarray(0, 32));
  const scalar = (BigInt.asUintN(254, hashed) | (1n << 254n)) >> 3n;
  return new Transcript('SchnorrRistrettoHDKD')
    .add('sign-bytes', new Uint8Array())
    .add('chain-code', chainCode)
    .add('secret-key', numberToBytesLE(scalar, 32))
    .take('HDKD-hard', 32);
}

/** The seed that gives the same key with no junctions. A soft junction leads to a key that has none. */
export function derivedSeed(scheme: SignatureScheme, { seed, junctions }: Suri): Uint8Array | undefined {
  if (scheme !== 'sr25519') return deriveSeed(scheme, seed, junctions);
  return junctions.every(({ hard }) => hard) ? junctions.reduce(sr25519ChildSeed, seed) : undefined;
}

export function derivedPublicKey(
  scheme: SignatureScheme,
  publicKey: Uint8Array,
  junctions: readonly Junction[],
): Uint8Array {
  if (junctions.length === 0) return publicKey;
  if (junctions.some(({ hard }) => hard))
    throw new Error('A hard junction (//) needs the secret. From an address only soft ones (/) derive');
  try {
    if (scheme === 'sr25519')
      return junctions.reduce((key, { chainCode }) => HDKD.publicSoft(key, chainCode), publicKey);
  } catch {
    // The bytes are no point of the curve.
  }
  throw new Error('Only the address of an sr25519 key has soft junctions');
}

// ECDSA on secp256k1 over the BLAKE2b-256 of the message. A signature is r, s and a recovery id.
import { bytesEqual, concatBytes } from '../bytes.ts';
import { blake2_256 } from '../hash.ts';
import { deriveSeed } from './derive.ts';
import { loadPackage, once } from './load.ts';
import { type Junction, KeyError, type KeyPair } from './types.ts';

const secp256k1 = once((): typeof import('tiny-secp256k1') => loadPackage('tiny-secp256k1'));

/** Ethereum tools add this to the recovery id, and Substrate accepts both forms. */
const ETHEREUM_OFFSET = 27;
const RECOVERY_IDS = [0, 1, 2, 3] as const;

export function ecdsaPair(seed: Uint8Array, junctions: readonly Junction[]): KeyPair {
  const curve = secp256k1();
  const secret = deriveSeed('ecdsa', seed, junctions);
  const publicKey = curve.isPrivate(secret) ? curve.pointFromScalar(secret, true) : null;
  if (!publicKey) throw new KeyError('InvalidSeed', 'the seed is not a valid secp256k1 secret');
  return {
    scheme: 'ecdsa',
    publicKey,
    accountId: blake2_256(publicKey),
    sign(message) {
      const { signature, recoveryId } = curve.signRecoverable(blake2_256(message), secret);
      return concatBytes(signature, Uint8Array.of(recoveryId));
    },
  };
}

/** The compressed key that signed a 32-byte hash, if the signature names one. */
export function ecdsaRecover(signature: Uint8Array, hash: Uint8Array): Uint8Array | undefined {
  const last = signature[64];
  if (last === undefined || signature.length !== 65 || hash.length !== 32) return undefined;
  const recoveryId = RECOVERY_IDS[last >= ETHEREUM_OFFSET ? last - ETHEREUM_OFFSET : last];
  if (recoveryId === undefined) return undefined;
  const curve = secp256k1();
  try {
    return curve.recover(hash, signature.subarray(0, 64), recoveryId, true) ?? undefined;
  } catch (error) {
    // The library's way to say that r or s is out of range.
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

/** `signer` is the 33-byte compressed key, or the 32-byte account that is its hash. */
export function ecdsaVerify(signature: Uint8Array, message: Uint8Array, signer: Uint8Array): boolean {
  const publicKey = ecdsaRecover(signature, blake2_256(message));
  if (!publicKey) return false;
  return bytesEqual(signer.length === 32 ? blake2_256(publicKey) : publicKey, signer);
}

/** The 64 bytes of a compressed key's two coordinates, as Ethereum writes a key. */
export function ecdsaPoint(publicKey: Uint8Array): Uint8Array {
  return secp256k1().pointCompress(publicKey, false).subarray(1);
}

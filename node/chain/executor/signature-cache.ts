import type { SignatureScheme } from '../../../primitives/crypto/types.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import { packedOf } from '../state/key-text.ts';

/** The newest half of these is always there. */
const MAX_CACHED_SIGNATURES = 65_536;
const LONGEST_PLAIN_MESSAGE = 256;

function entryKey(scheme: SignatureScheme, signature: Uint8Array, message: Uint8Array): string {
  const covered = message.length > LONGEST_PLAIN_MESSAGE ? blake2_256(message) : message;
  return `${scheme} ${signature.length} ${message.length} ${packedOf(signature)}${packedOf(covered)}`;
}

/**
 * Signatures known to be good, so that each is checked once between the pool and its block. For ecdsa the
 * message is the 32-byte hash, and the key is the compressed one that it recovers.
 */
export class SignatureCache {
  readonly #signers = new BoundedCache<string, string>(MAX_CACHED_SIGNATURES);

  add(scheme: SignatureScheme, signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): void {
    this.#signers.set(entryKey(scheme, signature, message), packedOf(publicKey));
  }

  has(scheme: SignatureScheme, signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean {
    return this.signer(scheme, signature, message) === packedOf(publicKey);
  }

  /** The `bytesKey` of the public key that made this signature. */
  signer(scheme: SignatureScheme, signature: Uint8Array, message: Uint8Array): string | undefined {
    return this.#signers.get(entryKey(scheme, signature, message));
  }
}

// Ed25519 under the ZIP-215 rules.
//
// libsodium is fast but stricter: it refuses small-order and non-canonical points, and checks without the
// cofactor. All that it accepts is valid under ZIP-215, so only what it refuses is checked again.
import { sodium } from '../sodium.ts';
import { deriveSeed } from './derive.ts';
import { loadPackage, once } from './load.ts';
import type { Junction, KeyPair } from './types.ts';

interface Sodium {
  crypto_sign_seed_keypair(publicKey: Uint8Array, secretKey: Uint8Array, seed: Uint8Array): void;
  crypto_sign_detached(signature: Uint8Array, message: Uint8Array, secretKey: Uint8Array): void;
  crypto_sign_verify_detached(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean;
}

/** The addon takes any typed array, though its published types ask for a Buffer. */
const native: Sodium | undefined = sodium;

const noble = once((): typeof import('@noble/curves/ed25519.js') => loadPackage('@noble/curves/ed25519.js'));

function signer(seed: Uint8Array): Pick<KeyPair, 'publicKey' | 'sign'> {
  if (!native) {
    const { ed25519 } = noble();
    return { publicKey: ed25519.getPublicKey(seed), sign: (message) => ed25519.sign(message, seed) };
  }
  const publicKey = new Uint8Array(32);
  const secretKey = new Uint8Array(64);
  native.crypto_sign_seed_keypair(publicKey, secretKey, seed);
  return {
    publicKey,
    sign(message) {
      const signature = new Uint8Array(64);
      native.crypto_sign_detached(signature, message, secretKey);
      return signature;
    },
  };
}

export function ed25519Pair(seed: Uint8Array, junctions: readonly Junction[]): KeyPair {
  const { publicKey, sign } = signer(deriveSeed('ed25519', seed, junctions));
  return { scheme: 'ed25519', publicKey, accountId: publicKey, sign };
}

export function ed25519Verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean {
  if (signature.length !== 64 || publicKey.length !== 32) return false;
  if (native?.crypto_sign_verify_detached(signature, message, publicKey)) return true;
  return noble().ed25519.verify(signature, message, publicKey, { zip215: true });
}

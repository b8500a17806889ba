// Schnorrkel keys and signatures, in the signing context `substrate`.
import { loadPackage, once } from './load.ts';
import type { Junction, KeyPair } from './types.ts';

const schnorrkel = once((): typeof import('@polkadot-labs/schnorrkel-wasm') =>
  loadPackage('@polkadot-labs/schnorrkel-wasm'),
);

export function sr25519Pair(seed: Uint8Array, junctions: readonly Junction[]): KeyPair {
  const wasm = schnorrkel();
  let pair = wasm.sr25519_keypair_from_seed(seed);
  for (const { hard, chainCode } of junctions) {
    pair = (hard ? wasm.sr25519_derive_keypair_hard : wasm.sr25519_derive_keypair_soft)(pair, chainCode);
  }
  const secret = pair.slice(0, 64);
  const publicKey = pair.slice(64);
  return {
    scheme: 'sr25519',
    publicKey,
    accountId: publicKey,
    sign: (message) => wasm.sr25519_sign(publicKey, secret, message),
  };
}

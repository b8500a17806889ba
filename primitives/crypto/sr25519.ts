// Schnorrkel keys and signatures, in the signing context `substrate`.
import { loadPackage, once } from './load.ts';
import type { Junction, KeyPair } from './types.ts';

const schnorrkel = once((): typeof import('@polkadot-labs/schnorrkel-wasm') =>
  loadPackage('@polkadot-labs/schnorrkel-wasm'),
);

function derive(pair: Uint8Array, { hard, chainCode }: Junction): Uint8Array {
  const wasm = schnorrkel();
  return (hard ? wasm.sr25519_derive_keypair_hard : wasm.sr25519_derive_keypair_soft)(pair, chainCode);
}

export function sr25519Pair(seed: Uint8Array, junctions: readonly Junction[]): KeyPair {
  const wasm = schnorrkel();
  const pair = junctions.reduce(derive, wasm.sr25519_keypair_from_seed(seed));
  const secret = pair.slice(0, 64);
  const publicKey = pair.slice(64);
  return {
    scheme: 'sr25519',
    publicKey,
    accountId: publicKey,
    sign: (message) => wasm.sr25519_sign(publicKey, secret, message),
  };
}

/** The public keys of many children of one key, at a third of the cost of deriving each from its seed. */
export function sr25519ChildKeys(seed: Uint8Array, path: readonly Junction[], children: readonly Junction[]) {
  const parent = path.reduce(derive, schnorrkel().sr25519_keypair_from_seed(seed));
  return children.map((junction) => derive(parent, junction).slice(64));
}

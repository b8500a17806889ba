import { concatBytes } from '../bytes.ts';
import { blake2_256 } from '../hash.ts';
import * as scale from '../scale/index.ts';
import { type Junction, KeyError } from './types.ts';

const DOMAINS = { ed25519: 'Ed25519HDKD', ecdsa: 'Secp256k1HDKD' };

/** Derivation for the schemes that only have hard junctions: each step hashes the seed before it. */
export function deriveSeed(
  scheme: keyof typeof DOMAINS,
  seed: Uint8Array,
  junctions: readonly Junction[],
): Uint8Array {
  return junctions.reduce((parent, { hard, chainCode }) => {
    if (!hard) throw new KeyError('SoftJunction', `${scheme} keys have no soft junctions: use // for /`);
    return blake2_256(concatBytes(scale.str.encode(DOMAINS[scheme]), parent, chainCode));
  }, seed);
}

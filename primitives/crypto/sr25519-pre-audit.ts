// Schnorrkel signatures as they were before its audit in 2019, which the first Wasm runtimes accept.
// They lack the marker bit, and their challenge comes from a transcript with other labels.
import { bytesEqual, utf8Encode } from '../bytes.ts';
import { toHex } from '../hex.ts';
import { loadPackage, once } from './load.ts';
import { Transcript } from './merlin.ts';

const curves = once((): typeof import('@noble/curves/ed25519.js') => loadPackage('@noble/curves/ed25519.js'));

function littleEndian(bytes: Uint8Array): bigint {
  return BigInt(toHex(bytes.toReversed()));
}

/** False for a signature in today's form, and for bytes that do not parse. */
export function sr25519VerifyPreAudit(
  signature: Uint8Array,
  message: Uint8Array,
  publicKey: Uint8Array,
): boolean {
  if ((signature[63] ?? 0) & 0x80) return false;
  const { Point } = curves().ristretto255;
  const [commitment, response] = [signature.subarray(0, 32), littleEndian(signature.subarray(32))];
  const challenge = new Transcript('substrate')
    .add('sign-bytes', message)
    .add('proto-name', utf8Encode('Schnorr-sig'))
    .add('pk', publicKey)
    .add('no', commitment)
    .take('', 64);
  try {
    const blinded = Point.fromBytes(publicKey).multiplyUnsafe(littleEndian(challenge) % Point.Fn.ORDER);
    return bytesEqual(Point.BASE.multiplyUnsafe(response).subtract(blinded).toBytes(), commitment);
  } catch {
    // The key is no point, or the response is not below the group's order.
    return false;
  }
}

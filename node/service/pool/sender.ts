import { decodeExtrinsic, type ExtrinsicSignature, SIGNED_FLAG } from '../../../primitives/block/index.ts';
import { encodeAddress } from '../../../primitives/crypto/index.ts';
import * as scale from '../../../primitives/scale/index.ts';

/** For an extrinsic of a block, which is known to be well formed. */
export function isSigned(extrinsic: Uint8Array): boolean {
  const reader = new scale.Reader(extrinsic);
  return reader.compactU32() > 0 && (reader.u8() & SIGNED_FLAG) !== 0;
}

/** Nothing for bytes that are unsigned or unreadable. */
function signatureOf(bytes: Uint8Array): ExtrinsicSignature | undefined {
  try {
    return decodeExtrinsic(bytes).signed;
  } catch (error) {
    if (error instanceof scale.ScaleError) return undefined;
    throw error;
  }
}

/** ` (from 5Grw…, nonce 3)`, to end a log line. */
export function senderOf(bytes: Uint8Array): string {
  const signed = signatureOf(bytes);
  if (signed?.address.type !== 'Id') return '';
  return ` (from ${encodeAddress(signed.address.value)}, nonce ${signed.nonce})`;
}

// Stands in for both signature schemes. Real sr25519 signatures are random, which would make runs differ, and
// real checks would take most of the time. Anyone could forge these; the simulated faults do not.
import { bytesEqual, concatBytes } from '../../primitives/bytes.ts';
import type { Verify } from '../../primitives/consensus/tools.ts';
import { blake2_256, blake2_512 } from '../../primitives/hash.ts';

export function keyOf(validator: number): Uint8Array {
  return blake2_256(Uint8Array.of(validator));
}

export function sign(key: Uint8Array, message: Uint8Array): Uint8Array {
  return blake2_512(concatBytes(key, message));
}

export const verify: Verify = (signature, message, key) => bytesEqual(signature, sign(key, message));

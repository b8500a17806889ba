// Substrate's hashers, for the node. The runtime gets them through the host instead.
import { blake2b } from '@noble/hashes/blake2.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { keccak_256 as keccak } from '@noble/hashes/sha3.js';
import loadXxhash from 'xxhash-wasm';
import type { Hashing } from './host.ts';
import { Writer } from './scale/writer.ts';
import { sodium } from './sodium.ts';

type Hasher = (data: Uint8Array) => Uint8Array;

/** V8 keeps arrays up to this size on its heap, and moving one out for an addon costs more than a hash. */
const HEAP_ARRAY_BYTES = 64;

function blake2(outputLength: number): Hasher {
  if (!sodium) return (data) => blake2b(data, { dkLen: outputLength });
  const hashInto = sodium.crypto_generichash;
  const output = Buffer.from(new ArrayBuffer(outputLength));
  const plainOutput = new Uint8Array(output.buffer);
  const staging = new ArrayBuffer(HEAP_ARRAY_BYTES);
  const stagingByLength = Array.from({ length: HEAP_ARRAY_BYTES + 1 }, (_, n) => Buffer.from(staging, 0, n));
  return (data) => {
    const staged = stagingByLength[data.length];
    staged?.set(data);
    hashInto(output, staged ?? data);
    return plainOutput.slice();
  };
}

const { h64Raw } = await loadXxhash();

function twox(seeds: readonly bigint[]): Hasher {
  const writer = new Writer(8 * seeds.length);
  return (data) => {
    writer.length = 0;
    for (const seed of seeds) writer.u64(h64Raw(data, seed));
    return writer.finish();
  };
}

// libsodium has no output this short.
export const blake2_64: Hasher = (data) => blake2b(data, { dkLen: 8 });
export const blake2_128 = blake2(16);
export const blake2_256 = blake2(32);
export const blake2_512 = blake2(64);
export const keccak_256: Hasher = (data) => keccak(data);
export const sha2_256: Hasher = (data) => sha256(data);
export const twox_64 = twox([0n]);
export const twox_128 = twox([0n, 1n]);
export const twox_256 = twox([0n, 1n, 2n, 3n]);

export const hashing: Hashing = {
  blake2_64,
  blake2_128,
  blake2_256,
  blake2_512,
  keccak_256,
  sha2_256,
  twox_64,
  twox_128,
  twox_256,
};

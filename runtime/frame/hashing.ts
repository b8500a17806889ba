import type { Hashing } from '../../primitives/host.ts';
import { context } from './context.ts';

/** The host's hash functions. */
export const hashing: Hashing = {
  blake2_64: (data) => context().host.blake2_64(data),
  blake2_128: (data) => context().host.blake2_128(data),
  blake2_256: (data) => context().host.blake2_256(data),
  blake2_512: (data) => context().host.blake2_512(data),
  keccak_256: (data) => context().host.keccak_256(data),
  sha2_256: (data) => context().host.sha2_256(data),
  twox_64: (data) => context().host.twox_64(data),
  twox_128: (data) => context().host.twox_128(data),
  twox_256: (data) => context().host.twox_256(data),
};

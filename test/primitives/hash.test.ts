import { blake2AsU8a, keccakAsU8a, sha256AsU8a, xxhashAsU8a } from '@polkadot/util-crypto';
import { afterEach, expect, test, vi } from 'vitest';
import { toHex } from '../../primitives/hex.ts';

const REFERENCE = {
  blake2_128: (data) => blake2AsU8a(data, 128),
  blake2_256: (data) => blake2AsU8a(data, 256),
  blake2_512: (data) => blake2AsU8a(data, 512),
  keccak_256: keccakAsU8a,
  sha2_256: sha256AsU8a,
  twox_64: (data) => xxhashAsU8a(data, 64),
  twox_128: (data) => xxhashAsU8a(data, 128),
  twox_256: (data) => xxhashAsU8a(data, 256),
};

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['with the native addon', '', true],
  ['without it', '1', false],
])('every hasher agrees with @polkadot/util-crypto %s', async (_, noNative, hasAddon) => {
  vi.resetModules();
  vi.stubEnv('LOAM_NO_NATIVE', noNative);
  const { hashing } = await import('../../primitives/hash.ts');
  expect((await import('../../primitives/sodium.ts')).sodium !== undefined).toBe(hasAddon);

  for (const length of [0, 1, 31, 32, 63, 64, 65, 127, 128, 129, 1000, 70_000]) {
    const data = Uint8Array.from({ length: length + 3 }, (_, i) => i * 31).subarray(3);
    for (const [name, reference] of Object.entries(REFERENCE)) {
      const hash = hashing[name](data);
      hashing[name](Uint8Array.of(1));
      expect(toHex(hash), `${name} of ${length} bytes`).toBe(toHex(reference(data)));
      expect(hash.buffer.byteLength).toBe(hash.length);
    }
  }
});

import { TypeRegistry } from '@polkadot/types';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decodeExtrinsic,
  Era,
  encodeExtrinsic,
  eraBirth,
  eraDeath,
  Header,
  mortalEra,
  signingMessage,
} from '../../primitives/block/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import { ScaleError } from '../../primitives/scale/index.ts';
import { fuzz } from '../support/fuzz.ts';

const registry = new TypeRegistry();
const seeded = fuzz(11, 300);
const hash = fc.uint8Array({ minLength: 32, maxLength: 32 });

test('known eras', () => {
  expect(toHex(Era.encode(mortalEra(64, 42)))).toBe('0xa502');
  expect(toHex(Era.encode(mortalEra(32_768, 20_000)))).toBe('0x4e9c');
  expect(Era.decode(fromHex('0x00'))).toEqual({ type: 'Immortal' });
  expect(() => Era.decode(fromHex('0x1000'))).toThrow(/period 2/);
  expect(() => Era.decode(fromHex('0x4100'))).toThrow(/phase 4/);
});

test('eras agree with @polkadot/types', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 100_000 }),
      fc.nat(5_000_000),
      fc.nat(100_000),
      (period, current, later) => {
        const theirs = registry.createType('MortalEra', { period, current });
        const ours = mortalEra(period, current);
        expect(toHex(Era.encode(ours))).toBe(theirs.toHex());
        expect(Era.decode(theirs.toU8a())).toEqual(ours);
        // Their phase is quantised only once it has been through its bytes.
        const sent = registry.createType('MortalEra', theirs.toU8a());
        expect(eraBirth(ours, current + later)).toBe(sent.birth(current + later));
        expect(eraDeath(ours, current + later)).toBe(sent.death(current + later));
      },
    ),
    seeded,
  );
});

test('headers hash as @polkadot/types hashes them', () => {
  const item = fc.tuple(
    fc.constantFrom('PreRuntime', 'Consensus', 'Seal'),
    fc.constantFrom('BABE', 'FRNK'),
    fc.uint8Array(),
  );
  fc.assert(
    fc.property(
      hash,
      hash,
      hash,
      fc.nat(),
      fc.array(item),
      (parentHash, stateRoot, extrinsicsRoot, number, items) => {
        const fields = { parentHash, number, stateRoot, extrinsicsRoot };
        const logs = items.map(([type, engine, data]) => ({ [type]: [engine, toHex(data)] }));
        const theirs = registry.createType('Header', { ...fields, digest: { logs } });
        const ours = {
          ...fields,
          digest: items.map(([type, engine, data]) => ({ type, value: { engine, data } })),
        };
        expect(toHex(blake2_256(Header.encode(ours)))).toBe(theirs.hash.toHex());
        expect(Header.decode(theirs.toU8a())).toEqual(ours);
      },
    ),
    { ...seeded, numRuns: 60 },
  );
});

const SIGNED = fromHex(`0xb1018400${'11'.repeat(32)}01${'22'.repeat(64)}a5021c0400000801ff`);

test('a signed extrinsic is read field by field', () => {
  expect(decodeExtrinsic(SIGNED)).toEqual({
    signed: {
      address: { type: 'Id', value: new Uint8Array(32).fill(0x11) },
      signature: { type: 'Sr25519', value: new Uint8Array(64).fill(0x22) },
      era: { type: 'Mortal', period: 64, phase: 42 },
      nonce: 7,
      tip: 1n,
    },
    call: fromHex('0x00000801ff'),
  });
  expect(() => decodeExtrinsic(SIGNED.subarray(0, -1))).toThrow(/says it has 108 bytes, but has 107/);
  expect(() => decodeExtrinsic(fromHex('0x0c050000'))).toThrow(/version 5/);
});

test('a damaged extrinsic is refused or means exactly its bytes', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(SIGNED.length - 1), fc.nat(255)), { minLength: 1 }), (edits) => {
      const bytes = SIGNED.slice();
      for (const [position, byte] of edits) bytes[position] = byte;
      try {
        return toHex(encodeExtrinsic(decodeExtrinsic(bytes))) === toHex(bytes);
      } catch (error) {
        return error instanceof ScaleError;
      }
    }),
    { ...seeded, numRuns: 2000 },
  );
});

test('a payload is hashed only above 256 bytes', () => {
  const zeros = new Uint8Array(32);
  const context = {
    era: { type: 'Immortal' },
    nonce: 0,
    tip: 0n,
    specVersion: 1,
    transactionVersion: 1,
    genesisHash: zeros,
    birthHash: zeros,
  };
  const besideCall = 1 + 1 + 1 + 4 + 4 + 32 + 32;
  expect(signingMessage(new Uint8Array(256 - besideCall), context, blake2_256)).toHaveLength(256);
  expect(signingMessage(new Uint8Array(257 - besideCall), context, blake2_256)).toHaveLength(32);
});

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Header } from '../../primitives/block/index.ts';
import { bytesEqual, bytesKey, keyBytes } from '../../primitives/bytes.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import {
  decodeNode,
  encodeNode,
  orderedTrieRoot,
  ProofReader,
  proveEntries,
  TrieError,
  trieRoot,
} from '../../primitives/trie/index.ts';
import { fuzz } from '../support/fuzz.ts';
import { loadVectors, noVectors } from '../support/vectors.ts';

const FUZZ = fuzz(11, 300);
const EMPTY_ROOT = '0x03170a2e7597b7b7e3d84c05391d139a62b157e78786d8c082f29dcf4c111314';

const entriesOf = (object) => Object.entries(object).map((entry) => entry.map(fromHex));
const rootOf = (object, version = 1) => toHex(trieRoot(entriesOf(object), blake2_256, version));
const hashOf = (hex) => toHex(blake2_256(fromHex(hex)));

function lookUp(reader, key) {
  try {
    const value = reader.get(key);
    return value ? toHex(value) : null;
  } catch (error) {
    if (!(error instanceof TrieError)) throw error;
    return error.code === 'IncompleteProof' ? 'incomplete' : 'invalid';
  }
}

describe('roots, from encodings written out by hand', () => {
  test('the empty trie', () => {
    expect(rootOf({})).toBe(EMPTY_ROOT);
    expect(toHex(orderedTrieRoot([], blake2_256))).toBe(EMPTY_ROOT);
  });

  test('a branch with two inline leaves', () => {
    expect(rootOf({ '0x1314': '0xff', '0x4819': '0xfe' })).toBe(hashOf('0x8012001443031404ff1443081904fe'));
  });

  test('version 1 hashes a value from 33 bytes on, and version 0 never does', () => {
    const [short, long] = ['ab'.repeat(32), 'ab'.repeat(33)];
    expect(rootOf({ '0x01': `0x${short}` })).toBe(hashOf(`0x420180${short}`));
    expect(rootOf({ '0x01': `0x${long}` })).toBe(hashOf(`0x2201${hashOf(`0x${long}`).slice(2)}`));
    expect(rootOf({ '0x01': `0x${long}` }, 0)).toBe(hashOf(`0x420184${long}`));
    expect(toHex(orderedTrieRoot([fromHex(`0x${long}`)], blake2_256))).toBe(hashOf(`0x420084${long}`));
  });

  test.each([
    [62, '7e'],
    [63, '7f00'],
    [317, '7ffe'],
    [318, '7fff00'],
  ])('a partial key of %i nibbles has the header %s', (nibbles, header) => {
    const node = {
      partial: new Uint8Array(nibbles),
      value: { hashed: false, bytes: new Uint8Array() },
      children: [],
    };
    expect(toHex(encodeNode(node))).toBe(`0x${header}${'00'.repeat(Math.ceil(nibbles / 2))}00`);
    expect(decodeNode(encodeNode(node))).toEqual(node);
  });
});

test.each([
  ['0x', 'ends early'],
  ['0x05', 'header is unknown'],
  ['0x411100', 'padding'],
  ['0x800000', 'no children'],
  ['0x40010000', 'shortest form'],
  ['0x400000', 'left over'],
  ['0x40feffffff', 'ends early'],
  [`0x80010084${'00'.repeat(33)}`, 'longer than a hash'],
])('the node %s is refused: %s', (hex, reason) => {
  expect(() => decodeNode(fromHex(hex))).toThrow(reason);
});

const key = fc.array(fc.constantFrom(0, 1, 16, 255), { maxLength: 4 }).map((bytes) => Uint8Array.from(bytes));
const entries = fc.array(fc.tuple(key, fc.uint8Array({ maxLength: 70, size: 'max' })), {
  maxLength: 30,
  size: 'max',
});
const damage = fc.record({
  pick: fc.nat(),
  at: fc.nat(),
  byte: fc.integer({ min: 1, max: 255 }),
  cut: fc.boolean(),
});

function damaged(item, { at, byte, cut }) {
  const index = at % Math.max(item.length, 1);
  return cut ? item.slice(0, index) : item.map((old, i) => (i === index ? old ^ byte : old));
}

test('a proof gives each value or absence, and without any one item cannot', () => {
  const property = fc.property(
    entries,
    fc.array(key, { minLength: 1 }),
    fc.constantFrom(0, 1),
    (pairs, keys, version) => {
      const plain = new Map(pairs.map(([name, value]) => [bytesKey(name), toHex(value)]));
      const expected = keys.map((name) => plain.get(bytesKey(name)) ?? null);
      const { root, proof } = proveEntries(pairs, keys, blake2_256, version);
      const readAll = (items) => keys.map((name) => lookUp(new ProofReader(root, items, blake2_256), name));
      expect(readAll(proof)).toEqual(expected);
      for (const leftOut of proof) {
        const found = readAll(proof.filter((item) => item !== leftOut));
        expect(found).toContain('incomplete');
        expect(found.map((result, i) => (result === 'incomplete' ? expected[i] : result))).toEqual(expected);
      }
    },
  );
  fc.assert(property, FUZZ);
});

test('fuzz: a damaged node is refused, or is the one encoding of another node', () => {
  const property = fc.property(entries, damage, (pairs, change) => {
    const { proof } = proveEntries(pairs, [new Uint8Array(), ...pairs.map(([name]) => name)], blake2_256, 1);
    const bytes = damaged(proof[change.pick % proof.length], change);
    try {
      expect(encodeNode(decodeNode(bytes))).toEqual(bytes);
    } catch (error) {
      if (!(error instanceof TrieError)) throw error;
    }
  });
  fc.assert(property, FUZZ);
});

test('fuzz: a lookup ends in a result or a TrieError, whatever the root node holds', () => {
  const property = fc.property(entries, damage, key, (pairs, change, wanted) => {
    const { proof } = proveEntries(pairs, [wanted], blake2_256, 1);
    const forged = damaged(proof[change.pick % proof.length], change);
    const result = lookUp(new ProofReader(blake2_256(forged), [forged, ...proof], blake2_256), wanted);
    expect(String(result)).toMatch(/^(0x|null|incomplete|invalid)/);
  });
  fc.assert(property, FUZZ);
});

describe.skipIf(noVectors)('vectors', () => {
  test('trie roots', () => {
    const { cases, ordered } = loadVectors('trie-roots');
    for (const { name, entries, rootV0, rootV1 } of cases) {
      expect([rootOf(entries, 0), rootOf(entries, 1)], name).toEqual([rootV0, rootV1]);
    }
    for (const { name, values, rootV0 } of ordered) {
      expect(toHex(orderedTrieRoot(values.map(fromHex), blake2_256)), name).toBe(rootV0);
    }
  });

  test('read proofs', () => {
    for (const { name, root, nodes, reads } of loadVectors('read-proofs').cases) {
      const reader = new ProofReader(fromHex(root), nodes.map(fromHex), blake2_256);
      for (const { key, result } of reads) expect(lookUp(reader, fromHex(key)), name).toBe(result);
    }
  });

  test('genesis states and headers', () => {
    const { states, headers } = loadVectors('genesis');
    const genesisHash = (stateRoot) => {
      const roots = { stateRoot: fromHex(stateRoot), extrinsicsRoot: orderedTrieRoot([], blake2_256) };
      return toHex(
        blake2_256(Header.encode({ parentHash: new Uint8Array(32), number: 0, ...roots, digest: [] })),
      );
    };
    for (const { name, stateRoot, hash } of headers) expect(genesisHash(stateRoot), name).toBe(hash);

    // A value known only by its hash is stored as that hash behind a mark, which this hasher takes off.
    const mark = keyBytes('known only by its hash');
    const hash = (data) =>
      bytesEqual(data.subarray(0, mark.length), mark) ? data.slice(mark.length) : blake2_256(data);
    for (const state of states) {
      const marked = Object.entries(state.hashedValues).map(([name, digest]) => [
        name,
        toHex(mark) + digest.slice(2),
      ]);
      const root = toHex(trieRoot(entriesOf({ ...state.top, ...Object.fromEntries(marked) }), hash, 1));
      expect([root, genesisHash(root)], state.name).toEqual([state.stateRoot, state.genesisHash]);
    }
  });
});

// The stored trie, against plain maps and against the trie that is built whole in memory.
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { Database } from '../../../../node/chain/db/database.ts';
import { byChild, childKey, isChildKey } from '../../../../node/chain/state/child-keys.ts';
import { HotValues } from '../../../../node/chain/state/hot-values.ts';
import { applyChanges } from '../../../../node/chain/state/map-state.ts';
import { NodeStore } from '../../../../node/chain/state/node-store.ts';
import { Overlay } from '../../../../node/chain/state/overlay.ts';
import { StoredState } from '../../../../node/chain/state/stored-state.ts';
import { bytesKey, keyBytes } from '../../../../primitives/bytes.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { fromHex, toHex } from '../../../../primitives/hex.ts';
import { decodeNode, proveEntries, trieRoot } from '../../../../primitives/trie/index.ts';
import { fuzz } from '../../../support/fuzz.ts';
import { tempFolder } from '../../../support/node.ts';
import { loadVectors, noVectors } from '../../../support/vectors.ts';

const FUZZ = fuzz(5, 200);

let db;
let nodes;
beforeAll(async () => {
  db = await Database.open(tempFolder());
  // Ids past 32 bits, as a long-lived chain has.
  nodes = new NodeStore(db, 2 ** 32 - 500);
});
afterAll(() => db.close());

function stored(parent, changes, hot = new HotValues()) {
  const update =
    parent?.takeUpdate(changes) ??
    nodes.prepare(
      nodes.source(() => {}),
      undefined,
      changes,
    );
  nodes.store(update);
  return Object.assign(new StoredState(nodes, hot, update.root, () => {}), { update });
}

const bytePairs = (map) =>
  [...map].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, value]) => [keyBytes(name), value]);
const key = fc.string({
  unit: fc.constantFrom('\x00', '\x01', '\x10', '\xff', '\x01'.repeat(40)),
  maxLength: 4,
});
const value = fc
  .tuple(fc.nat(2), fc.constantFrom(0, 1, 6, 32, 33, 513))
  .map(([byte, n]) => new Uint8Array(n).fill(byte));
const changes = fc
  .array(fc.tuple(key, fc.option(value, { nil: undefined, freq: 2 })), { maxLength: 25, size: 'max' })
  .map((pairs) => new Map(pairs));

test('every read agrees with a plain map, after any run of changes', () => {
  const property = fc.property(
    fc.array(changes, { minLength: 1, maxLength: 5 }),
    key,
    key,
    (blocks, probe, prefix) => {
      let plain = new Map();
      let state = stored(undefined, plain);
      for (const block of blocks) {
        const [oldPlain, oldState] = [plain, state];
        plain = new Map(plain);
        applyChanges(plain, block);
        state = stored(state, block);

        const proven = [probe, prefix, ...block.keys()].map(keyBytes);
        const { root, proof } = proveEntries(bytePairs(plain), proven, blake2_256, 1);
        expect(toHex(state.root)).toBe(toHex(root));
        expect(state.readProof(proven).map(toHex)).toEqual(proof.map(toHex));
        expect([...state.entries()].flat().map(toHex)).toEqual(bytePairs(plain).flat().map(toHex));
        expect(state.read(probe)).toEqual(plain.get(probe));
        expect(state.valueHash(keyBytes(probe))).toEqual(
          plain.has(probe) ? blake2_256(plain.get(probe)) : undefined,
        );

        const names = [...plain.keys()].sort();
        const under = (name) => name.startsWith(prefix);
        expect(state.keyAfter(probe)).toBe(names.find((name) => name > probe));
        expect(Array.from(state.keys(keyBytes(prefix), keyBytes(probe)), bytesKey)).toEqual(
          names.filter((name) => under(name) && name > probe),
        );
        expect(state.closestDescendantMerkleValue(keyBytes(prefix)) !== undefined).toBe(names.some(under));

        const show = (name, before, after) =>
          `${JSON.stringify(name)} ${before && toHex(before)} ${after && toHex(after)}`;
        const differing = [...block.keys()]
          .filter((name) => under(name) && show('', oldPlain.get(name)) !== show('', plain.get(name)))
          .sort();
        expect(
          Array.from(oldState.differencesTo(state, keyBytes(prefix)), (d) =>
            show(bytesKey(d.key), d.before, d.after),
          ),
        ).toEqual(differing.map((name) => show(name, oldPlain.get(name), plain.get(name))));
      }
    },
  );
  fc.assert(property, FUZZ);
});

test('the records made, less those gone stale, are exactly those that the state needs', () => {
  const property = fc.property(fc.array(changes, { minLength: 1, maxLength: 5 }), (blocks) => {
    const plain = new Map();
    let state = stored(undefined, plain);
    let held = state.update.records.length;
    for (const block of blocks) {
      applyChanges(plain, block);
      state = stored(state, block);
      const { records, staleIds } = state.update;
      expect(new Set(staleIds).size).toBe(staleIds.length);
      for (const id of staleIds) nodes.remove(id);
      held += records.length - staleIds.length;
      expect([...state.entries()].length).toBe(plain.size);
      expect(held).toBe(stored(undefined, plain).update.records.length);
    }
  });
  fc.assert(property, FUZZ);
});

describe('a state of 4,096 keys', () => {
  const name = (index) => bytesKey(blake2_256(Uint8Array.of(index, index >> 8)));
  const big = (hot?) =>
    stored(undefined, new Map(Array.from({ length: 4096 }, (_, i) => [name(i), new Uint8Array(40)])), hot);

  test('one change makes one path of new nodes, and a value written again makes none', () => {
    const state = big();
    const path = state.readProof([keyBytes(name(7))]).length - 1;
    expect(stored(state, new Map([[name(7), new Uint8Array(41)]])).update.records.length).toBe(path);
    expect(stored(state, new Map([[name(7), new Uint8Array(40)]])).update.records).toEqual([]);
  });

  test("the closest descendant's Merkle value is what its parent holds", () => {
    const state = big();
    const child = (encoded, nibble) => decodeNode(encoded).children[nibble];
    const proof = state.readProof([Uint8Array.of(0x12)]);
    const preimage = (hash) => proof.find((item) => toHex(blake2_256(item)) === toHex(hash));
    expect(state.closestDescendantMerkleValue(new Uint8Array())).toEqual(state.root);
    expect(state.closestDescendantMerkleValue(Uint8Array.of(0x12))).toEqual(
      child(preimage(child(preimage(state.root), 1)), 2),
    );
  });

  test('a hot read needs no trie node', async () => {
    const hot = new HotValues();
    const { update } = big();
    hot.moveTo(update.root.id);
    const open = () => new StoredState(new NodeStore(db), hot, update.root, () => {});
    expect([open().read(name(1))?.length, open().read('absent')]).toEqual([40, undefined]);
    const reads = vi.spyOn(db, 'get');
    expect([open().read(name(1))?.length, open().read('absent')]).toEqual([40, undefined]);
    expect(reads).not.toHaveBeenCalled();
    reads.mockRestore();
  });
});

test.skipIf(noVectors)('vectors: version 1 roots, and the smallest proofs', () => {
  const states = new Map();
  for (const { name, entries, rootV1 } of loadVectors('trie-roots').cases) {
    const pairs = Object.entries(entries).map(([key, value]) => [bytesKey(fromHex(key)), fromHex(value)]);
    const oneByOne = pairs.reduce(
      (state, pair) => stored(state, new Map([pair])),
      stored(undefined, new Map()),
    );
    states.set(name, stored(undefined, new Map(pairs)));
    expect([toHex(states.get(name).root), toHex(oneByOne.root)], name).toEqual([rootV1, rootV1]);
  }
  const computed = loadVectors('read-proofs').cases.filter(({ trieCase }) => trieCase);
  expect(computed).not.toEqual([]);
  for (const { name, trieCase, nodes, reads } of computed) {
    const proof = states.get(trieCase).readProof(reads.map(({ key }) => fromHex(key)));
    expect(proof.map(toHex), name).toEqual(nodes.toSorted());
  }
});

test.each([0, 1])(
  'child tries agree with plain maps in state version %i, and leave no record behind',
  (version) => {
    const name = fc.constantFrom(undefined, '', 'a', 'ab');
    const long = fc.oneof(
      value,
      fc.constantFrom(64, 20_000).map((length) => new Uint8Array(length)),
    );
    const write = fc.tuple(name, key, fc.option(long, { nil: undefined, freq: 2 }), fc.nat(9));
    const property = fc.property(fc.array(fc.array(write, { maxLength: 12 }), { maxLength: 6 }), (blocks) => {
      const plain = new Map();
      let state = stored(undefined, new Map());
      const live = new Set([state.update.root.id]);
      const apply = (edit) => {
        const overlay = new Overlay(state);
        edit(overlay);
        const root = overlay.root(version);
        state = stored(state, overlay.changes());
        expect(state.root).toEqual(root);
        const { records, firstId, staleIds } = state.update;
        for (const index of records.keys()) live.add(firstId + index);
        for (const id of staleIds) expect(live.delete(id)).toBe(true);
      };

      for (const block of blocks) {
        apply((overlay) => {
          for (const [child, own, bytes, dice] of block) {
            const full = child === undefined ? own : childKey(child, own);
            overlay.start();
            overlay.write(full, bytes);
            if (dice < 3 && child !== undefined) overlay.childRoot(child, version);
            if (dice === 0) overlay.rollback();
            else {
              overlay.commit();
              applyChanges(plain, new Map([[full, bytes]]));
            }
          }
        });
        const main = new Map([...plain].filter(([full]) => !isChildKey(full)));
        const children = byChild(plain);
        for (const child of ['', 'a', 'ab']) {
          const pairs = bytePairs(children.get(child) ?? []);
          expect([...(state.child(keyBytes(child))?.entries() ?? [])].flat().map(toHex)).toEqual(
            pairs.flat().map(toHex),
          );
          if (pairs.length > 0)
            main.set(`:child_storage:default:${child}`, trieRoot(pairs, blake2_256, version));
        }
        expect(toHex(state.root)).toBe(toHex(trieRoot(bytePairs(main), blake2_256, version)));
        for (const [full, bytes] of plain) expect(toHex(state.read(full))).toBe(toHex(bytes));
      }
      apply((overlay) => {
        for (const full of plain.keys()) overlay.write(full, undefined);
      });
      expect([...live]).toEqual([state.update.root.id]);
    });
    fc.assert(property, fuzz(6, 60));
  },
);

test('only the values that are written take a new state version', () => {
  const long = new Uint8Array(40);
  const step = (state, names, version) => {
    const written = new Map(names.map((name) => [name, long]));
    state.rootAfter(written, version);
    return stored(state, written);
  };
  const old = step(stored(undefined, new Map()), ['a', 'ab'], 0);
  const mixed = step(old, ['ab'], 1);
  const isHashed = (name) => mixed.readProof([keyBytes(name)]).some((item) => toHex(item) === toHex(long));
  expect([isHashed('a'), isHashed('ab')]).toEqual([false, true]);
  const pairs = ['a', 'ab'].map((name) => [keyBytes(name), long]);
  expect(step(mixed, ['a'], 1).root).toEqual(trieRoot(pairs, blake2_256, 1));
});

test('a child trie differs by what was added, changed and removed, also as it comes and goes', () => {
  const next = (state, entries) =>
    stored(
      state,
      new Map(Object.entries(entries).map(([own, text]) => [childKey('kid', own), text && keyBytes(text)])),
    );
  const none = stored(undefined, new Map());
  const first = next(none, { a: '1', b: '2' });
  const second = next(first, { a: undefined, b: '3' });
  const diff = (from, to) =>
    [...from.childDifferencesTo(to, keyBytes('kid'))].map(({ key, before, after }) =>
      [key, before, after].map((bytes) => (bytes ? bytesKey(bytes) : '-')).join(''),
    );
  expect([diff(none, first), diff(first, second), diff(second, none)]).toEqual([
    ['a-1', 'b-2'],
    ['a1-', 'b23'],
    ['b3-'],
  ]);
});

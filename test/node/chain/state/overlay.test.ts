import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MapState } from '../../../../node/chain/state/map-state.ts';
import { Overlay } from '../../../../node/chain/state/overlay.ts';
import { SortedKeys } from '../../../../node/chain/state/sorted-keys.ts';
import { BoundedCache } from '../../../../node/support/bounded-cache.ts';
import { keyBytes } from '../../../../primitives/bytes.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { trieRoot } from '../../../../primitives/trie/index.ts';
import { fuzz } from '../../../support/fuzz.ts';

const FUZZ = fuzz(9, 200);
const KEYS = ['', 'a', 'aa', 'ab', 'b', 'c'];

const key = fc.constantFrom(...KEYS);
// Near 64 items, a vector's count grows from one byte to two.
const list = fc.oneof(
  fc.array(fc.nat(255), { maxLength: 3 }),
  fc.array(fc.nat(255), { minLength: 62, maxLength: 63 }),
);
const kind = fc.constantFrom('write', 'clear', 'append', 'append', 'start', 'commit', 'rollback', 'check');
const encode = (items) => items && scale.vec(scale.u8).encode(items);

test('nested transactions agree with a stack of plain maps', () => {
  const steps = fc.array(fc.tuple(kind, key, list), { maxLength: 60, size: 'max' });
  const property = fc.property(fc.array(fc.tuple(key, list)), steps, (base, steps) => {
    const stored = new Map(base.map(([name, items]) => [name, encode(items)]));
    const untouched = structuredClone(stored);
    const overlay = new Overlay(new MapState(stored));
    const stack = [new Map(base)];
    for (const [step, name, items] of [...steps, ['check']]) {
      const top = stack.at(-1);
      if (step === 'write') {
        overlay.write(name, encode(items));
        top.set(name, items);
      } else if (step === 'clear') {
        overlay.write(name, undefined);
        top.delete(name);
      } else if (step === 'append') {
        overlay.append(name, Uint8Array.of(items[0] ?? 0));
        top.set(name, [...(top.get(name) ?? []), items[0] ?? 0]);
      } else if (step === 'start') {
        overlay.start();
        stack.push(new Map(top));
      } else if (step === 'check') {
        const names = [...top.keys()].sort();
        expect(KEYS.map((k) => [overlay.read(k), overlay.has(k), overlay.keyAfter(k)])).toEqual(
          KEYS.map((k) => [encode(top.get(k)), top.has(k), names.find((other) => other > k)]),
        );
        expect(overlay.root()).toEqual(
          trieRoot(
            names.map((k) => [keyBytes(k), encode(top.get(k))]),
            blake2_256,
            1,
          ),
        );
      } else if (stack.length > 1) {
        overlay[step]();
        stack.splice(step === 'commit' ? -2 : -1, 1);
      }
    }
    expect(stored).toEqual(untouched);
  });
  fc.assert(property, FUZZ);
});

test.each([[[]], [[1]], [[1, 0]]])(
  'appending to %j, which starts with no count, begins a new vector',
  (bytes) => {
    const overlay = new Overlay(new MapState(new Map([['k', Uint8Array.from(bytes)]])));
    overlay.append('k', Uint8Array.of(7));
    expect(overlay.read('k')).toEqual(Uint8Array.of(4, 7));
  },
);

test('sorted keys stay in order as their runs split', () => {
  const keys = fc.sample(fc.string(), { seed: 1, numRuns: 4000 });
  const sorted = new SortedKeys(keys.slice(0, 700));
  for (const name of keys) sorted.add(name);
  const found = [];
  for (let name = sorted.after(''); name !== undefined; name = sorted.after(name)) found.push(name);
  expect(found).toEqual([...new Set(keys)].filter(Boolean).sort());
});

test('entries that are replaced or deleted take no room in a bounded cache', () => {
  const cache = new BoundedCache(10);
  cache.set('idle', 1);
  for (let i = 0; i < 100; i++) {
    cache.set('replaced', i);
    cache.set(i, i);
    cache.delete(i);
  }
  expect(cache.get('idle')).toBe(1);
});

test('a bounded cache forgets the entries not used lately, and never gives a replaced value', () => {
  const cache = new BoundedCache(100);
  cache.set('used', 0);
  for (let i = 1; i <= 1000; i++) {
    cache.set(i, i);
    expect(cache.get('used')).toBe(i - 1);
    cache.replace('used', i);
  }
  cache.replace('never set', 1);
  expect([cache.get(900), cache.get(1000), cache.get('never set')]).toEqual([undefined, 1000, undefined]);
});

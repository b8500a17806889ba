import { expandMetadata } from '@polkadot/types';
import { describe, expect, test } from 'vitest';
import {
  AccountId,
  declarePallet,
  hashers,
  rawStorage,
  scale,
  stored,
  toHex,
} from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import { polkadotJs } from './support.ts';

const { u8, u32, u64, str, vec } = scale;
const alice = testAccount('alice');

function chainWith(storage, options = {}) {
  const pallet = declarePallet('Probe', { storage, errors: { Missing: 'It is not there.' } }).implement({});
  return {
    chain: testChain({ pallets: [pallet.at(50)], ...options }),
    errors: pallet.errors,
    ...pallet.storage,
  };
}

describe.each([14, 15])('keys equal those of polkadot-js, given metadata V%i', (version) => {
  test.each(Object.keys(hashers))('with the hasher %s', (name) => {
    const hasher = hashers[name];
    const { chain, value, map, counted, double, many } = chainWith({
      value: stored.value(u32),
      map: stored.map(hasher(AccountId), u32),
      counted: stored.countedMap(hasher(str), u32),
      double: stored.doubleMap(hasher(u32), hashers.blake2_128Concat(AccountId), u32),
      many: stored.nMap([hashers.twox64Concat(u8), hasher(u64), hasher(scale.tuple(u8, str))], u32),
    });
    const { registry, metadata } = polkadotJs(chain, version);
    const { probe } = expandMetadata(registry, metadata).query;
    const theirs = (entry, ...keys) => toHex(scale.bytes.decode(entry(...keys)));
    expect(toHex(value.hashedKey())).toBe(theirs(probe.value));
    expect(toHex(map.hashedKeyFor(alice))).toBe(theirs(probe.map, alice));
    expect(toHex(counted.hashedKeyFor('é'.repeat(200)))).toBe(theirs(probe.counted, 'é'.repeat(200)));
    expect(toHex(double.hashedKeyFor([7, alice]))).toBe(theirs(probe.double, 7, alice));
    expect(toHex(many.hashedKeyFor([1, 2n ** 60n, [3, 'x']]))).toBe(
      theirs(probe.many, 1, 2n ** 60n, [3, 'x']),
    );
    counted.insert('a', 1);
    expect(rawStorage.get(scale.bytes.decode(probe.counterForCounted()))).toEqual(u32.encode(1));
  });
});

test('an absent entry is nothing, a default or an error, as declared', () => {
  const key = hashers.twox64Concat(u32);
  const { chain, optional, zero, declared, required, requiredValue } = chainWith({
    optional: stored.map(key, u32),
    zero: stored.value(scale.struct({ list: vec(u8), flag: scale.bool, who: AccountId })).orDefault(),
    declared: stored.map(key, u32).orDefault(9),
    required: stored.map(key, u32).orError('Missing'),
    requiredValue: stored.value(u32).orError('Missing'),
  });
  expect(optional.get(1)).toBeUndefined();
  expect(zero.get()).toEqual({ list: [], flag: false, who: new Uint8Array(32) });
  expect([declared.get(1), declared.tryGet(1), declared.containsKey(1)]).toEqual([9, undefined, false]);
  expect(() => chain.run(() => required.get(1))).toThrow('Probe.Missing');
  expect(() => chain.run(() => requiredValue.take())).toThrow('Probe.Missing');
  expect(required.tryMutate(1, (n) => n + 1).error.name).toBe('Probe.Missing');
});

test('changing a value that was read or written changes neither storage nor the default', () => {
  const { list, who } = chainWith({
    list: stored.value(vec(u32)).orDefault([1]),
    who: stored.value(AccountId),
  });
  list.get().push(2);
  expect(list.get()).toEqual([1]);
  const written = new Uint8Array(32);
  who.put(written);
  written[0] = 1;
  who.get()[1] = 1;
  expect(who.get()).toEqual(new Uint8Array(32));
});

test('a key whose bytes have changed since its last use names another entry', () => {
  const { map } = chainWith({ map: stored.map(hashers.blake2_128Concat(AccountId), u32) });
  const key = new Uint8Array(32);
  map.insert(key, 1);
  map.hashedKeyFor(key).fill(0);
  expect(map.get(key)).toBe(1);
  key[31] = 1;
  expect(map.get(key)).toBeUndefined();
});

test('append starts from the default, keeps to a bound and refuses a sorted list', () => {
  const { seeded, bounded, sorted } = chainWith({
    seeded: stored.value(vec(u32)).orDefault([1]),
    bounded: stored.value(scale.boundedVec(u32, 2)),
    sorted: stored.value(scale.btreeSet(u32)),
  });
  expect(seeded.decodeLen()).toBe(1);
  seeded.append(2);
  expect(seeded.get()).toEqual([1, 2]);
  expect([1, 2, 3].map((item) => bounded.tryAppend(item))).toEqual([true, true, false]);
  expect(() => bounded.append(3)).toThrow('Probe.Bounded is full');
  expect(bounded.get()).toEqual([1, 2]);
  expect(() => sorted.append(1)).toThrow('is sorted');
});

test('an entry that does not decode is logged and skipped, and fails the check of the state', () => {
  const { chain, map } = chainWith({ map: stored.map(hashers.identity(u8), u32) });
  for (const key of [1, 2, 3]) map.insert(key, key);
  rawStorage.set(map.hashedKeyFor(2), Uint8Array.of(1));
  rawStorage.set(Uint8Array.of(...map.hashedKeyFor(3), 0), u32.encode(4));
  expect([...map.iter()]).toEqual([
    [1, 1],
    [3, 3],
  ]);
  expect(chain.host.logs.map(({ level }) => level)).toEqual(['error', 'error']);
  expect(chain.host.logs[0].message).toContain(`Probe.Map does not decode at ${toHex(map.hashedKeyFor(2))}`);
  expect(() => chain.checkInvariants()).toThrow('Probe.Map does not decode');
});

test('the harness checks the most entries of a map, and the count of a counted one', () => {
  const key = hashers.twox64Concat(u32);
  const { chain, small, counted } = chainWith({
    small: stored.map(key, u32).maxEntries(1).orDefault(),
    counted: stored.countedMap(key, u32),
  });
  small.insert(1, 1);
  chain.checkInvariants();
  small.insert(2, 2);
  expect(() => chain.nextBlock()).toThrow('Probe.Small has 2 entries, over its 1');
  small.clear();
  rawStorage.set(counted.hashedKeyFor(1), u32.encode(1));
  expect(() => chain.checkInvariants()).toThrow('Probe.Counted has 1 entries but counts 0');
});

test('migrateKey moves entries from older hashers, and keeps the count', () => {
  const old = declarePallet('Probe', {
    storage: {
      map: stored.countedMap(hashers.blake2_256(u32), u32),
      double: stored.doubleMap(hashers.twox128(u32), hashers.identity(u8), u32),
    },
  }).storage;
  const key = hashers.blake2_128Concat(u32);
  const { chain, map, double } = chainWith({
    map: stored.countedMap(key, u32),
    double: stored.doubleMap(key, hashers.twox64Concat(u8), u32),
  });
  old.map.insert(1, 10);
  old.double.insert([1, 2], 20);
  expect([map.migrateKey(1, hashers.blake2_256), map.migrateKey(2, hashers.blake2_256)]).toEqual([
    10,
    undefined,
  ]);
  expect(double.migrateKey([1, 2], hashers.twox128, hashers.identity)).toBe(20);
  expect([...map.iter(), ...double.iter()]).toEqual([
    [1, 10],
    [[1, 2], 20],
  ]);
  expect(old.map.containsKey(1)).toBe(false);
  chain.checkInvariants();
});

test('a value translates from an older type', () => {
  const { value } = chainWith({ value: stored.value(u64) });
  rawStorage.set(value.hashedKey(), u32.encode(5));
  value.translate(u32, (old) => BigInt(old) * 2n);
  expect(value.get()).toBe(10n);
});

test('leading keys narrow a map even if their own hasher cannot be read back', () => {
  const { double } = chainWith({
    double: stored.doubleMap(hashers.blake2_256(u32), hashers.identity(u8), u32),
  });
  for (const [a, b] of [
    [1, 1],
    [1, 2],
    [2, 1],
  ])
    double.insert([a, b], a * 10 + b);
  expect([...double.iterValues([1])]).toEqual([11, 12]);
  expect(double.clearPrefix([1]).removed).toBe(2);
});

test('an item with a default is never removed by a forgotten return, and may hold None', () => {
  const { count, maybe } = chainWith({
    count: stored.value(u32).orDefault(),
    maybe: stored.value(scale.option(u32)).orDefault(5),
  });
  count.put(1);
  expect(() => count.mutate(() => {})).toThrow('is not a u32');
  maybe.set(undefined);
  expect([count.get(), maybe.get()]).toEqual([1, undefined]);
});

test('polkadot-js reads structs and enums that have no name', () => {
  const { chain, value } = chainWith({
    value: stored.value(
      scale.struct({
        side: scale.plainEnum(['Left', 'Right']),
        size: scale.variant({ Big: u8 }),
        huge: scale.u256,
      }),
    ),
  });
  value.put({ side: 'Right', size: { type: 'Big', value: 3 }, huge: 4n });
  const { registry, metadata } = polkadotJs(chain);
  const type = registry.createLookupType(
    expandMetadata(registry, metadata).query.probe.value.meta.type.asPlain,
  );
  const decoded = registry.createType(type, rawStorage.get(value.hashedKey()));
  expect(Object.values(decoded.toHuman())).toEqual(['Right', { Big: '3' }, '4']);
});

test('a list keeps its bound and its order under any name, and a fixed array is no list', () => {
  const bounded = scale.boundedVec(u8, 1);
  const { sorted, fixed, who, ...lists } = chainWith({
    named: stored.value(scale.named('probe::List', bounded)),
    aliased: stored.value(scale.alias('List', bounded)),
    lazy: stored.value(scale.lazy(() => bounded)),
    sorted: stored.value(scale.named('probe::Set', scale.btreeSet(u8))),
    fixed: stored.value(scale.array(u8, 1)),
    who: stored.value(AccountId),
  });
  for (const list of [lists.named, lists.aliased, lists.lazy]) {
    expect([list.tryAppend(1), list.tryAppend(2), list.get()]).toEqual([true, false, [1]]);
  }
  sorted.put([5, 3]);
  expect(sorted.decodeLen()).toBe(2);
  expect(() => sorted.append(1)).toThrow('is sorted');
  expect(() => fixed.append(1)).toThrow('Probe.Fixed has a fixed length');
  expect(() => who.decodeLen()).toThrow('Probe.Who has a fixed length');
});

test('an entry that holds None is listed, drained and moved like any other', () => {
  const maybe = scale.option(u8);
  const old = declarePallet('Probe', { storage: { map: stored.map(hashers.twox128(u8), maybe) } }).storage;
  const { map } = chainWith({ map: stored.map(hashers.identity(u8), maybe).orDefault(7) });
  old.map.insert(1, undefined);
  map.migrateKey(1, hashers.twox128);
  expect([...map.iterValues()]).toEqual([undefined]);
  expect([...map.drain()]).toEqual([[1, undefined]]);
});

test('clearing keeps to a spent limit and to its own keys, whatever is done with a cursor', () => {
  const { double } = chainWith({ double: stored.doubleMap(hashers.identity(u8), hashers.identity(u8), u8) });
  for (const first of [1, 2]) double.insert([first, 0], first);
  expect(double.clear({ limit: -1 }).removed).toBe(0);
  double.clear({ limit: 0 }).cursor.fill(0);
  expect([...double.iterValues()]).toEqual([1, 2]);
  const { cursor } = double.clear({ limit: 0 });
  expect(double.clearPrefix([2], { cursor })).toEqual({ removed: 1, cursor: undefined });
  expect([...double.iterValues()]).toEqual([1]);
});

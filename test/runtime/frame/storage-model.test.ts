// Every storage operation, within nested transactions, against a plain map whose order comes from polkadot-js.
import { blake2AsHex, xxhashAsHex } from '@polkadot/util-crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, declarePallet, hashers, scale, stored } from '../../../runtime/frame/index.ts';
import { testChain } from '../../../runtime/frame/testing/index.ts';
import { fuzz } from './support.ts';

const { u8 } = scale;
const BOUND = 3;
const List = scale.boundedVec(u8, BOUND);
const { blake2_128Concat, identity, twox64Concat } = hashers;

const declared = declarePallet('Model', {
  storage: {
    value: stored.value(List),
    defaulted: stored.value(List).orDefault([9]),
    map: stored.map(blake2_128Concat(u8), List),
    counted: stored.countedMap(twox64Concat(u8), List).orDefault([9]),
    double: stored.doubleMap(twox64Concat(u8), blake2_128Concat(u8), List),
    many: stored.nMap([identity(u8), blake2_128Concat(u8), twox64Concat(u8)], List).orDefault(),
  },
  errors: { Stop: '' },
});
const { storage, errors } = declared;
const Model = declared.implement({});

const hex = (n) => n.toString(16).padStart(2, '0');
const hashesOf = (hash) => [0, 1, 2].map((n) => hash(Uint8Array.of(n)).slice(2) + hex(n));
const [blake, twox, plain] = [
  hashesOf((b) => blake2AsHex(b, 128)),
  hashesOf((b) => xxhashAsHex(b, 64)),
  hashesOf(() => '0x'),
];
const SHAPES = {
  value: { order: [] },
  defaulted: { order: [], absent: [9] },
  map: { order: [blake] },
  counted: { order: [twox], absent: [9] },
  double: { order: [twox, blake] },
  many: { order: [plain, blake, twox], absent: [] },
};

const key = fc.array(fc.nat(2), { minLength: 3, maxLength: 3 });
const ENTRY_STEPS = [
  'get',
  'put',
  'set',
  'remove',
  'take',
  'mutate',
  'mutateExists',
  'tryMutate',
  'tryMutateExists',
  'append',
];
const MAP_STEPS = ['swap', 'iterate', 'iterateFrom', 'drain', 'clear', 'translate', 'translateValues'];
const { steps } = fc.letrec((tie) => ({
  steps: fc.array(
    fc.oneof(
      { maxDepth: 4 },
      { weight: 12, arbitrary: tie('step') },
      { weight: 1, arbitrary: tie('nested') },
    ),
    { maxLength: 12, size: 'max' },
  ),
  nested: fc.record({ inner: tie('steps'), commit: fc.boolean() }),
  step: fc.record({
    name: fc.constantFrom(...ENTRY_STEPS, 'put', 'put', 'put', ...MAP_STEPS),
    item: fc.constantFrom(...Object.keys(SHAPES)),
    key,
    other: key,
    list: fc.array(fc.nat(255), { maxLength: BOUND }),
    flag: fc.boolean(),
    count: fc.nat(3),
  }),
}));

/** `model` maps the hex of a raw key, after the item's name, to `[key, value]`. */
function run(model, step) {
  const { order, absent } = SHAPES[step.item];
  const { list, flag, count } = step;
  const item = storage[step.item];
  const isValue = order.length === 0;
  const keyOf = (parts) => (order.length === 1 ? parts[0] : parts.slice(0, order.length));
  const rawOf = (parts, length = order.length) =>
    `${step.item}:${order
      .slice(0, length)
      .map((hashes, i) => hashes[parts[i]])
      .join('')}`;
  const stored = (parts) => model.get(rawOf(parts))?.[1];
  const write = (parts, value) =>
    value ? model.set(rawOf(parts), [keyOf(parts), value]) : model.delete(rawOf(parts));
  const on = (method, ...args) => (isValue ? item[method](...args) : item[method](keyOf(step.key), ...args));
  const before = stored(step.key);
  const changeTo = (seen, next) => (value) => {
    expect(value).toEqual(seen);
    return next;
  };
  const depth = isValue ? 0 : count % order.length;
  const leading = depth === 0 ? undefined : step.key.slice(0, depth);
  const under = (length = depth) =>
    [...model]
      .filter(([raw]) => raw.startsWith(rawOf(step.key, length)))
      .sort(([a], [b]) => (a < b ? -1 : 1));
  const pairs = (entries) => entries.map(([, pair]) => pair);
  const maybe = flag || absent ? list : undefined;

  if (isValue && MAP_STEPS.includes(step.name)) return;
  switch (step.name) {
    case 'get':
      expect([on('get'), on('tryGet')]).toEqual([before ?? absent, before]);
      expect(on(isValue ? 'exists' : 'containsKey')).toBe(before !== undefined);
      return expect(on('decodeLen')).toBe((before ?? absent ?? []).length);
    case 'put':
      on(isValue ? 'put' : 'insert', list);
      return write(step.key, list);
    case 'set':
      on('set', maybe);
      return write(step.key, maybe);
    case 'remove':
      on(isValue ? 'kill' : 'remove');
      return write(step.key, undefined);
    case 'take':
      expect(on('take')).toEqual(before ?? absent);
      return write(step.key, undefined);
    case 'mutate':
      expect(on('mutate', changeTo(before ?? absent, maybe))).toEqual(maybe);
      return write(step.key, maybe);
    case 'mutateExists':
      on('mutateExists', changeTo(before, flag ? list : undefined));
      return write(step.key, flag ? list : undefined);
    case 'tryMutate':
    case 'tryMutateExists': {
      const outcome = on(step.name, (value) => {
        expect(value).toEqual(step.name === 'tryMutate' ? (before ?? absent) : before);
        if (flag) return list;
        storage.value.put([1]);
        throw errors.Stop;
      });
      expect(outcome).toEqual(flag ? { ok: true, value: list } : { ok: false, error: errors.Stop });
      return flag && write(step.key, list);
    }
    case 'append': {
      const old = before ?? absent ?? [];
      const fits = old.length < BOUND;
      if (flag && fits) on('append', count);
      else expect(on('tryAppend', count)).toBe(fits);
      return fits && write(step.key, [...old, count]);
    }
    case 'swap':
      on('swap', keyOf(step.other));
      write(step.key, stored(step.other));
      return write(step.other, before);
    case 'iterate':
      expect([...item.iter(leading)]).toEqual(pairs(under()));
      expect([...item.iterKeys(leading)]).toEqual(pairs(under()).map(([k]) => k));
      return expect([...item.iterValues(leading)]).toEqual(pairs(under()).map(([, v]) => v));
    case 'iterateFrom': {
      const from = item.hashedKeyFor(keyOf(step.other));
      const later = pairs(under().filter(([raw]) => raw > rawOf(step.other)));
      expect([...item.iterFrom(from, leading)]).toEqual(later);
      return expect([...item.iterKeysFrom(from, leading)]).toEqual(later.map(([k]) => k));
    }
    case 'drain': {
      const drained = [];
      for (const pair of item.drain(leading)) if (drained.push(pair) === 2 && flag) break;
      const expected = under().slice(0, flag ? 2 : undefined);
      for (const [raw] of expected) model.delete(raw);
      return expect(drained).toEqual(pairs(expected));
    }
    case 'clear': {
      let cursor;
      for (const limit of flag ? [undefined] : [step.other[0], step.other[1]]) {
        const cleared = leading
          ? item.clearPrefix(leading, { limit, cursor })
          : item.clear({ limit, cursor });
        const gone = under().slice(0, limit);
        for (const [raw] of gone) model.delete(raw);
        expect([cleared.removed, cleared.cursor !== undefined]).toEqual([gone.length, under().length > 0]);
        cursor = cleared.cursor;
      }
      return;
    }
    default: {
      const change = (value) => (value.length === count ? undefined : value.toReversed());
      const seen = [];
      if (step.name === 'translate')
        item.translate(scale.vec(u8), (k, value) => seen.push([k, value]) && change(value));
      else item.translateValues(scale.vec(u8), change);
      if (step.name === 'translate') expect(seen).toEqual(pairs(under(0)));
      for (const [raw, [k, value]] of under(0))
        change(value) ? model.set(raw, [k, change(value)]) : model.delete(raw);
    }
  }
}

function runAll(start, all) {
  let model = start;
  for (const step of all) {
    if (!step.inner) {
      run(model, step);
      continue;
    }
    const outcome = attempt(() => {
      const inside = runAll(new Map(model), step.inner);
      if (!step.commit) throw errors.Stop;
      return inside;
    });
    if (outcome.ok) model = outcome.value;
  }
  return model;
}

test('storage behaves as a plain map does', () => {
  fc.assert(
    fc.property(fc.array(steps, { minLength: 8, maxLength: 8 }), (rounds) => {
      const chain = testChain({ pallets: [Model.at(50)], firstBlock: 0 });
      const model = runAll(new Map(), rounds.flat());
      for (const item of Object.keys(SHAPES)) {
        for (const name of ['get', 'iterate']) run(model, { name, item, key: [0, 0, 0], count: 0 });
      }
      expect(storage.counted.count()).toBe(
        [...model.keys()].filter((raw) => raw.startsWith('counted')).length,
      );
      chain.checkInvariants();
    }),
    fuzz(200),
  );
});

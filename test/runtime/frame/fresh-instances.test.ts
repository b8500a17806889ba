// The test chain tries each step on fresh instances of the project's pallets, and names what differs.
import { describe, expect, test, vi } from 'vitest';
import { call, declarePallet, interfaces, scale, stored } from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import { Balances, Timestamp } from '../../../runtime/pallets/index.ts';
import { project } from '../../cli/tools/runtime-builder/support.ts';
import { tempFolder } from '../../support/node.ts';

const ann = testAccount('ann');

/** As a test imports it. The instances that are compared come from the project's folder. */
const { storage, needs, implement } = declarePallet('Mine', {
  needs: interfaces(),
  storage: { count: stored.value(scale.u32).orDefault() },
});
const Mine = implement({
  calls: { go: call({ index: 0, weight: 0n, run: () => needs.heard?.() }) },
});

const going = (statements) => `calls: { go: call({ index: 0, weight: 0n, run() { ${statements} } }) },`;
const chainOf = (parts, options?) =>
  testChain({ pallets: [Mine.at(7)], project: project(parts), ...options });
const go = (chain) => chain.call(ann, Mine.calls.go());

describe('state outside storage', () => {
  test('fails the first call that changes it, with the item and the variable', () => {
    const chain = chainOf({ top: 'let counter = 0;', body: going('storage.count.put(++counter)') });
    expect(() => go(chain)).toThrow(
      [
        'Mine.go has another result on a fresh instance of the runtime than on one that has run before, so a node that restarts would fork.',
        'Mine.Count is 0x01000000 on the fresh one, and 0x02000000 on the other.',
        'The variable counter in pallets/mine.ts starts as 0, and has become 2.',
      ].join('\n'),
    );
    expect(storage.count.get()).toBe(0);
  });

  test('is found in a cache, which only a fresh instance fills anew', () => {
    const body = going(
      "if (!cache.has('n')) cache.set('n', storage.count.get()); storage.count.put(cache.get('n') + 1)",
    );
    const chain = chainOf({ top: 'const cache = new Map();', body });
    go(chain);
    storage.count.put(5);
    expect(() => go(chain)).toThrow('cache in pallets/mine.ts starts as [], and has become [["n", 0]]');
  });

  test('is found where it only decides whether a call fails', () => {
    const top = 'const once = ((used) => () => { invariant(!used, "twice"); used = true })(false);';
    expect(() => go(chainOf({ top, body: going('once()') }))).toThrow(
      /It gives .*\nLook for state in a closure/,
    );
  });

  test.each([
    ['The start of block 1', 'onInitialize() { storage.count.put(++last.seen) }'],
    [
      'The end of block 1',
      'onInitialize(n) { last.seen = n }, onFinalize() { storage.count.put(last.seen) }',
    ],
    [
      'The start of block 1',
      'genesis: { fields: () => ({}), build() { last.seen = 1 } }, onInitialize() { storage.count.put(last.seen) }',
    ],
  ])('is found in hooks: %s', (step, body) => {
    expect(() => chainOf({ top: 'const last = { seen: 0 };', body }).nextBlock()).toThrow(
      new RegExp(`^${step} has another result.*last in pallets/mine.ts starts as { seen: 0 }`, 's'),
    );
  });

  test('is found beside built-in pallets too, and not with `project: false`', () => {
    const parts = { top: 'let counter = 0;', body: going('storage.count.put(++counter)') };
    const pallets = [Timestamp.at(2), Balances.at(3), Mine.at(50)];
    expect(() => go(chainOf(parts, { pallets }))).toThrow('Mine.Count is');
    expect(go(chainOf(parts, { project: false })).failure).toBeUndefined();
  });
});

test("a sound pallet passes, and the test's mocks, log and storage see one run", () => {
  const [heard, storageSet] = [vi.fn(), vi.fn()];
  const parts = {
    top: 'const squares = new Map(); const square = (n) => squares.get(n) ?? squares.set(n, n * n).get(n);',
    body: going("log.info('ran'); storage.count.mutate((count) => square(count + 2))"),
  };
  const chain = chainOf(parts, { pallets: [Mine.at(7, { heard })] });
  chain.runToBlock(3);
  const root = chain.host.storageRoot();
  Object.assign(chain.host, { storageSet });
  go(chain);
  expect([heard.mock.calls.length, storageSet.mock.calls, chain.host.logs]).toEqual([1, [], []]);
  expect(chain.host.storageRoot()).toEqual(root);
});

test('a project that is named must load', () => {
  expect(() => chainOf({ top: "throw new Error('at load');" })).toThrow('at load');
  expect(() => testChain({ pallets: [Mine.at(7)], project: tempFolder() })).toThrow('with a runtime.ts');
});

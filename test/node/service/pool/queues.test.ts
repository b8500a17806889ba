import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Queues } from '../../../../node/service/pool/queues.ts';
import { fuzz } from '../../../support/fuzz.ts';

/** A transaction as an account's nonces tag it, on a chain where every account is at nonce 0. */
function tx(who, nonce, priority = 1, size = 1, chainNonce = 0) {
  return {
    key: `${who}${nonce}@${priority}`,
    bytes: new Uint8Array(size),
    priority: BigInt(priority),
    provides: [`${who}${nonce}`],
    requires: nonce > chainNonce ? [`${who}${nonce - 1}`] : [],
  };
}

function times(count, step) {
  for (let index = 0; index < count; index++) step(index);
}

function setUp(limits = {}) {
  const changes = [];
  const queues = new Queues({ count: 100, bytes: 1000, ...limits }, ({ type, transaction }) =>
    changes.push(`${type} ${transaction.key}`),
  );
  return { queues, changes, best: () => Array.from(queues.best(), ({ key }) => key) };
}

describe('the queues', () => {
  it('hold a nonce gap in the future until it is filled', () => {
    const { queues, changes, best } = setUp();
    queues.add(tx('a', 2));
    queues.add(tx('a', 1));
    expect(best()).toEqual([]);
    queues.add(tx('a', 0));
    expect(changes).toEqual(['future a2@1', 'future a1@1', 'ready a0@1', 'ready a1@1', 'ready a2@1']);
  });

  it('when full, refuse a newcomer that outbids nobody without following any tag', () => {
    const { queues } = setUp({ count: 10 });
    const held = Array.from({ length: 10 }, (_, who) => tx(who, 0));
    for (const each of held) queues.add(each);
    for (const each of held) Object.defineProperty(each, 'provides', { get: () => expect.unreachable() });
    expect(queues.add(tx('late', 0))).toEqual({ type: 'full', queue: 'ready' });
  });

  it('order by priority and then arrival, but never against a nonce', () => {
    const { queues, best } = setUp();
    for (const each of [tx('a', 0, 1), tx('a', 1, 9), tx('b', 0, 5), tx('c', 0, 5)]) queues.add(each);
    expect(best()).toEqual(['b0@5', 'c0@5', 'a0@1', 'a1@9']);
  });

  it('skip what builds on a transaction that the author left out', () => {
    const { queues } = setUp();
    for (const each of [tx('a', 0, 9), tx('a', 1, 9), tx('b', 0)]) queues.add(each);
    const best = queues.best();
    expect([best.next().value.key, best.next(false).value.key, best.next().done]).toEqual([
      'a0@9',
      'b0@1',
      true,
    ]);
  });

  it('replace only for a higher priority, and keep the successors ready', () => {
    const { queues, changes, best } = setUp();
    queues.add(tx('a', 0, 5));
    queues.add(tx('a', 1, 5));
    expect(queues.add({ ...tx('a', 0, 5), key: 'same' })).toEqual({ type: 'priorityTooLow', old: 5n });
    expect(queues.add(tx('a', 0, 6))).toBeUndefined();
    expect(changes.slice(2)).toEqual(['usurped a0@5', 'ready a0@6']);
    expect(best()).toEqual(['a0@6', 'a1@5']);
  });

  it('evict the cheapest end of a chain when full, or refuse a cheaper newcomer', () => {
    const { queues, best } = setUp({ count: 3 });
    for (const each of [tx('a', 0, 1), tx('a', 1, 3), tx('b', 0, 4)]) queues.add(each);
    expect(queues.add(tx('c', 0, 3))).toEqual({ type: 'full', queue: 'ready' });
    expect(queues.add(tx('c', 0, 5))).toBeUndefined();
    expect(best()).toEqual(['c0@5', 'b0@4', 'a0@1']);
  });

  it('bound bytes as well, and refuse what could never fit without evicting', () => {
    const { queues, best } = setUp({ bytes: 10 });
    queues.add(tx('a', 0, 1, 6));
    expect(queues.add(tx('b', 0, 9, 11))).toEqual({ type: 'full', queue: 'ready' });
    expect(best()).toEqual(['a0@1']);
  });

  it('give the future queue a tenth, and drop its oldest', () => {
    const { queues, changes } = setUp({ count: 20 });
    for (const who of 'abc') queues.add(tx(who, 5));
    expect(changes).toEqual(['future a5@1', 'future b5@1', 'evicted a5@1', 'future c5@1']);
  });

  it('keep to their joint limit, however many chains lose their first', () => {
    const { queues, best } = setUp({ count: 20 });
    for (const who of 'abc') {
      for (let nonce = 0; nonce < 20; nonce++) expect(queues.add(tx(who, nonce))).toBeUndefined();
      expect([queues.size, best().length]).toEqual([who === 'a' ? 20 : 22, 20]);
      queues.remove(`${who}0@1`);
    }
  });

  it.each([
    ['a chain that has lost its first', (queues) => queues.remove('a0@1') ?? queues.add(tx('b', 1))],
    ['one that needs all the room', (queues, n) => queues.add(tx('b', 0, 2, n))],
    ['a higher bid for each place', (queues, n) => times(n, (who) => queues.add(tx(`${who}:`, 0, 2)))],
  ])('look at each transaction about log n times, to make room after %s', (_, work) => {
    const n = 2048;
    const { queues, changes } = setUp({ count: n, bytes: n });
    let looks = 0;
    const counted = { get: (target, field) => ++looks && target[field] };
    times(n, (nonce) => queues.add(new Proxy(tx('a', nonce), counted)));
    looks = 0;
    work(queues, n);
    expect(changes.filter((change) => change.startsWith('evicted')).length).toBeGreaterThan(0.89 * n);
    expect(looks).toBeLessThan(6 * n * Math.log2(n));
  });

  it('evict as a search of the whole pool would, whatever the tags', () => {
    const tags = (maxLength, minLength = 0) => fc.uniqueArray(fc.nat(11), { minLength, maxLength });
    const step = fc.oneof(
      {
        weight: 8,
        arbitrary: fc.record({
          provides: tags(2, 1),
          requires: tags(2),
          priority: fc.nat(9),
          size: fc.nat(5),
        }),
      },
      { weight: 1, arbitrary: fc.record({ remove: fc.nat(6) }) },
      { weight: 1, arbitrary: fc.record({ include: tags(2) }) },
    );
    const property = fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      const { queues, changes, best } = setUp({ count: 4, bytes: 12 });
      const unmet = new Map();
      const buildsOn = (one, other) => other.provides.some((tag) => unmet.get(one.key).includes(tag));
      for (const [index, { provides, requires, priority, size, remove, include }] of steps.entries()) {
        if (remove !== undefined) queues.remove([...queues.all()][remove]?.key);
        if (include) {
          queues.prune(include);
          for (const [key, all] of unmet)
            unmet.set(
              key,
              all.filter((tag) => !include.includes(tag)),
            );
        }
        if (provides) {
          // Requiring only lower tags rules out cycles.
          const lower = requires.filter((tag) => tag < Math.min(...provides));
          const newcomer = { ...tx(`${index}:`, 0, priority, size), provides, requires: lower };
          unmet.set(newcomer.key, lower);
          const [held, wereReady] = [[...queues.all()], best()];
          changes.length = 0;
          if (queues.add(newcomer)) expect([changes, [...queues.all()]]).toEqual([[], held]);
          for (const key of changes.flatMap((change) => /^evicted (.*)/.exec(change)?.[1] ?? [])) {
            const queue = held.filter((each) => wereReady.includes(each.key) === wereReady.includes(key));
            const ends = queue.filter(
              (each) =>
                ![...queue, newcomer].some((other) => buildsOn(other, each)) &&
                !each.provides.some((tag) => provides.includes(tag)),
            );
            const cheapest = ends.toSorted((a, b) => Number(b.priority - a.priority)).at(-1);
            expect(key).toBe((wereReady.includes(key) ? cheapest : ends[0]).key);
            held.splice(held.indexOf(ends.find((each) => each.key === key)), 1);
          }
        }
        const provided = new Set();
        const ready = [...queues.all()]
          .sort((a, b) => Math.min(...a.provides) - Math.min(...b.provides))
          .filter(({ key, provides }) => {
            const isReady = unmet.get(key).every((tag) => provided.has(tag));
            if (isReady) for (const tag of provides) provided.add(tag);
            return isReady;
          });
        expect(best().sort()).toEqual(ready.map(({ key }) => key).sort());
        expect(queues.used.ready.count).toBe(ready.length);
        expect(queues.size).toBeLessThanOrEqual(4 + 1);
      }
    });
    fc.assert(property, fuzz(11, 200));
  });

  it('stay consistent and bounded under any sequence of steps', () => {
    const who = fc.constantFrom('a', 'b', 'c');
    const step = fc.oneof(
      {
        weight: 6,
        arbitrary: fc.record({ add: who, ahead: fc.nat(4), priority: fc.nat(5), size: fc.nat(5) }),
      },
      { weight: 1, arbitrary: fc.record({ include: who }) },
      { weight: 1, arbitrary: fc.record({ remove: fc.nat(10) }) },
    );
    const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      const { queues } = setUp({ count: 11, bytes: 30 });
      const chain = { a: 0, b: 0, c: 0 };
      for (const { add, ahead, priority, size, include, remove } of steps) {
        const next = add && tx(add, chain[add] + ahead, priority, size, chain[add]);
        if (next && !queues.get(next.key)) queues.add(next);
        if (include) queues.prune([`${include}${chain[include]++}`]);
        if (remove !== undefined) queues.remove([...queues.all()][remove]?.key);

        const held = [...queues.all()].map(({ provides }) => provides[0]);
        expect(new Set(held).size).toBe(held.length);
        const offered = Array.from(queues.best(), ({ provides }) => provides[0]);
        for (const [account, nonce] of Object.entries(chain)) {
          const gapless = [];
          while (held.includes(`${account}${nonce + gapless.length}`))
            gapless.push(`${account}${nonce + gapless.length}`);
          expect(offered.filter((tag) => tag[0] === account)).toEqual(gapless);
        }
        const { ready, future } = queues.used;
        expect([ready.count, future.count]).toEqual([offered.length, held.length - offered.length]);
        expect(ready.count + future.count).toBeLessThanOrEqual(11 + 2);
        expect(ready.bytes + future.bytes).toBeLessThanOrEqual(30 + 3);
      }
    });
    fc.assert(property, fuzz(7, 200));
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sortedVoters, VoterList } from '../../../../runtime/pallets/voter-list/index.ts';
import { A, B, C, D, id, N, names, nominator, ROOT, stakingChain, validators, X, Y, Z } from './chain.ts';

const { rebag, putInFrontOf, putInFrontOfOther } = VoterList.calls;
const order = () => names([...sortedVoters.members()]);
const bagged = (settings = {}) => stakingChain(settings, { voterList: { bagThresholds: [100, 500, 1000] } });
const listEvents = (chain, ...call) => {
  chain.outcome(...call);
  return chain.taken(VoterList);
};

test('bags run from high to low, each in order of arrival, and a threshold belongs to its bag', () => {
  bagged({
    stakers: [
      nominator(X, 100, A),
      nominator(Y, 101, A),
      nominator(N, 500, A),
      nominator(Z, 1001, A),
      ...validators(A, B),
    ],
  });
  expect(order()).toBe('Z A B Y N X');
  expect([Z, A, Y, X].map((who) => VoterList.storage.listNodes.get(who).bagUpper)).toEqual([
    2n ** 64n - 1n,
    1000n,
    500n,
    100n,
  ]);
});

test('a change of bond rescores, and moves the voter only to another bag', () => {
  const chain = bagged();
  expect(listEvents(chain, A, 'unbond', { value: 499n })).toEqual(['ScoreUpdated A 501']);
  expect(listEvents(chain, A, 'unbond', { value: 1n })).toEqual([
    'Rebagged A 1000 500',
    'ScoreUpdated A 500',
  ]);
  expect(order()).toBe('B C D N A');
  expect(listEvents(chain, A, 'rebond', { value: 1n })).toEqual([
    'Rebagged A 500 1000',
    'ScoreUpdated A 501',
  ]);
  expect(listEvents(chain, N, 'chill')).toEqual([]);
  expect(listEvents(chain, N, 'bondExtra', { maxAdditional: 1n })).toEqual([]);
  expect([order(), VoterList.storage.listBags.containsKey(500n)]).toEqual(['B C D A', false]);
});

test('keeping a role keeps the place, and switching goes to the tail', () => {
  const chain = bagged();
  chain.send(A, 'validate', { prefs: { commission: 1, blocked: false } });
  chain.send(B, 'nominate', { targets: [id(A)] });
  expect(order()).toBe('A C D B N');
});

test('slashes and rewards leave scores stale until someone rebags; a stash without a role is never listed', () => {
  const chain = bagged({ slashDeferDuration: 0, standardInterest: 100_000_000 });
  chain.nextSession(A);
  chain.toEra(1);
  chain.payout(A, 0);
  chain.offend(B, 90);
  expect(order()).toBe('A B C D N');
  expect(listEvents(chain, X, rebag({ dislocated: id(B) }))).toEqual([
    'Rebagged B 1000 100',
    'ScoreUpdated B 100',
  ]);
  expect(listEvents(chain, X, rebag({ dislocated: id(N) }))).toEqual([
    'Rebagged N 500 1000',
    'ScoreUpdated N 550',
  ]);
  chain.bond(X, 100n);
  expect(chain.fails(X, rebag({ dislocated: id(X) }))).toBe('VoterList.List.NodeNotFound');
  expect(chain.fails(ROOT, rebag({ dislocated: id(A) }))).toBe('BadOrigin');
});

test('a voter passes another of its bag only by its live stake', () => {
  const chain = bagged({ slashDeferDuration: 0 });
  const pass = (heavier, lighter) => putInFrontOfOther({ heavier: id(heavier), lighter: id(lighter) });
  expect(chain.fails(X, pass(X, A))).toBe('VoterList.List.NodeNotFound');
  expect(chain.fails(X, pass(A, X))).toBe('VoterList.List.NodeNotFound');
  expect(chain.fails(X, pass(N, A))).toBe('VoterList.List.NotInSameBag');
  expect(chain.fails(X, pass(D, A))).toBe('VoterList.List.NotHeavier');
  chain.offend(A, 1);
  expect(listEvents(chain, D, putInFrontOf({ lighter: id(A) }))).toEqual([]);
  expect(order()).toBe('D A B C N');
  chain.send(X, pass(C, A));
  chain.send(X, pass(C, A));
  chain.send(X, pass(D, A));
  expect([order(), VoterList.storage.listNodes.get(A).score]).toEqual(['C D A B N', 1000n]);
});

test('thresholds must rise, and an upgrade that changes them moves the voters', () => {
  expect(() => stakingChain({}, { voterList: { bagThresholds: [1, 5, 5] } })).toThrow(
    'voterList.bagThresholds[2]',
  );
  const chain = stakingChain({ stakers: [...validators(A), nominator(N, 10, A), nominator(X, 2000, A)] });
  expect(order()).toBe('A N X');
  chain.upgrade({}, { voterList: { bagThresholds: [10, 1000] } });
  expect(order()).toBe('X A N');
});

test('any inserts, updates and removals give the order of a plain array', () => {
  const step = fc.tuple(
    fc.constantFrom('insert', 'update', 'remove'),
    fc.constantFrom(A, B, C, D, N, X),
    fc.bigInt(0n, 1200n),
  );
  const bagOf = (score) => [100n, 500n, 1000n].filter((upper) => upper < score).length;
  const chain = bagged({ stakers: [] });
  const property = fc.property(fc.array(step, { maxLength: 25, size: 'max' }), (steps) => {
    let model = [];
    for (const [action, who, score] of steps) {
      const entry = model.find((other) => other.who === who);
      const moves = action === 'update' && entry && entry.bag !== bagOf(score);
      if (moves || action === 'remove') model = model.filter((other) => other !== entry);
      if (moves || (action === 'insert' && !entry)) model.push({ who, bag: bagOf(score) });
      sortedVoters[action](who, score);
      expect(order()).toBe(names(model.toSorted((a, b) => b.bag - a.bag).map((other) => other.who)));
    }
    for (const { who } of model) sortedVoters.remove(who);
    chain.check();
  });
  fc.assert(property, { seed: 3, numRuns: 40 });
});

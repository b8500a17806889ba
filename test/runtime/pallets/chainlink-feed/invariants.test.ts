import fc from 'fast-check';
import { expect, it } from 'vitest';
import { chanceToReport } from '../../../../cli/tools/oracle/rules.ts';
import { feedOracle } from '../../../../runtime/pallets/index.ts';
import { fuzz } from '../../../support/fuzz.ts';
import {
  A,
  admin,
  B,
  C,
  calls,
  D,
  details,
  feed,
  feedChain,
  fundBalances,
  keeper,
  newFeed,
  owner,
  P,
  storage,
} from './chain.ts';

const ORACLES = [A, B, C, D];
const oracle = fc.constantFrom(...ORACLES);
const feedId = fc.constantFrom(0, 0, 0, 1);
const amount = fc.bigInt(0n, 60n);

const terms = fc.record({
  minSubmissions: fc.integer({ min: 1, max: 3 }),
  restartDelay: fc.nat(2),
  timeout: fc.nat(3),
  pruningWindow: fc.constantFrom(undefined, 1, 2, 4),
  maxDebt: fc.constantFrom(undefined, 100n, 10_000n),
});

const step = (parts, run) => fc.tuple(...parts).map((values) => (chain) => run(chain, ...values));
const reporting = step(
  [oracle, feedId, fc.constantFrom(-1, 0, 0, 0, 1, 1), fc.bigInt(0n, 1001n)],
  (chain, who, id, offset, submission) => {
    const roundId = Math.max(0, storage.feeds.get(id).reportingRound + offset);
    chain.tryCall(who, calls.submit({ feedId: id, roundId, submission }));
  },
);
const anyStep = fc.oneof(
  { arbitrary: reporting, weight: 14 },
  {
    arbitrary: step([fc.nat(3)], (chain, blocks) => chain.runToBlock(chain.blockNumber + blocks)),
    weight: 3,
  },
  step([feedId], (chain, id) => chain.tryCall(P, calls.requestNewRound({ feedId: id }))),
  step([feedId, fc.nat(4)], (chain, id, pruningWindow) =>
    chain.tryCall(owner, calls.setPruningWindow({ feedId: id, pruningWindow })),
  ),
  step(
    [feedId, fc.subarray(ORACLES, { maxLength: 1 }), fc.subarray(ORACLES, { maxLength: 1 })],
    (chain, id, toDisable, added) =>
      chain.tryCall(
        owner,
        calls.changeOracles({ feedId: id, toDisable, toAdd: added.map((who) => [who, keeper]) }),
      ),
  ),
  step(
    [feedId, amount, fc.tuple(fc.nat(3), fc.nat(4)), fc.nat(2), fc.nat(3)],
    (chain, id, payment, submissionCountBounds, restartDelay, timeout) =>
      chain.tryCall(
        owner,
        calls.updateFutureRounds({ feedId: id, payment, submissionCountBounds, restartDelay, timeout }),
      ),
  ),
  step([oracle, amount], (chain, who, sum) =>
    chain.tryCall(keeper, calls.withdrawPayment({ oracle: who, recipient: P, amount: sum })),
  ),
  step([feedId, amount], (chain, id, sum) =>
    chain.tryCall(admin, calls.reduceDebt({ feedId: id, amount: sum })),
  ),
  step([fc.bigInt(1n, 400n)], (chain, free) => chain.setFund(free)),
);

function play(runs, afterEach) {
  const plays = fc.property(
    terms,
    terms,
    fc.array(anyStep, { minLength: 70, maxLength: 70 }),
    (first, second, steps) => {
      const chain = feedChain({ fund: 200n, feed: first });
      chain.call(owner, newFeed(second));
      for (const id of [0, 1]) chain.call(owner, calls.setRequester({ feedId: id, requester: P, delay: id }));
      for (const run of steps) {
        run(chain);
        afterEach(chain);
      }
    },
  );
  fc.assert(plays, { ...fuzz(4, runs), endOnFailure: true });
}

// The test chain checks every invariant after each call and block.
it('random calls keep the invariants', () => {
  const seen = new Set();
  play(20, () => {
    const { reportingRound, debt, nextRoundToPrune } = feed();
    const before = feedOracle.feed(0).dataAt(Math.max(0, reportingRound - 1));
    if (debt > 0n) seen.add('debt');
    if (nextRoundToPrune > 2) seen.add('pruned');
    if (before?.answeredInRound < reportingRound - 1) seen.add('carried');
  });
  expect([...seen].sort()).toEqual(['carried', 'debt', 'pruned']);
});

it('the operator foresees exactly which submissions the pallet would take', () => {
  const nulls = (record) =>
    record && Object.fromEntries(Object.entries(record).map(([key, value]) => [key, value ?? null]));
  const seen = new Set();
  play(10, (chain) => {
    const newest = feed().reportingRound;
    const succeeds = (who, roundId) => {
      chain.host.startTransaction();
      const error = chain.tryReport(who, roundId);
      chain.host.rollbackTransaction();
      return error === undefined;
    };
    const who = ORACLES[(newest + chain.blockNumber) % ORACLES.length];
    const chance = chanceToReport({
      nextBlock: chain.blockNumber,
      feed: nulls(feed()),
      status: nulls(storage.oracleStatuses.get([0, who])),
      round: nulls(storage.rounds.get([0, newest])),
      details: details(newest),
      spareFunds: fundBalances()[0] - 1n,
    });
    seen.add(chance.kind);
    if ('round' in chance) expect(succeeds(who, chance.round)).toBe(true);
    else if (chance.kind === 'wait') expect(succeeds(who, newest + 1)).toBe(false);
    else expect(succeeds(who, newest) && succeeds(who, newest + 1)).toBe(false);
  });
  expect([...seen].sort()).toEqual(['barred', 'join', 'open', 'wait']);
});

const editFeed = (changes) => () => storage.feeds.mutate(0, (stored) => ({ ...stored, ...changes }));

it.each([
  ['have earned', () => storage.oracles.mutate(A, (meta) => ({ ...meta, withdrawable: 0n }))],
  ['above max_debt', editFeed({ debt: 1n })],
  ['have a gap', () => storage.feedCounter.put(2)],
  [
    'which does not exist',
    () => storage.requesters.insert([3, P], { delay: 0, lastStartedRound: undefined }),
  ],
  ['oracle_count', editFeed({ oracleCount: 2 })],
  ['restart delay', editFeed({ restartDelay: 3 })],
  ['a round is missing', () => storage.rounds.remove([0, 0])],
  ['more rounds than its window', editFeed({ pruningWindow: 1 })],
  ['out of bounds', editFeed({ submissionValueBounds: [50n, 60n] })],
  [
    'not its median',
    () => storage.details.mutate([0, 2], (stored) => ({ ...stored, submissions: [1n, 2n] })),
  ],
  ['first_valid_round', editFeed({ firstValidRound: 2 })],
  ['ahead of the newest', () => storage.requesters.insert([0, P], { delay: 0, lastStartedRound: 3 })],
  ['offered to its owner', editFeed({ pendingOwner: owner })],
])('damage is caught: %s', (message, damage) => {
  const chain = feedChain();
  chain.answer(1);
  chain.answer(2);
  damage();
  expect(() => chain.checkInvariants()).toThrow(message);
});

import { describe, expect, it } from 'vitest';
import { dispatchErrors, dispatchInfo } from '../../../../runtime/frame/index.ts';
import { median } from '../../../../runtime/pallets/chainlink-feed/rounds.ts';
import { currency, feedOracle } from '../../../../runtime/pallets/index.ts';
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
  owner,
  P,
  Q,
  round,
  storage,
  storedRounds,
  stranger,
} from './chain.ts';

const U128_MAX = 2n ** 128n - 1n;
const request = calls.requestNewRound({ feedId: 0 });

describe('the median', () => {
  it.each([
    [[4n, 6n, 2n, 7n], 5n],
    [[4n, 6n, 2n, 7n, 9n], 6n],
    [[1n, 2n], 1n],
    [[10n, 9n, 100n], 10n],
    [[U128_MAX, U128_MAX - 2n], U128_MAX - 1n],
  ])('of %s is %s', (values, expected) => expect(median(values)).toBe(expected));

  it('of a round does not saturate', () => {
    const chain = feedChain({ feed: { submissionValueBounds: [0n, U128_MAX] } });
    chain.report(A, 1, U128_MAX);
    chain.report(B, 1, U128_MAX - 2n);
    expect(round(1)[1]).toBe(U128_MAX - 1n);
  });
});

describe('a round', () => {
  it('is opened, answered, corrected and closed, with its events in order', () => {
    const chain = feedChain();
    chain.report(A, 1, 50);
    expect(round(1)).toEqual([1, undefined, undefined, undefined]);
    chain.runToBlock(2);
    chain.report(B, 1, 41);
    expect(details(1).submissions).toEqual([41n, 50n]);
    chain.report(C, 1, 7);
    expect(chain.told()).toEqual([
      ['SubmissionReceived', 0, 1, 41n, B],
      ['AnswerUpdated', 0, 1, 45n, 2],
      ['SubmissionReceived', 0, 1, 7n, C],
      ['AnswerUpdated', 0, 1, 41n, 2],
    ]);
    expect([round(1), details(1)]).toEqual([[1, 41n, 2, 1], undefined]);
    chain.report(C, 2, 9);
    expect(chain.events().map(({ name }) => name)).toEqual(['NewRound', 'SubmissionReceived', 'Reserved']);
    expect(chain.told()[0]).toEqual(['NewRound', 0, 2, C, 2]);
  });

  it('may not be opened by an oracle within its restart delay, which may still join it', () => {
    const chain = feedChain({ feed: { restartDelay: 2 } });
    chain.answer(1);
    chain.report(B, 2, 21);
    chain.report(A, 2, 21);
    expect([round(1)[1], round(2)[1], details(2).submissions, details(1)]).toEqual([
      42n,
      21n,
      [21n, 21n],
      undefined,
    ]);

    expect(chain.tryReport(A, 3)).toBe('NotAcceptingSubmissions');
    chain.report(C, 3);
    chain.report(A, 3);
    expect(fundBalances()).toEqual([9880n, 120n]);
    expect(storage.oracles.get(A).withdrawable).toBe(60n);
    chain.report(A, 4);
  });

  it('that expires unanswered carries the answer before it', () => {
    const chain = feedChain();
    for (const oracle of [A, B, C]) chain.report(oracle, 1);
    chain.runToBlock(5);
    chain.report(A, 2, 99);
    chain.runToBlock(15);
    expect(chain.tryReport(B, 3)).toBe('NotSupersedable');
    chain.runToBlock(16);
    chain.report(B, 3);
    expect([round(2), feed().latestRound]).toEqual([[5, 42n, 16, 1], 1]);
    expect(chain.told().map(([name]) => name)).toEqual(['NewRound', 'SubmissionReceived']);
    expect(chain.tryReport(C, 2)).toBe('NotAcceptingSubmissions');
  });

  it('that expires answered keeps its answer, even with a window of 1', () => {
    const chain = feedChain({ feed: { pruningWindow: 1 } });
    chain.answer(1);
    chain.report(A, 2, 50);
    chain.report(B, 2, 53);
    chain.runToBlock(12);
    chain.report(A, 3);
    expect([round(2), storedRounds(), details(2)]).toEqual([[1, 51n, 1, 2], [0, 2, 3], undefined]);
  });

  it('takes a late report while the next is unanswered, even with a window of 1', () => {
    const chain = feedChain({ feed: { pruningWindow: 1, oracles: [A, B, C, D] } });
    chain.answer(1);
    chain.answer(2, 10);
    chain.report(A, 3);
    chain.report(C, 2, 30);
    expect(details(2).submissions).toEqual([10n, 10n, 30n]);
    chain.report(B, 3);
    expect(chain.tryReport(D, 2)).toBe('InvalidRound');
  });

  it('loses its details once no report can reach it', () => {
    const chain = feedChain();
    chain.answer(1);
    chain.report(A, 2);
    chain.runToBlock(12);
    expect(details(1)).toBeDefined();
    chain.report(A, 3);
    expect([...storage.details.iterKeys([0])]).toEqual([[0, 3]]);
  });

  it.each([0, 2 ** 32 - 1])('with a timeout of %i never expires', (timeout) => {
    const chain = feedChain({ feed: { timeout } });
    chain.report(A, 1);
    chain.runToBlock(30);
    expect(chain.tryReport(B, 2)).toBe('NotSupersedable');
    chain.report(B, 1);
    chain.report(B, 2);
  });

  it('keeps the terms that it was opened with', () => {
    const chain = feedChain();
    chain.report(A, 1);
    chain.call(
      owner,
      calls.updateFutureRounds({
        feedId: 0,
        payment: 1n,
        submissionCountBounds: [3, 3],
        restartDelay: 1,
        timeout: 2,
      }),
    );
    chain.report(B, 1);
    chain.report(B, 2);
    expect([feed().latestRound, storage.oracles.get(B).withdrawable]).toEqual([1, 21n]);
    expect(details(2)).toEqual({
      submissions: [42n],
      submissionCountBounds: [3, 3],
      payment: 1n,
      timeout: 2,
    });
  });

  it('refuses a bad submission, by the first check that it fails', () => {
    const chain = feedChain();
    expect(chain.fails(A, calls.submit({ feedId: 1, roundId: 1, submission: 1n }))).toBe('FeedNotFound');
    expect(chain.tryReport(stranger, 9, 0)).toBe('NotOracle');
    expect(chain.tryReport(A, 0)).toBe('NotAcceptingSubmissions');
    expect(chain.tryReport(A, 2, 0)).toBe('InvalidRound');
    expect(chain.tryReport(A, 1, 0)).toBe('SubmissionBelowMinimum');
    expect(chain.tryReport(A, 1, 1001)).toBe('SubmissionAboveMaximum');
    chain.report(A, 1, 1000);
    expect(chain.tryReport(A, 1, 0)).toBe('ReportingOrder');
    expect(chain.tryReport(A, 2, 0)).toBe('NotSupersedable');
    chain.call(owner, calls.changeOracles({ feedId: 0, toDisable: [B], toAdd: [[D, keeper]] }));
    expect(chain.tryReport(D, 0)).toBe('OracleNotEnabled');
    chain.report(B, 1, 1);
    expect(chain.tryReport(B, 2)).toBe('OracleDisabled');
  });
});

describe('pruning', () => {
  it('keeps the window, and follows it when it shrinks', () => {
    const chain = feedChain({ feed: { oracles: [A, B], pruningWindow: 2 } });
    const firstValid = [1, 2, 3, 4].map((id) => {
      chain.answer(id);
      return feed().firstValidRound;
    });
    expect(firstValid).toEqual([1, 1, 2, 3]);
    chain.call(owner, calls.setPruningWindow({ feedId: 0, pruningWindow: 1 }));
    expect([feed().firstValidRound, storedRounds()]).toEqual([4, [0, 4]]);
  });

  it('clears a pile of expired rounds at once, and never lowers the first valid round', () => {
    const chain = feedChain({ feed: { pruningWindow: 2 } });
    for (const id of [1, 2, 3]) {
      chain.report(A, id);
      chain.runToBlock(chain.blockNumber + 11);
    }
    chain.answer(4);
    expect([storedRounds(), feed().nextRoundToPrune, feed().firstValidRound]).toEqual([[0, 3, 4], 3, 4]);
  });

  it('weighs more for each round that it deletes', () => {
    const chain = feedChain();
    for (let id = 1; id <= 6; id++) chain.answer(id);
    const [none, one, five] = [6, 5, 1].map(
      (pruningWindow) => dispatchInfo(calls.setPruningWindow({ feedId: 0, pruningWindow })).weight,
    );
    expect(one).toBeGreaterThan(none);
    expect(five - none).toBe(5n * (one - none));
  });
});

describe('the fund', () => {
  it('runs into debt, which the admin repays', () => {
    const chain = feedChain({ fund: 1n, feed: { payment: 33n, maxDebt: 42n } });
    const repay = (amount) => chain.fails(admin, calls.reduceDebt({ feedId: 0, amount }));
    const withdraw = (amount) =>
      chain.fails(keeper, calls.withdrawPayment({ oracle: A, recipient: P, amount }));
    chain.report(A, 1);
    expect([repay(1n), withdraw(1n)]).toEqual(['Balances.InsufficientBalance', 'InsufficientReserve']);
    chain.setFund(66n);
    expect(feedOracle.feed(0).debt()).toBe(33n);
    repay(10n);
    expect([feed().debt, fundBalances()]).toEqual([23n, [56n, 10n]]);
    repay(33n);
    expect([feed().debt, fundBalances()]).toEqual([0n, [33n, 33n]]);
    expect([withdraw(34n), withdraw(33n), currency.freeBalance(P)]).toEqual([
      'InsufficientFunds',
      undefined,
      33n,
    ]);
  });

  it('stops at the most debt allowed, which is none unless given', () => {
    const terms = { payment: 10n, oracles: [A, B, C, D] };
    const chain = feedChain({ fund: 1n, feed: { ...terms, maxDebt: 30n } });
    expect([A, B, C, D].map((oracle) => chain.tryReport(oracle, 1))).toEqual([
      undefined,
      undefined,
      undefined,
      'MaxDebtReached',
    ]);
    expect(feed().debt).toBe(30n);
    expect(feedChain({ fund: 1n, feed: terms }).tryReport(A, 1)).toBe('MaxDebtReached');
    expect(feed().reportingRound).toBe(0);
  });

  it('refuses a debt too large for its type', () => {
    const chain = feedChain({ feed: { payment: U128_MAX, maxDebt: U128_MAX } });
    chain.report(A, 1);
    expect(chain.tryReport(B, 1)).toBe('Overflow');
  });

  it('lets the admin withdraw down to the minimum reserve', () => {
    const chain = feedChain();
    const withdraw = (amount) => chain.fails(admin, calls.withdrawFunds({ recipient: P, amount }));
    expect([10_100n, 10_000n, 50n, 9851n, 9850n].map(withdraw)).toEqual([
      'InsufficientFunds',
      'InsufficientReserve',
      undefined,
      'InsufficientReserve',
      undefined,
    ]);
    expect(currency.freeBalance(P)).toBe(9900n);
  });
});

it('a requester opens rounds, apart by its delay', () => {
  const chain = feedChain();
  for (const requester of [P, Q]) chain.call(owner, calls.setRequester({ feedId: 0, requester, delay: 4 }));
  expect([P, P, Q, A].map((who) => chain.fails(who, request))).toEqual([
    undefined,
    'CannotRequestRoundYet',
    'RoundNotSupersedable',
    'NotAuthorizedRequester',
  ]);
  expect(chain.fails(P, calls.requestNewRound({ feedId: 7 }))).toBe('NotAuthorizedRequester');
  chain.answer(1);
  chain.call(owner, calls.setRequester({ feedId: 0, requester: P, delay: 1 }));
  expect(chain.fails(P, request)).toBe('CannotRequestRoundYet');
  chain.answer(2);
  chain.call(P, request);

  chain.takeEvents();
  const removal = calls.removeRequester({ feedId: 0, requester: P });
  expect([chain.fails(owner, removal), chain.fails(owner, removal)]).toEqual([
    undefined,
    'RequesterNotFound',
  ]);
  expect(chain.told()).toEqual([['RequesterPermissionsSet', 0, P, false, 1]]);
});

describe('other pallets', () => {
  it('read through a handle that caches nothing and cannot write', () => {
    const chain = feedChain();
    const handle = feedOracle.feed(0);
    expect([feedOracle.feed(1), feedOracle.feedMut(1), handle.requestNewRound]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect([handle.firstValidRound(), handle.latestData()]).toEqual([
      undefined,
      { startedAt: 1, answer: 0n, updatedAt: 1, answeredInRound: 0 },
    ]);
    chain.answer(1, 7);
    chain.report(A, 2);
    expect([handle.firstValidRound(), handle.latestRound(), handle.decimals(), handle.dataAt(2)]).toEqual([
      1,
      1,
      5,
      undefined,
    ]);
    expect(handle.latestData().answer).toBe(7n);
  });

  it('request a round, which the feed records', () => {
    const chain = feedChain();
    const ask = () => chain.run(() => feedOracle.feedMut(0).requestNewRound(stranger));
    ask();
    expect(ask).toThrow('RoundNotSupersedable');
    expect([feed().reportingRound, chain.told()]).toEqual([1, [['NewRound', 0, 1, stranger, 1]]]);
    chain.checkInvariants();
  });

  it('hear of each answer once all is stored, and cannot fail the submission', () => {
    const heard = [];
    const failing = {
      onAnswer() {
        storage.feedCounter.put(99);
        throw dispatchErrors.Unavailable;
      },
    };
    const watching = {
      onAnswer: (id, data) => heard.push([id, data, feedOracle.feed(id).latestData(), fundBalances()[1]]),
    };
    const chain = feedChain({ listeners: [failing, watching] });
    chain.answer(1, 7);
    const data = { startedAt: 1, answer: 7n, updatedAt: 1, answeredInRound: 1 };
    expect(heard).toEqual([[0, data, data, 40n]]);
    expect(storage.feedCounter.get()).toBe(1);
  });
});

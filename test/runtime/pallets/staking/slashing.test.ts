import { describe, expect, test } from 'vitest';
import { dispatchErrors } from '../../../../runtime/frame/index.ts';
import { Session } from '../../../../runtime/pallets/session/index.ts';
import { System } from '../../../../runtime/pallets/system/index.ts';
import {
  A,
  B,
  C,
  D,
  id,
  N,
  nominator,
  PERCENT,
  ROOT,
  stakingChain,
  storage,
  TREASURY,
  validators,
  X,
  Y,
  Z,
} from './chain.ts';

const AT_ONCE = { slashDeferDuration: 0 };
const slashed = (events) => events.filter((event) => event.startsWith('Slashed'));
const key = (validator, percent, page = 0) => [validator, percent * PERCENT, page];
const manual = (validatorStash, era, percent) => [
  'manualSlash',
  { validatorStash, era, slashFraction: percent * PERCENT },
];

describe('an offence', () => {
  test('is deferred past SlashDeferDuration whole eras, and chills nobody', () => {
    const chain = stakingChain();
    expect(chain.offend(A, 10)).toEqual(['SlashReported A 100000000 0']);
    expect(storage.unappliedSlashes.get(3)).toEqual([
      { validator: A, own: 100n, others: [[N, 50n]], reporters: [], payout: 0n },
    ]);
    expect(slashed(chain.toSession(8))).toEqual([]);
    expect(slashed(chain.toEra(3))).toEqual(['Slashed A 100', 'Slashed N 50']);
    expect([chain.ledger(N), chain.free(N), chain.issuance()]).toEqual(['450 = 450', 9950n, 79_850n]);
    expect([storage.unappliedSlashes.containsKey(3), storage.unappliedSlashKeys.containsKey(3)]).toEqual([
      false,
      false,
    ]);
    expect([storage.validators.containsKey(A), storage.nominators.get(N).targets]).toEqual([true, [A]]);
  });

  test('is judged by the exposure of its era', () => {
    const chain = stakingChain(AT_ONCE);
    chain.send(N, 'nominate', { targets: [id(B)] });
    chain.send(A, 'bondExtra', { maxAdditional: 5000n });
    chain.toEra(2);
    expect(chain.offend(A, 10, { session: 2 })).toEqual([
      'SlashReported A 100000000 0',
      'Slashed A 100',
      'Slashed N 50',
    ]);
    expect(chain.disabled()).toBe('');
  });

  test('is discarded beyond the bonding duration, and ignored for an invulnerable', () => {
    const chain = stakingChain({ ...AT_ONCE, invulnerables: [B] });
    chain.toEra(4);
    expect(chain.offend(A, 10, { session: 2 })).toEqual(['OldSlashingReportDiscarded 2']);
    expect([chain.offend(B, 10), chain.disabled()]).toEqual([[], '']);
    expect(slashed(chain.offend(A, 10, { session: 3 }))).toHaveLength(2);
  });

  test('manual_slash takes an era that has begun and is still kept', () => {
    const chain = stakingChain({ historyDepth: 4, sessionsPerEra: 1 });
    expect(chain.fails(ROOT, ...manual(A, 1, 10))).toBe('InvalidEraToReward');
    chain.toEra(4);
    expect(chain.fails(ROOT, ...manual(A, 0, 10))).toBe('InvalidEraToReward');
    expect(chain.send(ROOT, ...manual(A, 3, 10))).toEqual(['SlashReported A 100000000 3']);
    expect(storage.unappliedSlashKeys.get(6)).toEqual([key(A, 10)]);
  });

  test('that costs nothing still closes the span', () => {
    const chain = stakingChain();
    chain.offend(A, 0);
    chain.offend(X, 50);
    const closed = { spanIndex: 1, lastStart: 1, lastNonzeroSlash: 0, prior: [1] };
    expect([A, X, N].map((who) => storage.slashingSpans.get(who))).toEqual([closed, closed, undefined]);
    expect(storage.unappliedSlashes.containsKey(3)).toBe(false);
  });

  test('makes one record for each page', () => {
    const stakers = [...validators(A), nominator(N, 500, A), nominator(X, 300, A), nominator(Y, 10, A)];
    stakingChain({ stakers, maxExposurePageSize: 2, slashRewardFraction: 100 * PERCENT }).offend(A, 4, {
      reporters: [Z],
    });
    expect(storage.unappliedSlashKeys.get(3)).toEqual([key(A, 4, 0), key(A, 4, 1)]);
    expect(storage.unappliedSlashes.get(3)).toEqual([
      {
        validator: A,
        own: 40n,
        others: [
          [N, 20n],
          [X, 12n],
        ],
        reporters: [Z],
        payout: 36n,
      },
      { validator: A, own: 0n, others: [[Y, 0n]], reporters: [Z], payout: 0n },
    ]);
  });
});

describe('several offences', () => {
  test("in one era cost only the validator's highest fraction", () => {
    const chain = stakingChain(AT_ONCE);
    expect([20, 10, 20, 30].map((percent) => slashed(chain.offend(A, percent)))).toEqual([
      ['Slashed A 200', 'Slashed N 100'],
      [],
      [],
      ['Slashed A 100', 'Slashed N 50'],
    ]);
    expect([storage.validatorSlashInEra.get([0, A]), storage.nominatorSlashInEra.get([0, N])]).toEqual([
      [30 * PERCENT, 300n],
      150n,
    ]);
  });

  test('by two validators add up for a nominator of both', () => {
    const chain = stakingChain({ ...AT_ONCE, stakers: [...validators(A, B), nominator(N, 200, A, B)] });
    chain.offend(A, 10);
    chain.offend(B, 10);
    expect(chain.ledger(N)).toBe('180 = 180');
  });

  test('in one span cost only its worst era, and a later span counts anew', () => {
    const chain = stakingChain(AT_ONCE);
    chain.toEra(2);
    expect(slashed(chain.offend(B, 20, { session: 3 }))).toEqual(['Slashed B 200']);
    expect(slashed(chain.offend(B, 10, { session: 6 }))).toEqual([]);
    expect(slashed(chain.offend(B, 25, { session: 0 }))).toEqual(['Slashed B 50']);
    expect(storage.slashingSpans.get(B)).toEqual({
      spanIndex: 1,
      lastStart: 3,
      lastNonzeroSlash: 1,
      prior: [3],
    });
    chain.toEra(3);
    expect(slashed(chain.offend(B, 10))).toEqual(['Slashed B 75']);
    expect(storage.slashingSpans.get(B)).toEqual({
      spanIndex: 2,
      lastStart: 4,
      lastNonzeroSlash: 3,
      prior: [1, 3],
    });

    chain.toEra(6);
    chain.offend(B, 0);
    expect(storage.slashingSpans.get(B)).toEqual({
      spanIndex: 3,
      lastStart: 7,
      lastNonzeroSlash: 3,
      prior: [3, 1],
    });
    expect([...storage.spanSlash.iter()]).toEqual([[[B, 1], { slashed: 75n, paidOut: 0n }]]);
  });
});

describe('the proceeds', () => {
  const REWARDING = { ...AT_ONCE, slashRewardFraction: 10 * PERCENT, treasury: TREASURY };

  test('go to the reporters in equal shares, and the rest to the treasury', () => {
    const chain = stakingChain(REWARDING);
    chain.offend(A, 50, { reporters: [X, Y] });
    // Half of 10 % of 500 and of 250 is 25 + 12.
    expect([X, Y, TREASURY].map(chain.free)).toEqual([10_018n, 10_018n, 714n]);
    expect(chain.issuance()).toBe(80_000n);
  });

  test('a later report in the span earns half of what is left', () => {
    const chain = stakingChain(REWARDING);
    chain.offend(B, 20, { reporters: [X] });
    chain.offend(B, 50, { reporters: [Y] });
    expect([X, Y].map(chain.free)).toEqual([10_010n, 10_020n]);
    expect(storage.spanSlash.get([B, 0])).toEqual({ slashed: 500n, paidOut: 30n });
  });

  test('a share too small for a new account goes to the treasury', () => {
    const chain = stakingChain(REWARDING);
    chain.offend(B, 10, { reporters: [new Uint8Array(32)] });
    expect(chain.free(TREASURY)).toBe(100n);
  });

  test('the existential deposit stays, at the cost of the bounty', () => {
    const chain = stakingChain(REWARDING);
    chain.setBalance(B, 1000n);
    expect(slashed(chain.offend(B, 100, { reporters: [X] }))).toEqual(['Slashed B 1000']);
    expect([B, X, TREASURY].map(chain.free)).toEqual([10n, 10_040n, 950n]);
  });

  test('listeners hear what remains', () => {
    const heard = [];
    const chain = stakingChain(AT_ONCE, { slashListeners: [{ onSlash: (slash) => heard.push(slash) }] });
    chain.send(N, 'unbond', { value: 200n });
    chain.offend(A, 10);
    expect(heard).toEqual([
      { stash: A, amount: 100n, active: 900n, unlocking: [] },
      { stash: N, amount: 50n, active: 270n, unlocking: [{ era: 3, value: 180n }] },
    ]);
  });
});

describe('deferred slashes', () => {
  const threeDue = () => {
    const chain = stakingChain({ slashRewardFraction: 10 * PERCENT });
    for (const validator of [B, C, D]) chain.offend(validator, 10);
    return chain;
  };

  test('are cancelled by index', () => {
    const chain = threeDue();
    const cancel = (...slashIndices) => ['cancelDeferredSlash', { era: 3, slashIndices }];
    expect(chain.fails(ROOT, ...cancel())).toBe('EmptyTargets');
    expect(chain.fails(ROOT, ...cancel(9, 1))).toBe('NotSortedAndUnique');
    expect(chain.fails(ROOT, ...cancel(1, 1))).toBe('NotSortedAndUnique');
    expect(chain.fails(ROOT, ...cancel(0, 3))).toBe('InvalidSlashIndex');
    expect(chain.send(ROOT, ...cancel(0, 2))).toEqual([
      'SlashCancelled 3 B 100000000 0 5',
      'SlashCancelled 3 D 100000000 0 5',
    ]);
    expect(slashed(chain.toEra(3))).toEqual(['Slashed C 100']);
  });

  test('are cancelled by key, which does not undo the bookkeeping', () => {
    const chain = threeDue();
    const cancel = (...slashKeys) => ['cancelDeferredSlashByKey', { era: 3, slashKeys }];
    expect(chain.fails(ROOT, ...cancel())).toBe('EmptyTargets');
    expect(chain.send(ROOT, ...cancel(key(B, 11), key(C, 10), key(D, 10, 1)))).toEqual([
      'SlashCancelled 3 C 100000000 0 5',
    ]);
    chain.offend(C, 10);
    expect(slashed(chain.toEra(3))).toEqual(['Slashed B 100', 'Slashed D 100']);
  });

  test('are cancelled in the order of the keys given, each once', () => {
    const slashKeys = [key(D, 10), key(B, 10), key(D, 10)];
    expect(threeDue().send(ROOT, 'cancelDeferredSlashByKey', { era: 3, slashKeys })).toEqual([
      'SlashCancelled 3 D 100000000 0 5',
      'SlashCancelled 3 B 100000000 0 5',
    ]);
  });

  test("outlast a listener that throws: its writes are undone, and the others' stay", () => {
    const heard = [];
    const throwing = (error) => ({
      onSlash() {
        storage.canceledSlashPayout.put(1n);
        throw error;
      },
    });
    const listening = {
      onSlash({ amount }) {
        heard.push(amount);
        storage.minNominatorBond.put(amount);
      },
    };
    const slashListeners = [
      throwing(new TypeError('a bug')),
      listening,
      throwing(dispatchErrors.Token.Frozen),
    ];
    const chain = stakingChain({}, { slashListeners });
    chain.offend(A, 10);
    expect(slashed(chain.toEra(3))).toEqual(['Slashed A 100', 'Slashed N 50']);
    expect(heard).toEqual([100n, 50n]);
    expect([storage.canceledSlashPayout.get(), storage.minNominatorBond.get()]).toEqual([0n, 50n]);
    expect(chain.log()).toMatch(/A listener failed.*a bug.*Token\.Frozen/s);
  });

  test('land before the chunks of their era can be withdrawn', () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 500n });
    chain.offend(A, 10);
    chain.toSession(8);
    expect(chain.withdraw(N)).toEqual([]);
    chain.toEra(3);
    expect(chain.withdraw(N)).toEqual(['StakerRemoved N', 'Withdrawn N 450']);
  });

  test('spare a stash that Root has removed', () => {
    const chain = stakingChain();
    chain.offend(A, 10);
    chain.send(ROOT, 'forceUnstake', { stash: N, numSlashingSpans: 0 });
    expect(slashed(chain.toEra(3))).toEqual(['Slashed A 100']);
  });

  test('do not stop the chain where raw writes have deleted an account or bent a ledger', () => {
    const chain = stakingChain();
    chain.offend(A, 10);
    chain.broken(() => {
      const account = System.storage.account.take(A);
      storage.ledger.mutate(N, (ledger) => ({ ...ledger, total: 1n }));
      expect(slashed(chain.toEra(3))).toEqual(['Slashed N 50']);
      expect(chain.log()).toContain('could not be slashed');
      System.storage.account.insert(A, account);
      chain.send(ROOT, 'restoreLedger', { stash: N, maybeTotal: 450n });
    });
  });

  const reportedLate = () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 200n });
    chain.toEra(3);
    expect(slashed(chain.offend(A, 10, { session: 0 }))).toEqual([]);
    return chain;
  };

  test('an overdue one bars withdrawal until anyone applies it, and reaches the chunks of its offence era', () => {
    const chain = reportedLate();
    expect(chain.fails(N, 'withdrawUnbonded', { numSlashingSpans: 0 })).toBe('UnappliedSlashesInPreviousEra');
    expect(chain.withdraw(B)).toEqual([]);
    expect(chain.fails(X, 'applySlash', { slashEra: 4, slashKey: key(A, 10) })).toBe('EraNotStarted');
    expect(chain.fails(X, 'applySlash', { slashEra: 3, slashKey: key(A, 11) })).toBe('InvalidSlashRecord');
    expect(chain.outcome(X, 'applySlash', { slashEra: 3, slashKey: key(A, 10) }).paysFee).toBe(false);
    expect(chain.ledger(N)).toBe('450 = 270 + 180@3');
    expect(chain.fails(X, 'applySlash', { slashEra: 3, slashKey: key(A, 10) })).toBe('InvalidSlashRecord');
    expect(chain.withdraw(N)).toEqual(['Withdrawn N 180']);
  });

  test("an overdue one is applied by the next era's start, before those due then", () => {
    const chain = reportedLate();
    chain.offend(B, 10, { session: 3 });
    expect(slashed(chain.toEra(4))).toEqual(['Slashed A 100', 'Slashed N 50', 'Slashed B 100']);
    expect(chain.ledger(N)).toBe('450 = 270 + 180@3');
  });
});

describe('disabling', () => {
  const offending = (chain) =>
    storage.offendingValidators
      .get()
      .map(([index, isDisabled]) => `${chain.validators().split(' ')[index]} ${isDisabled}`)
      .sort();

  test('keeps the worst offenders out, fewer than a third, until the next era', () => {
    const chain = stakingChain();
    chain.offend(A, 10);
    chain.offend(A, 20);
    chain.offend(B, 19);
    expect([chain.disabled(), offending(chain)]).toEqual(['A', ['A true', 'B false']]);
    chain.offend(C, 20);
    expect([chain.disabled(), offending(chain)]).toEqual(['C', ['A false', 'B false', 'C true']]);
    chain.toSession(2);
    expect(chain.disabled()).toBe('C');
    chain.toEra(1);
    expect([chain.disabled(), offending(chain)]).toEqual(['', []]);
  });

  test("ends early when a change of anyone's session keys takes effect", () => {
    const chain = stakingChain({ sessionsPerEra: 6 });
    chain.offend(A, 10);
    chain.send(B, Session.calls.setKeys({ keys: { babe: X, grandpa: Y }, proof: new Uint8Array(0) }));
    chain.toSession(1);
    expect(chain.disabled()).toBe('A');
    chain.toSession(2);
    expect(chain.disabled()).toBe('');
  });

  test('of three validators none is disabled', () => {
    const chain = stakingChain({ stakers: validators(A, B, C) });
    chain.offend(A, 100);
    expect([chain.disabled(), offending(chain)]).toEqual(['', ['A false']]);
  });

  test('enough offenders force a new era', () => {
    const chain = stakingChain({ offendingValidatorsThreshold: 50 * PERCENT });
    const forces = (validator) => chain.offend(validator, 1).includes('ForceEra ForceNew');
    expect([A, A, B, C].map(forces)).toEqual([false, false, true, false]);
  });
});

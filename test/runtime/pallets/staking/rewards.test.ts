import { describe, expect, test } from 'vitest';
import { dispatchInfo } from '../../../../runtime/frame/index.ts';
import { Staking } from '../../../../runtime/pallets/index.ts';
import { DEFAULT_INFLATION } from '../../../../runtime/pallets/staking/inflation.ts';
import {
  A,
  B,
  id,
  N,
  names,
  nominator,
  PERCENT,
  ROOT,
  STASH,
  stakingChain,
  storage,
  TREASURY,
  validators,
  X,
  Y,
  Z,
} from './chain.ts';

/** A has 10 % commission and three nominators, on two pages. It earns 2/3 of the pot of 9,000 in era 0. */
function paidEra(settings = {}) {
  const stakers = [...validators(A, B), nominator(N, 500, A), nominator(X, 300, A), nominator(Y, 200, A)];
  const chain = stakingChain({
    stakers,
    commissions: [[A, 10 * PERCENT]],
    maxExposurePageSize: 2,
    ...settings,
  });
  chain.toEra(1);
  storage.erasValidatorReward.insert(0, 9000n);
  storage.erasRewardPoints.insert(0, {
    total: 60,
    individual: [
      [A, 40],
      [B, 20],
    ],
  });
  return chain;
}

const page = (validatorStash, era, page) => ['payoutStakersByPage', { validatorStash, era, page }];

describe('the pot', () => {
  /** In the last block of an era that has lasted a tenth of a year. */
  const yearly = (settings) => {
    const chain = stakingChain({ inflation: DEFAULT_INFLATION, ...settings });
    chain.toSession(2);
    storage.activeEra.put({ index: 0, start: chain.now() - 3_155_760_000n });
    return chain;
  };

  test("a block earns its author 20 points, and an era's first block counts for it", () => {
    const chain = stakingChain();
    storage.erasRewardPoints.remove(0);
    for (const author of [A, A, B, B]) chain.nextSession(author);
    const points = (era) =>
      Object.fromEntries(storage.erasRewardPoints.get(era).individual.map(([who, n]) => [names(who), n]));
    expect([points(0), points(1)]).toEqual([{ A: 40 }, { B: 40 }]);
  });

  test('follows the curve; the rest is minted to the treasury, and the pay only when claimed', () => {
    const chain = yearly({ treasury: TREASURY });
    // A year brings 2.5 % of the 80,000 issued, and 15 % of the 4,500 staked; at most 10 % of 80,000.
    expect(chain.nextSession()).toEqual(['EraPaid 0 267 533']);
    expect([chain.free(TREASURY), chain.issuance(), storage.erasValidatorReward.get(0)]).toEqual([
      533n,
      80_533n,
      267n,
    ]);
  });

  test('a chain spec may change one setting of the curve, and say that there is no limit', () => {
    const chain = yearly({ inflation: { maxInflation: 20 * PERCENT }, issuanceLimit: null });
    // A year now brings 2,000 and 35 % of the 4,500 staked, of at most 16,000.
    expect(chain.nextSession()).toEqual(['EraPaid 0 357 1243']);
  });

  test('MaxStakedRewards moves pay to the rest, which is not minted without a treasury', () => {
    const chain = yearly();
    chain.configure({ maxStakedRewards: 10 });
    expect(chain.nextSession()).toEqual(['EraPaid 0 80 720']);
    expect(chain.issuance()).toBe(80_000n);
  });

  test("the treasury's mint is cut to the issuance limit", () => {
    const chain = yearly({ treasury: TREASURY, issuanceLimit: 80_100 });
    expect(chain.nextSession()).toEqual(['EraPaid 0 267 533', 'IssuanceLimitReached']);
    expect([chain.issuance(), storage.stakingActive.get()]).toEqual([80_100n, false]);
    chain.toSession(5);
    expect(chain.nextSession()).toEqual(['EraPaid 1 0 0']);
  });

  test('the estimate takes a full era and equal points', () => {
    const chain = stakingChain(
      { inflation: DEFAULT_INFLATION, sessionsPerEra: 488 },
      { slotDuration: 21_600_000 },
    );
    // From its first block to its last that is a third of a year, and so 892 of its 2,675. Each validator is due a quarter.
    expect([A, N, B, X].map(chain.estimate)).toEqual([149n, 74n, 223n, 0n]);
  });

  test('where that holds, the estimate is the later payout', () => {
    const stakers = [[A, A, 10n ** 15n, 'Validator'], nominator(N, 7n * 10n ** 14n, A)];
    const chain = stakingChain(
      { stakers, commissions: [[A, 10 * PERCENT]], inflation: DEFAULT_INFLATION },
      { balance: 10n ** 16n },
    );
    chain.toEra(1);
    const promised = [A, N].map((who) => `Rewarded ${names(who)} Staked ${chain.estimate(who)}`);
    chain.toEra(2);
    expect(chain.payout(A, 1).slice(1)).toEqual(promised);
  });
});

describe('a payout', () => {
  test('pays page by page, and splits the commission among the pages', () => {
    const chain = paidEra();
    // Of 6,000 the commission is 600. The other 5,400 go to 2,000 of stake.
    expect(chain.payout(A, 0)).toEqual([
      'PayoutStarted 0 A 0 1',
      'Rewarded A Staked 3240',
      'Rewarded N Staked 1350',
      'Rewarded X Staked 810',
    ]);
    expect(chain.payout(A, 0)).toEqual([
      'PayoutStarted 0 A 1 -',
      'Rewarded A Staked 60',
      'Rewarded Y Staked 540',
    ]);
    expect(chain.fails(Z, 'payoutStakers', { validatorStash: A, era: 0 })).toBe('AlreadyClaimed');
    expect([chain.ledger(N), chain.free(N), chain.issuance()]).toEqual(['1850 = 1850', 11_350n, 86_000n]);
  });

  test('pages can be claimed in any order, and a short page weighs less', () => {
    const chain = paidEra();
    const short = chain.outcome(Z, ...page(A, 0, 1)).weight;
    expect(chain.taken()[0]).toBe('PayoutStarted 0 A 1 0');
    expect(chain.pendingRewards(0, A)).toBe(true);
    expect(chain.outcome(Z, ...page(A, 0, 0)).weight).toBeGreaterThan(short);
    expect([storage.claimedRewards.get([0, A]), chain.pendingRewards(0, A)]).toEqual([[1, 0], false]);
  });

  test('is weighed beforehand for the nominators that there are', () => {
    const chain = paidEra();
    const declared = (validatorStash) =>
      dispatchInfo(Staking.calls.payoutStakers({ validatorStash, era: 0 })).weight;
    const [backed, alone] = [declared(A), declared(B)];
    expect(alone).toBeLessThan(backed);
    expect([A, B].map((who) => chain.outcome(Z, ...page(who, 0, 0)).weight)).toEqual([backed, alone]);
  });

  test("goes to each stash's present payee", () => {
    const chain = paidEra();
    chain.send(A, 'setPayee', { payee: STASH });
    chain.send(N, 'setPayee', { payee: { type: 'Account', value: TREASURY } });
    chain.send(X, 'setPayee', { payee: { type: 'None' } });
    chain.send(Y, 'setControllerTo', { controller: id(Z) });
    storage.payee.insert(Y, { type: 'Controller' });
    expect(chain.payout(A, 0).slice(1)).toEqual([
      'Rewarded A Stash 3240',
      'Rewarded N Account TREASURY 1350',
    ]);
    expect(chain.payout(A, 0).slice(2)).toEqual(['Rewarded Y Controller 540']);
    expect([A, N, TREASURY, X, Y, Z].map(chain.free)).toEqual([
      13_300n,
      10_000n,
      1350n,
      10_000n,
      10_000n,
      10_540n,
    ]);
    expect(chain.ledger(A)).toBe('1000 = 1000');
  });

  test('mints nothing for a stash that has left, or below the deposit of a new account', () => {
    const chain = paidEra();
    storage.erasValidatorReward.insert(0, 60n);
    chain.send(N, 'setPayee', { payee: { type: 'Account', value: TREASURY } });
    chain.send(ROOT, 'forceUnstake', { stash: X, numSlashingSpans: 0 });
    expect(chain.payout(A, 0).slice(1)).toEqual(['Rewarded A Staked 22']);
    expect(chain.issuance()).toBe(80_022n);
  });

  test('with polkadotRules, a reward too small to make its account is reported as 0', () => {
    const chain = paidEra({ polkadotRules: true });
    storage.erasValidatorReward.insert(0, 60n);
    chain.send(N, 'setPayee', { payee: { type: 'Account', value: TREASURY } });
    chain.send(ROOT, 'forceUnstake', { stash: X, numSlashingSpans: 0 });
    expect(chain.payout(A, 0).slice(1)).toEqual(['Rewarded A Staked 22', 'Rewarded N Account TREASURY 0']);
    expect(chain.issuance()).toBe(80_022n);
  });

  test('without points the page is claimed in silence, and earns no interest', () => {
    const chain = paidEra({ standardInterest: PERCENT });
    storage.erasRewardPoints.insert(0, { total: 20, individual: [[A, 20]] });
    expect([chain.payout(B, 0), chain.pendingRewards(0, B)]).toEqual([[], false]);
  });

  test('a validator without nominators has one empty page, so its reward shows as pending', () => {
    const chain = paidEra();
    expect(storage.erasStakersPaged.get([0, B, 0])).toEqual({ pageTotal: 0n, others: [] });
    expect([A, B, Z].map((who) => chain.pageCount(0, who))).toEqual([2, 1, 1]);
    expect([chain.pendingRewards(0, B), chain.pendingRewards(1, B), chain.pendingRewards(0, Z)]).toEqual([
      true,
      true,
      false,
    ]);
    expect(chain.payout(B, 0)).toEqual(['PayoutStarted 0 B 0 -', 'Rewarded B Staked 3000']);
  });

  test('checks the era, the page, the pot, the stash, the claim and the exposure, in that order', () => {
    const chain = paidEra({ historyDepth: 4 });
    const refusal = (...args) => chain.fails(Z, ...page(...args));
    expect(refusal(Z, 2, 9)).toBe('InvalidEraToReward');
    expect(refusal(A, 1, 2)).toBe('InvalidPage');
    expect(refusal(Z, 1, 0)).toBe('InvalidEraToReward');
    expect(refusal(Z, 0, 0)).toBe('NotStash');
    expect(refusal(N, 0, 0)).toBe('InvalidEraToReward');
    chain.payout(A, 0);
    expect(refusal(A, 0, 0)).toBe('AlreadyClaimed');
    chain.toEra(4);
    chain.payout(A, 0);
    chain.toSession(14);
    expect(refusal(B, 0, 9)).toBe('InvalidEraToReward');
  });
});

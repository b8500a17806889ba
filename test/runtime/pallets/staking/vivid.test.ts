import { describe, expect, test } from 'vitest';
import { A, B, N, nominator, PERCENT, ROOT, stakingChain, storage, validators, X, Y } from './chain.ts';

const HELD = 'VividStakingInProgress';
const ONE = { value: 1n };
const switchTo = (chain, active) => chain.send(ROOT, 'setStakingActive', { active });

describe('a term', () => {
  test('needs a controller, active staking, whole months in range and active stake', () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 500n });
    switchTo(chain, false);
    expect(chain.fails(X, 'vivid', { months: 0 })).toBe('NotController');
    expect(chain.fails(N, 'vivid', { months: 0 })).toBe('StakingInactive');
    expect(switchTo(chain, true)).toEqual(['StakingActiveSet true']);
    expect(chain.fails(N, 'vivid', { months: 0 })).toBe('InvalidVividMonths');
    expect(chain.fails(N, 'vivid', { months: 13 })).toBe('InvalidVividMonths');
    expect(chain.fails(N, 'vivid', { months: 12 })).toBe('InsufficientBond');
    expect(chain.send(A, 'vivid', { months: 12 })).toEqual(['VividStakingScheduled A 1 336']);
  });

  test('while scheduled, it bars unbonding and can be cancelled', () => {
    const chain = stakingChain();
    expect(chain.fails(N, 'unvivid')).toBe('NotVivid');
    chain.send(N, 'unbond', { value: 100n });
    chain.send(N, 'vivid', { months: 1 });
    expect([chain.fails(N, 'unbond', ONE), chain.fails(N, 'vivid', { months: 2 })]).toEqual([HELD, HELD]);
    chain.send(N, 'bondExtra', { maxAdditional: 1n });
    chain.send(N, 'rebond', ONE);
    expect(chain.send(N, 'unvivid')).toEqual(['VividStakingCancelled N']);
    chain.send(N, 'unbond', ONE);
  });

  test('runs from the election of its first era until its last has ended', () => {
    const chain = stakingChain({ erasPerMonth: 2 });
    chain.send(N, 'unbond', { value: 100n });
    chain.send(N, 'vivid', { months: 1 });
    const barred = [
      ['unbond', ONE],
      ['rebond', ONE],
      ['bondExtra', { maxAdditional: 1n }],
      ['unvivid'],
      ['vivid', { months: 1 }],
    ];
    for (const session of [2, 8]) {
      chain.toSession(session);
      for (const call of barred) expect(chain.fails(N, ...call)).toBe(HELD);
    }
    chain.toEra(3);
    for (const call of barred) chain.send(N, ...call);
    expect([...storage.erasVividStaking.iterKeys()].map(([era]) => era).sort()).toEqual([1, 2]);
  });

  test('does not stop chilling, slashes or Root, and holds nothing while staking is off', () => {
    const chain = stakingChain({ slashDeferDuration: 0 });
    for (const stash of [A, B, N]) chain.send(stash, 'vivid', { months: 1 });
    chain.toEra(1);
    expect(chain.offend(A, 10)).toContain('Slashed N 50');
    expect(chain.send(N, 'chill')).toEqual(['Chilled N']);
    expect(chain.fails(N, 'unbond', ONE)).toBe(HELD);
    chain.send(ROOT, 'forceUnstake', { stash: B, numSlashingSpans: 0 });
    switchTo(chain, false);
    chain.send(N, 'unbond', ONE);
    chain.send(N, 'bondExtra', { maxAdditional: 1n });
    chain.send(N, 'unvivid');
  });
});

describe('interest', () => {
  const RICH = { balance: 10n ** 16n };
  const threeMonths = (settings = {}) => {
    const stakers = [[A, A, 10n ** 14n, 'Validator'], nominator(N, 10n ** 15n, A)];
    const rates = { standardInterest: 100_000, vividInterestPerMonth: 10_000, erasPerMonth: 1 };
    const chain = stakingChain({ stakers, commissions: [[A, 10 * PERCENT]], ...rates, ...settings }, RICH);
    chain.send(N, 'vivid', { months: 3 });
    return chain;
  };
  const STANDARD = ['Rewarded A Staked 20000000000', 'Rewarded N Staked 90000000000'];
  const VIVID = ['Rewarded A Staked 23000000000', 'Rewarded N Staked 117000000000'];

  test('is higher in the eras of a term, even if claimed after it was cleared', () => {
    const chain = threeMonths();
    chain.toEra(5);
    chain.send(N, 'unvivid');
    const paid = [0, 1, 2, 3, 4].map((era) => chain.payout(A, era).slice(1));
    expect(paid).toEqual([STANDARD, VIVID, VIVID, VIVID, STANDARD]);
  });

  test('is paid at the rates that held as the era ended', () => {
    const chain = threeMonths();
    chain.toEra(2);
    chain.upgrade({ standardInterest: 0, erasPerMonth: 2 });
    expect(chain.payout(A, 1).slice(1)).toEqual(VIVID);
  });

  test('saturates at 100 %', () => {
    const chain = threeMonths({ vividInterestPerMonth: 40 * PERCENT });
    chain.toEra(2);
    expect(chain.payout(A, 1)[2]).toBe('Rewarded N Staked 900000000000000');
  });

  test('shows as the reward of an era without the curve, and is still paid once', () => {
    const chain = threeMonths();
    const shown = (era) => storage.erasValidatorReward.get(era);
    chain.toEra(2);
    expect([shown(0), shown(1)]).toEqual([110_000_000_000n, 140_000_000_000n]);
    chain.upgrade({ inflation: { maxPieceCount: 40 } });
    expect(chain.payout(A, 1).slice(1)).toEqual(VIVID);
    const [, , pot] = chain
      .toEra(3)
      .find((event) => event.startsWith('EraPaid'))
      .split(' ');
    expect([shown(2), storage.erasInterestTotal.get(2)]).toEqual([BigInt(pot), undefined]);
  });

  test('shows for every page, and not for a validator without points', () => {
    const stakers = [...validators(A, B), nominator(N, 777, A), nominator(X, 333, A), nominator(Y, 4321, B)];
    const chain = stakingChain({ stakers, standardInterest: 10 * PERCENT, maxExposurePageSize: 1 });
    chain.toEra(1);
    for (const author of [A, A]) chain.nextSession(author);
    storage.erasRewardPoints.insert(1, { total: 20, individual: [[A, 20]] });
    chain.toEra(2);
    expect(storage.erasValidatorReward.get(1)).toBe(100n + 78n + 33n);
  });

  test("joins the pot's share in one event", () => {
    const chain = threeMonths();
    chain.toEra(2);
    storage.erasValidatorReward.insert(1, 1100n);
    expect(chain.payout(A, 1).slice(1)).toEqual([
      'Rewarded A Staked 23000000200',
      'Rewarded N Staked 117000000900',
    ]);
  });

  test('without the curve, the estimate is the later payout, over every page and validator', () => {
    const stakers = [
      ...validators(A, B),
      nominator(N, 777, A, B),
      nominator(X, 333, A),
      nominator(Y, 4321, A, B),
    ];
    const commissions = [
      [A, 123_456_789],
      [B, 7 * PERCENT],
    ];
    const chain = stakingChain({
      stakers,
      commissions,
      maxExposurePageSize: 2,
      standardInterest: 33 * PERCENT,
      vividInterestPerMonth: PERCENT,
    });
    for (const stash of [A, Y]) chain.send(stash, 'vivid', { months: 7 });
    chain.toEra(1);
    const stashes = [A, B, N, X, Y];
    const promised = stashes.map((stash) => 10_000n + chain.estimate(stash));
    expect(new Set(promised).size).toBe(5);
    chain.toEra(2);
    for (const validator of [A, A, B]) chain.payout(validator, 1);
    expect(stashes.map(chain.free)).toEqual(promised);
  });

  test('an era that ends while staking is off earns none; earlier ones stay claimable', () => {
    const chain = threeMonths();
    chain.toEra(2);
    switchTo(chain, false);
    expect(chain.estimate(N)).toBe(0n);
    expect(chain.fails(N, 'payoutStakers', { validatorStash: A, era: 1 })).toBe('StakingInactive');
    chain.toEra(3);
    switchTo(chain, true);
    expect([chain.payout(A, 1).slice(1), chain.payout(A, 2).slice(1)]).toEqual([VIVID, []]);
  });
});

describe('the issuance limit', () => {
  const limited = (room) => {
    const stakers = [...validators(A), nominator(N, 500, A), nominator(X, 300, A)];
    const chain = stakingChain({ stakers, standardInterest: 10 * PERCENT, issuanceLimit: 80_000 + room });
    chain.toEra(1);
    return chain;
  };

  test('cuts the reward that meets it, and switches staking off', () => {
    const chain = limited(120);
    expect(chain.payout(A, 0).slice(1)).toEqual([
      'Rewarded A Staked 100',
      'Rewarded N Staked 20',
      'IssuanceLimitReached',
    ]);
    expect(chain.issuance()).toBe(80_120n);
    expect(chain.fails(ROOT, 'setStakingActive', { active: true })).toBe('IssuanceLimitExceeded');
    chain.setBalance(Y, 9999n);
    switchTo(chain, true);
    expect(chain.estimate(A)).toBe(1n);
    chain.toEra(2);
    expect(chain.payout(A, 1).slice(1)).toEqual(['Rewarded A Staked 1', 'IssuanceLimitReached']);
  });

  test('once Root has minted past it, the next payout mints nothing and switches staking off', () => {
    const chain = limited(120);
    chain.setBalance(Y, 20_000n);
    expect(chain.payout(A, 0).slice(1)).toEqual(['IssuanceLimitReached']);
    expect([chain.issuance(), storage.stakingActive.get()]).toEqual([90_000n, false]);
  });

  test('is reached by a reward that fits exactly, and not by one that leaves room', () => {
    expect(limited(180).payout(A, 0).at(-1)).toBe('IssuanceLimitReached');
    expect(limited(181).payout(A, 0).at(-1)).toBe('Rewarded X Staked 30');
  });
});

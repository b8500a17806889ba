import { describe, expect, test } from 'vitest';
import { compareBytes } from '../../../../primitives/bytes.ts';
import { stakingInterface } from '../../../../runtime/pallets/staking/index.ts';
import { A, B, C, D, id, N, names, PERCENT, prefs, ROOT, stakingChain, storage, X, Y } from './chain.ts';

const targets = (...accounts) => ({ targets: accounts.map(id) });

describe('validate', () => {
  test('checks the bond, the commission and the count, in that order', () => {
    const chain = stakingChain();
    chain.configure({ minValidatorBond: 501n, minCommission: 5 * PERCENT, maxValidatorCount: 4 });
    expect(chain.fails(X, 'validate', prefs(0))).toBe('NotController');
    expect(chain.fails(N, 'validate', prefs(0))).toBe('InsufficientBond');
    chain.send(N, 'bondExtra', { maxAdditional: 1n });
    expect(chain.fails(N, 'validate', prefs(4))).toBe('CommissionTooLow');
    expect(chain.fails(N, 'validate', prefs(5))).toBe('TooManyValidators');
    expect(chain.send(A, 'validate', prefs(5))).toEqual(['ValidatorPrefsSet A 50000000 false']);
  });

  test('switching roles leaves the old one without a Chilled', () => {
    const chain = stakingChain();
    expect(chain.send(N, 'validate', prefs(1))).toEqual(['ValidatorPrefsSet N 10000000 false']);
    expect(chain.send(A, 'nominate', targets(N))).toEqual([]);
    expect([storage.validators.count(), storage.nominators.count()]).toEqual([4, 1]);
    expect(chain.send(A, 'chill')).toEqual(['Chilled A']);
    expect(chain.send(A, 'chill')).toEqual([]);
  });

  test('anyone can bring a commission up to the minimum, and never down', () => {
    const chain = stakingChain();
    chain.send(A, 'validate', prefs(1, true));
    chain.send(B, 'validate', prefs(9));
    chain.send(ROOT, 'setMinCommission', { new: 5 * PERCENT });
    expect(chain.fails(X, 'forceApplyMinCommission', { validatorStash: N })).toBe('NotStash');
    for (const validatorStash of [A, B]) chain.send(X, 'forceApplyMinCommission', { validatorStash });
    expect([storage.validators.get(A), storage.validators.get(B)]).toEqual([
      prefs(5, true).prefs,
      prefs(9).prefs,
    ]);
  });
});

describe('nominate', () => {
  test('checks the bond, the count and then the targets', () => {
    const chain = stakingChain({ minNominatorBond: 100, maxNominatorCount: 1, maxNominations: 2 });
    chain.bond(X, 99n);
    expect(chain.fails(X, 'nominate', targets())).toBe('InsufficientBond');
    chain.send(X, 'bondExtra', { maxAdditional: 1n });
    expect(chain.fails(X, 'nominate', { targets: [{ type: 'Raw', value: A }] })).toBe('TooManyNominators');
    expect(chain.fails(N, 'nominate', { targets: [{ type: 'Raw', value: A }] })).toBe('CannotLookup');
    expect(chain.fails(N, 'nominate', targets())).toBe('EmptyTargets');
    expect(chain.fails(N, 'nominate', targets(A, B, X))).toBe('TooManyTargets');
    expect(chain.fails(N, 'nominate', targets(A, X))).toBe('BadTarget');
  });

  test('stores distinct targets in byte order, with the current era', () => {
    const chain = stakingChain({ maxNominations: 3 });
    chain.toSession(2);
    chain.send(N, 'nominate', targets(D, B, D, A, B));
    const sorted = [A, B, D].sort(compareBytes);
    expect(storage.nominators.get(N)).toEqual({ targets: sorted, submittedIn: 1, suppressed: false });
  });

  test('a blocked or chilled validator can be kept, but not added', () => {
    const chain = stakingChain();
    chain.send(N, 'nominate', targets(A, B));
    for (const validator of [A, C]) chain.send(validator, 'validate', prefs(0, true));
    chain.send(B, 'chill');
    chain.send(N, 'nominate', targets(A, B, D));
    expect(chain.fails(N, 'nominate', targets(A, C))).toBe('BadTarget');
  });

  test('a kick fills the gap with the last target, and may empty the list', () => {
    const chain = stakingChain();
    const [first, second, third, fourth] = [A, B, C, D].sort(compareBytes);
    chain.send(N, 'nominate', targets(A, B, C, D));
    expect(chain.fails(first, 'kick', { who: [id(N), { type: 'Raw', value: N }] })).toBe('CannotLookup');
    expect(chain.send(first, 'kick', { who: [X, N, N].map(id) })).toEqual([`Kicked N ${names(first)}`]);
    expect(storage.nominators.get(N).targets).toEqual([fourth, second, third]);
    for (const validator of [third, fourth, second]) chain.send(validator, 'kick', { who: [id(N)] });
    expect(storage.nominators.get(N).targets).toEqual([]);
    chain.toEra(1);
    expect([storage.erasTotalStake.get(1), storage.minimumActiveStake.get()]).toEqual([4000n, 0n]);
  });
});

describe('chill_other', () => {
  test('the controller needs no reason', () => {
    const chain = stakingChain();
    expect(chain.fails(X, 'chillOther', { stash: X })).toBe('NotStash');
    expect(chain.send(N, 'chillOther', { stash: N })).toEqual(['Chilled N']);
  });

  test("a stranger needs every condition, but only of the stash's own role", () => {
    const chain = stakingChain();
    const crowded = { minValidatorBond: 1001n, maxValidatorCount: 4, chillThreshold: 87 };
    const lacking = [
      { minValidatorBond: 1000n },
      { maxValidatorCount: null },
      { chillThreshold: null },
      { chillThreshold: 88 },
    ];
    for (const change of lacking) {
      chain.configure({ ...crowded, ...change });
      expect(chain.fails(X, 'chillOther', { stash: A })).toBe('CannotChillOther');
    }
    chain.configure({ ...crowded, minNominatorBond: 501n });
    expect(chain.fails(X, 'chillOther', { stash: N })).toBe('CannotChillOther');
    expect(chain.send(X, 'chillOther', { stash: A })).toEqual(['Chilled A']);
    expect(chain.fails(X, 'chillOther', { stash: A })).toBe('CannotChillOther');
    chain.configure({ maxNominatorCount: 0 });
    expect(chain.send(X, 'chillOther', { stash: N })).toEqual(['Chilled N']);
  });

  test('nominations beyond a lowered bound stop voting, and anyone may clear them', () => {
    const chain = stakingChain();
    chain.send(N, 'nominate', targets(A, B, C));
    chain.broken(() => {
      chain.upgrade({ maxNominations: 2 });
      chain.toEra(1);
      expect(storage.erasTotalStake.get(1)).toBe(4000n);
      expect(chain.send(X, 'chillOther', { stash: N })).toEqual(['Chilled N']);
    });
  });
});

describe("Root's settings", () => {
  test('seats are set, raised and scaled within MaxValidatorSet', () => {
    const chain = stakingChain({ maxValidatorSet: 20 });
    chain.send(ROOT, 'setValidatorCount', { new: 7 });
    chain.send(ROOT, 'increaseValidatorCount', { additional: 2 });
    chain.send(ROOT, 'scaleValidatorCount', { factor: 99 });
    expect(storage.validatorCount.get()).toBe(17);
    expect(chain.fails(ROOT, 'setValidatorCount', { new: 21 })).toBe('TooManyValidators');
    expect(chain.fails(ROOT, 'increaseValidatorCount', { additional: 4 })).toBe('TooManyValidators');
    expect(chain.fails(ROOT, 'scaleValidatorCount', { factor: 24 })).toBe('TooManyValidators');
    expect(chain.fails(ROOT, 'increaseValidatorCount', { additional: 2 ** 32 - 1 })).toBe(
      'Arithmetic.Overflow',
    );
  });

  test('invulnerables are bounded', () => {
    const chain = stakingChain({ maxInvulnerables: 2 });
    expect(chain.fails(ROOT, 'setInvulnerables', { invulnerables: [A, B, C] })).toBe('BoundNotMet');
    chain.send(ROOT, 'setInvulnerables', { invulnerables: [A, B] });
    expect(storage.invulnerables.get()).toEqual([A, B]);
  });

  test('each limit is kept, written or deleted by itself', () => {
    const chain = stakingChain();
    const items = [
      'minNominatorBond',
      'minValidatorBond',
      'maxNominatorsCount',
      'maxValidatorsCount',
      'chillThreshold',
      'minCommission',
      'maxStakedRewards',
    ];
    const stored = () => items.map((item) => storage[item].tryGet());
    chain.configure({
      minNominatorBond: 1n,
      minValidatorBond: 2n,
      maxNominatorCount: 3,
      maxValidatorCount: 4,
    });
    chain.configure({ chillThreshold: 5, minCommission: 6, maxStakedRewards: 7 });
    expect(stored()).toEqual([1n, 2n, 3, 4, 5, 6, 7]);
    chain.configure({ minValidatorBond: null, chillThreshold: null });
    expect(stored()).toEqual([1n, undefined, 3, 4, undefined, 6, 7]);
  });
});

test('other pallets can read stakes and limits, and force a stash out', () => {
  const chain = stakingChain({ minNominatorBond: 20, minValidatorBond: 30 });
  const staking = stakingInterface;
  chain.send(N, 'unbond', { value: 100n });
  chain.send(N, 'setControllerTo', { controller: id(Y) });
  expect([
    staking.minimumNominatorBond(),
    staking.minimumValidatorBond(),
    staking.desiredValidatorCount(),
  ]).toEqual([20n, 30n, 4]);
  const about = (who) => [staking.stake(who), staking.controllerOf(who), staking.slashableBalance(who)];
  expect(about(N)).toEqual([{ total: 500n, active: 400n }, Y, 400n]);
  expect(about(Y)).toEqual([undefined, undefined, 0n]);

  const ongoing = [1, 2, 3].map((session) => {
    chain.toSession(session);
    return staking.electionOngoing();
  });
  expect(ongoing).toEqual([false, true, false]);

  staking.forceUnstake(N);
  expect(about(N)).toEqual([undefined, undefined, 0n]);
  expect(() => chain.run(() => staking.forceUnstake(N))).toThrow('Staking.NotStash');
});

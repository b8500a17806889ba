import { describe, expect, test } from 'vitest';
import { compareBytes } from '../../../../primitives/bytes.ts';
import { System } from '../../../../runtime/pallets/system/index.ts';
import {
  A,
  B,
  C,
  D,
  id,
  N,
  names,
  nominator,
  prefs,
  ROOT,
  stakingChain,
  storage,
  validators,
  X,
  Y,
} from './chain.ts';

const eras = () => [storage.activeEra.get().index, storage.currentEra.get()];
const sorted = (...accounts) => names(accounts.sort(compareBytes));

function timeline(chain, sessions) {
  return Array.from({ length: sessions }, () => {
    chain.nextSession();
    return eras().join('/');
  }).join(' ');
}

describe('the timeline', () => {
  test('an era is elected one session before it becomes active', () => {
    const chain = stakingChain();
    expect(storage.activeEra.get()).toEqual({ index: 0, start: undefined });
    expect(timeline(chain, 6)).toBe('0/0 0/1 1/1 1/1 1/2 2/2');
    expect(storage.currentPlannedSession.get()).toBe(7);
    expect(storage.bondedEras.get()).toEqual([
      [0, 0],
      [1, 3],
      [2, 6],
    ]);
    const began = chain.now();
    chain.nextSession();
    expect(storage.activeEra.get()).toEqual({ index: 2, start: began });
  });

  test('with one session an era, the next era is always elected already', () => {
    expect(timeline(stakingChain({ sessionsPerEra: 1 }), 3)).toBe('1/2 2/3 3/4');
  });

  test('Root forces one era, every era or none', () => {
    const chain = stakingChain();
    expect(chain.send(ROOT, 'forceNewEra')).toEqual(['ForceEra ForceNew']);
    expect(chain.nextSession()).toEqual(['StakersElected', 'ForceEra NotForcing']);
    expect(timeline(chain, 2)).toBe('1/1 1/1');
    expect(chain.send(ROOT, 'forceNewEraAlways')).toEqual(['ForceEra ForceAlways']);
    expect(timeline(chain, 2)).toBe('1/2 2/3');
    expect(chain.send(ROOT, 'forceNoEras')).toEqual(['ForceEra ForceNone']);
    expect(timeline(chain, 5)).toBe('3/3 3/3 3/3 3/3 3/3');
  });

  test('ForceNew at genesis outlasts era 0', () => {
    expect(timeline(stakingChain({ forceEra: 'ForceNew' }), 3)).toBe('1/1 1/1 1/2');
  });

  test('history is kept for HistoryDepth eras, and offences for BondingDuration', () => {
    const chain = stakingChain({ historyDepth: 4, sessionsPerEra: 2 });
    chain.offend(A, 1);
    chain.send(N, 'vivid', { months: 1 });
    chain.toEra(3);
    chain.payout(A, 0);
    expect(storage.validatorSlashInEra.containsKey([0, A])).toBe(true);
    chain.toEra(4);
    expect(storage.nominatorSlashInEra.containsKey([0, N])).toBe(false);
    expect(storage.claimedRewards.get([0, A])).toEqual([0]);
    chain.toEra(6);
    expect([...storage.erasTotalStake.iterKeys()].sort()).toEqual([2, 3, 4, 5, 6]);
    expect(storage.bondedEras.get().map(([era]) => era)).toEqual([3, 4, 5, 6]);
  });

  test('an upgrade that shortens both drops what is too old at once', () => {
    const chain = stakingChain({ sessionsPerEra: 2 });
    chain.toEra(6);
    chain.upgrade({ historyDepth: 2, bondingDuration: 1, slashDeferDuration: 0 });
    expect([...storage.erasTotalStake.iterKeys()].sort()).toEqual([5, 6, 7]);
    expect(storage.bondedEras.get().map(([era]) => era)).toEqual([5, 6]);
  });
});

describe('the election', () => {
  test('seats the best backed, in the order of their accounts, on the terms they then have', () => {
    const chain = stakingChain({ validatorCount: 2 });
    chain.send(D, 'bondExtra', { maxAdditional: 1n });
    chain.send(D, 'validate', prefs(7));
    chain.toSession(2);
    chain.send(D, 'validate', prefs(8));
    chain.toEra(1);
    expect(chain.validators()).toBe(sorted(A, D));
    expect(storage.erasValidatorPrefs.get([1, D])).toEqual(prefs(7).prefs);
    expect([storage.erasTotalStake.get(1), storage.minimumActiveStake.get()]).toEqual([2501n, 500n]);
  });

  test('balancing evens out the backing', () => {
    const stakers = [[A, A, 1000, 'Validator'], [B, B, 200, 'Validator'], nominator(N, 2000, A, B)];
    const totals = (balancingIterations) => {
      stakingChain({ stakers, balancingIterations });
      return [A, B].map((validator) => storage.erasStakersOverview.get([0, validator]).total);
    };
    expect(totals(10)).toEqual([1600n, 1600n]);
    // N's load is 1/3000 after A, and (1 + 2000/3000)/2200 after B, so 44 % of it goes to A.
    // B's part is floored to 1119, and normalizing gives the missing unit to the smaller part.
    expect(totals(0)).toEqual([1881n, 1319n]);
  });

  test('exposures are paged in voter order, and clipped to the largest', () => {
    const stakers = [...validators(A, B), nominator(N, 100, A), nominator(X, 200, A), nominator(Y, 300, A)];
    stakingChain({ stakers, maxExposurePageSize: 2 });
    const [n, x, y] = [N, X, Y].map((who, index) => ({ who, value: BigInt(100 * (index + 1)) }));
    const totals = { total: 1600n, own: 1000n };
    expect(storage.erasStakersOverview.get([0, A])).toEqual({ ...totals, nominatorCount: 3, pageCount: 2 });
    expect(storage.erasStakersPaged.get([0, A, 0])).toEqual({ pageTotal: 300n, others: [n, x] });
    expect(storage.erasStakersPaged.get([0, A, 1])).toEqual({ pageTotal: 300n, others: [y] });
    expect(storage.erasStakersClipped.get([0, A])).toEqual({ ...totals, others: [y, x] });
  });

  test('takes maxElectingVoters from the list, and looks at twice as many at most', () => {
    const stakers = [...validators(A, B, C), nominator(N, 100, D), ...validators(D)];
    const chain = stakingChain({ stakers, maxElectingVoters: 2 });
    expect(chain.validators()).toBe(sorted(A, B));
    for (const stash of [A, B]) chain.send(stash, 'unbond', { value: 1000n });
    chain.toEra(1);
    expect(chain.validators()).toBe(sorted(C, D));
    chain.send(C, 'unbond', { value: 1000n });
    chain.send(D, 'unbond', { value: 1000n });
    chain.toSession(4);
    expect(chain.nextSession()).toEqual(['StakingElectionFailed']);
  });

  test('an election and due slashes count in the weight of their block', () => {
    const weightsWith = (stakers) => {
      const chain = stakingChain({ stakers, slashDeferDuration: 1 });
      chain.offend(A, 10);
      return [4, 5, 6].map((session) => {
        chain.toSession(session);
        return System.storage.blockWeight.get().mandatory;
      });
    };
    const [few, more] = [weightsWith(validators(A)), weightsWith([...validators(A), nominator(N, 500, A)])];
    expect(more.map((weight, index) => weight > few[index])).toEqual([false, true, true]);
  });

  test('past 64 bits of issuance, stakes count in multiples of the factor', () => {
    const chain = stakingChain();
    chain.setBalance(X, 7n * 2n ** 64n);
    chain.toEra(1);
    expect(storage.erasStakers.get([1, A])).toEqual({
      total: 1491n,
      own: 994n,
      others: [{ who: N, value: 497n }],
    });
    expect(storage.minimumActiveStake.get()).toBe(71n);
  });

  test('when every validator chills the last set stays, and each session tries again', () => {
    const chain = stakingChain();
    for (const validator of [A, B, C, D]) chain.send(validator, 'chill');
    chain.nextSession();
    for (let tries = 0; tries < 3; tries++) expect(chain.nextSession()).toEqual(['StakingElectionFailed']);
    expect([eras(), chain.validators()]).toEqual([[0, 0], sorted(A, B, C, D)]);
    expect(chain.log()).toContain('it had 0 winners and needs 1');
    chain.send(C, 'validate', prefs(0));
    expect(timeline(chain, 2)).toBe('0/1 1/1');
    expect(chain.validators()).toBe('C');
  });

  test('fails below MinimumValidatorCount', () => {
    const chain = stakingChain({ minimumValidatorCount: 4 });
    chain.send(D, 'chill');
    chain.nextSession();
    expect(chain.nextSession()).toEqual(['StakingElectionFailed']);
  });

  test('fails if no winner has session keys; otherwise those without are dropped. The log names them', () => {
    const chain = stakingChain({ validatorCount: 1 });
    const before = chain.validators();
    chain.bond(X, 9000n);
    chain.send(X, 'validate', prefs(0));
    chain.nextSession();
    expect(chain.nextSession()).toEqual(['StakingElectionFailed']);
    expect(chain.validators()).toBe(before);
    expect(chain.log()).toContain(chain.address(X));

    chain.send(ROOT, 'setValidatorCount', { new: 2 });
    chain.toEra(1);
    expect(chain.validators()).toBe('A');
    expect(chain.log()).toContain(chain.address(X));
  });

  test("keys that a controller sets are its stash's", () => {
    const chain = stakingChain({ validatorCount: 1 });
    chain.send(X, 'bondWithController', { controller: id(Y), value: 9000n, payee: { type: 'Stash' } });
    chain.send(Y, 'validate', prefs(0));
    chain.setKeys(Y);
    chain.toEra(1);
    expect(chain.validators()).toBe('X');
  });
});

describe('genesis', () => {
  test('bonds all, then validates, then nominates, so the order of rows is free', () => {
    const stakers = [nominator(N, 500, A), [X, Y, 70, 'Idle'], ...validators(A)];
    const chain = stakingChain({ stakers, commissions: [[A, 5]], canceledPayout: 9 });
    expect([chain.ledger(X), storage.bonded.get(X)]).toEqual(['70 = 70', Y]);
    expect([storage.erasTotalStake.get(0), storage.erasValidatorPrefs.get([0, A]).commission]).toEqual([
      1500n,
      5,
    ]);
    expect(storage.canceledSlashPayout.get()).toBe(9n);
  });

  test('without stakers, era 0 begins under the session keys of the chain spec', () => {
    const chain = stakingChain({ stakers: [] });
    expect([eras(), storage.erasStartSessionIndex.get(0), chain.validators()]).toEqual([
      [0, 0],
      0,
      'A B C D',
    ]);
  });

  test.each([
    [{ stakers: [[A, A, 10_001, 'Validator']] }, /staking\.stakers\[0\].*above the stash's balance of 10000/],
    [{ stakers: validators(A, A) }, /staking\.stakers\[1\].*AlreadyBonded/],
    [{ stakers: [...validators(A), [B, A, 10, 'Idle']] }, /staking\.stakers\[1\].*AlreadyPaired/],
    [{ stakers: [...validators(A), nominator(N, 10, B)] }, /staking\.stakers\[1\].*BadTarget/],
    [{ minValidatorBond: 1001 }, /staking\.stakers\[0\].*InsufficientBond/],
    [{ maxValidatorCount: 3 }, /staking\.stakers\[3\].*TooManyValidators/],
    [{ commissions: [[N, 1]] }, /staking\.commissions\[0\].*not a validator/],
    [{ validatorCount: 1001 }, /staking\.validatorCount.*maxValidatorSet/],
    [{ maxInvulnerables: 1, invulnerables: [A, B] }, /staking\.invulnerables.*maxInvulnerables/],
    [{ maxExposurePageSize: 0 }, /staking\.maxExposurePageSize.*at least 1/],
    [{ slashDeferDuration: 3 }, /staking\.slashDeferDuration.*below bondingDuration/],
    [{ historyDepth: 3 }, /staking\.bondingDuration.*below historyDepth/],
    [
      {
        inflation: {
          minInflation: 1000,
          maxInflation: 1000,
          idealStake: 5e8,
          falloff: 5e7,
          maxPieceCount: 40,
        },
      },
      /staking\.inflation\.maxInflation/,
    ],
  ])('refuses what could not run: %#', (settings, message) => {
    expect(() => stakingChain(settings)).toThrow(message);
  });
});

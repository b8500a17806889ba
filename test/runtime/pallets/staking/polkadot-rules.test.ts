import { describe, expect, test } from 'vitest';
import { utf8Encode } from '../../../../primitives/bytes.ts';
import { testChain } from '../../../../runtime/frame/testing/index.ts';
import {
  Balances,
  currency,
  holdCurrency,
  loamRuntime,
  Staking,
  System,
  stakingInterface,
} from '../../../../runtime/pallets/index.ts';
import {
  A,
  B,
  id,
  N,
  nominator,
  PERCENT,
  prefs,
  ROOT,
  STAKED,
  stakingChain,
  storage,
  validators,
  X,
  Y,
} from './chain.ts';

const heldChain = (settings, options) => stakingChain({ polkadotRules: true, ...settings }, options);
const reason = Staking.holdReasons.Staking;
const moves = (chain, ...call) => {
  chain.outcome(...call);
  return chain.raw.takeEvents(Balances).map(({ name, fields }) => `${name} ${fields.amount}`);
};

describe('a held bond', () => {
  test('moves to the reserve and back, with no lock', () => {
    const chain = heldChain();
    expect(moves(chain, X, 'bond', { value: 100n, payee: STAKED })).toEqual(['Held 100']);
    expect(moves(chain, X, 'bondExtra', { maxAdditional: 50n })).toEqual(['Held 50']);
    expect(moves(chain, X, 'unbond', { value: 30n })).toEqual([]);
    expect([chain.funds(X), [...Balances.storage.locks.iterKeys()]]).toEqual(['9850 + 150', []]);
    chain.toEra(3);
    expect(moves(chain, X, 'withdrawUnbonded', { numSlashingSpans: 0 })).toEqual(['Released 30']);
    expect(moves(chain, ROOT, 'forceUnstake', { stash: X, numSlashingSpans: 0 })).toEqual(['Released 120']);
    expect(chain.funds(X)).toBe('10000 + 0');
  });

  test('leaves the existential deposit free', () => {
    const chain = heldChain();
    expect(chain.bond(X, 10_000n)).toEqual(['Bonded X 9990']);
    expect(chain.send(N, 'bondExtra', { maxAdditional: 10_000n })).toEqual(['Bonded N 9490']);
    chain.setBalance(Y, 19n);
    expect(chain.fails(Y, 'bond', { value: 19n, payee: STAKED })).toBe('InsufficientBond');
    expect(() => heldChain({ stakers: [...validators(A), nominator(N, 9991, A)] })).toThrow(
      /stakers\[1\].*leaves less than the existential deposit/,
    );
  });

  test("may use tokens that another pallet's lock binds", () => {
    const chain = heldChain();
    currency.setLock('testlock', X, 10_000n);
    chain.bond(X, 4000n);
    expect([chain.funds(X), chain.transfer(X, Y, 1n)]).toEqual(['6000 + 4000', 'Token.Frozen']);
  });

  test('is slashed whole, and the free balance not at all', () => {
    const chain = heldChain({ slashDeferDuration: 0, stakers: [...validators(A, B), nominator(N, 9990, A)] });
    const issuance = chain.issuance();
    chain.offend(A, 100);
    expect([chain.funds(A), chain.funds(N), issuance - chain.issuance()]).toEqual([
      '9000 + 0',
      '10 + 0',
      10_990n,
    ]);
  });

  test('grows by a staked reward, and one that cannot grow does not stop the payout', () => {
    const chain = heldChain({ standardInterest: 10 * PERCENT });
    chain.nextSession(A);
    chain.toEra(1);
    chain.upgrade({}, { balances: { existentialDeposit: 9050 } });
    expect(chain.payout(A, 0).slice(1)).toEqual(['Rewarded A Staked 100', 'Rewarded N Staked 50']);
    expect([A, N].map((who) => `${chain.ledger(who)}, ${chain.funds(who)}`)).toEqual([
      '1000 = 1000, 9100 + 1000',
      '550 = 550, 9500 + 550',
    ]);
    expect(chain.log()).toContain('keeps its reward unbonded: Staking.NotEnoughFunds');
  });

  test('is what the repairs go by', () => {
    const chain = heldChain();
    const restore = {
      stash: N,
      maybeController: undefined,
      maybeTotal: undefined,
      maybeUnlocking: undefined,
    };
    expect([
      chain.fails(X, 'withdrawOverstake', { stash: N }),
      chain.fails(X, 'migrateCurrency', { stash: N }),
      chain.fails(ROOT, 'restoreLedger', restore),
    ]).toEqual(['BoundNotMet', 'AlreadyMigrated', 'CannotRestoreLedger']);
    chain.broken(() => {
      holdCurrency.release(reason, N, 100n);
      expect(chain.send(X, 'withdrawOverstake', { stash: N })).toEqual(['Withdrawn N 100']);
    });
    chain.broken(() => {
      storage.ledger.remove(N);
      chain.send(ROOT, 'restoreLedger', restore);
      expect(chain.ledger(N)).toBe('400 = 400');
      storage.ledger.remove(N);
      chain.send(ROOT, 'restoreLedger', { ...restore, maybeTotal: 20_000n });
    });
    expect([chain.ledger(N), chain.funds(N)]).toEqual(['9990 = 9990', '10 + 9990']);
    chain.broken(() => {
      holdCurrency.hold(reason, X, 5n);
      chain.send(ROOT, 'restoreLedger', { ...restore, stash: X });
    });
  });

  test.each([
    ["The hold must be the ledger's total", () => holdCurrency.hold(reason, N, 1n)],
    ['Only a stash may have the staking hold', () => holdCurrency.hold(reason, X, 1n)],
    ['Nobody may have the staking lock', (chain) => chain.setLock(N, 1n)],
  ])('keeps the invariant "%s"', (rule, damage) => {
    const chain = heldChain();
    damage(chain);
    expect(chain.check).toThrow(rule);
  });
});

describe('the minimum bonds', () => {
  const minimums = { minNominatorBond: 200, minValidatorBond: 300 };

  test('bind a stash without a role too, by the lower of the two', () => {
    const chain = heldChain(minimums);
    expect(chain.fails(X, 'bond', { value: 199n, payee: STAKED })).toBe('InsufficientBond');
    chain.bond(X, 200n);
    chain.send(X, 'unbond', { value: 150n });
    const adding = (amount) => [
      chain.fails(X, 'rebond', { value: amount }),
      chain.fails(X, 'bondExtra', { maxAdditional: amount }),
    ];
    expect(adding(149n)).toEqual(['InsufficientBond', 'InsufficientBond']);
    expect(adding(150n)).toEqual([undefined, undefined]);
  });

  test('end a bond that a withdrawal leaves below them', () => {
    const left = (polkadotRules, value) => {
      const chain = stakingChain({ ...minimums, polkadotRules });
      chain.bond(X, 300n);
      chain.send(X, 'unbond', { value });
      chain.toEra(3);
      chain.withdraw(X);
      return stakingInterface.stake(X)?.total;
    };
    expect([left(true, 100n), left(true, 101n), left(false, 101n)]).toEqual([200n, undefined, 199n]);
  });

  test('once raised, let a small bond leave ahead of a deferred slash', () => {
    const chain = heldChain();
    chain.offend(A, 10);
    chain.configure({ minNominatorBond: 501n, minValidatorBond: 501n });
    chain.withdraw(N);
    chain.toEra(3);
    expect([chain.funds(A), chain.funds(N)]).toEqual(['9000 + 900', '10000 + 0']);
  });

  test('are at least the existential deposit', () => {
    const chain = heldChain();
    expect(chain.fails(N, 'unbond', { value: 495n })).toBe('InsufficientBond');
    chain.send(N, 'unbond', { value: 500n });
    expect([
      chain.fails(N, 'nominate', { targets: [id(A)] }),
      chain.fails(N, 'validate', prefs(0)),
      stakingInterface.minimumNominatorBond(),
    ]).toEqual(['InsufficientBond', 'InsufficientBond', 10n]);
  });

  test('do not stop an unbond of everything, which chills', () => {
    const chain = heldChain(minimums);
    expect(chain.fails(N, 'unbond', { value: 301n })).toBe('InsufficientBond');
    expect(chain.send(N, 'unbond', { value: 100n })).toEqual(['Unbonded N 100']);
    expect(chain.send(N, 'unbond', { value: 400n })).toEqual(['Chilled N', 'Unbonded N 400']);
    expect(chain.send(A, 'unbond', { value: 5000n })).toEqual(['Chilled A', 'Unbonded A 1000']);
  });
});

describe('an upgrade', () => {
  const migrated = (chain) => chain.taken().filter((event) => event.startsWith('CurrencyMigrated'));

  test('that keeps the rules touches no bond', () => {
    for (const polkadotRules of [false, true]) {
      const chain = stakingChain({ polkadotRules });
      chain.upgrade({ historyDepth: 50 });
      expect([migrated(chain), chain.funds(N)]).toEqual([[], polkadotRules ? '9500 + 500' : '10000 + 0']);
    }
  });

  test('switches every bond both ways, and gives a full one its existential deposit back', () => {
    const chain = stakingChain({ minNominatorBond: 500 });
    chain.bond(X, 10_000n);
    chain.send(X, 'unbond', { value: 9996n });
    chain.send(X, 'rebond', { value: 1000n });
    chain.send(X, 'nominate', { targets: [id(A)] });
    chain.offend(A, 10);
    chain.configure({ minNominatorBond: 1000n });

    chain.upgrade({ polkadotRules: true });
    expect(migrated(chain).sort()).toEqual(
      ['A 0', 'B 0', 'C 0', 'D 0', 'N 0', 'X 10'].map((fields) => `CurrencyMigrated ${fields}`),
    );
    expect([chain.ledger(X), chain.funds(X), storage.nominators.containsKey(X)]).toEqual([
      '9990 = 990 + 9000@3',
      '10 + 9990',
      true,
    ]);
    chain.toEra(3);
    expect(chain.funds(N)).toBe('9500 + 450');

    chain.upgrade({ polkadotRules: false });
    expect([chain.funds(N), System.storage.account.get(N).data.frozen]).toEqual(['9950 + 0', 450n]);
    expect([...Balances.storage.holds.iterKeys()]).toEqual([]);
  });

  test('passes over a broken bond, which Root can then repair', () => {
    const chain = stakingChain();
    chain.broken(() => {
      storage.ledger.remove(N);
      chain.upgrade({ polkadotRules: true });
      expect(chain.log()).toMatch(/keeps its lock: Staking.NotController.*\nPut 4 bonds under a hold/);
      const repair = { maybeController: undefined, maybeTotal: undefined, maybeUnlocking: undefined };
      chain.send(ROOT, 'restoreLedger', { stash: N, ...repair });
    });
    expect(chain.funds(N)).toBe('9500 + 500');
  });

  test('leaves to `migrate_currency` a lock that comes later', () => {
    const chain = heldChain();
    chain.broken(() => {
      chain.setLock(N, 9500n);
      expect(chain.outcome(X, 'migrateCurrency', { stash: N }).paysFee).toBe(false);
    });
  });
});

test('the metadata drops the old name of the page size', () => {
  const hasOldName = ({ raw }) =>
    Buffer.from(raw.api('Metadata_metadata')).includes(utf8Encode('MaxNominatorRewardedPerValidator'));
  expect([stakingChain(), heldChain()].map(hasOldName)).toEqual([true, false]);
});

test('a runtime that gives Staking no holds is refused the rules', () => {
  const runtime = loamRuntime.extend({ configure: [Staking.with({ needs: { holds: undefined } })] });
  expect(() => testChain({ runtime, genesis: { staking: { polkadotRules: true } } })).toThrow(
    /staking\.polkadotRules.*holds: holdCurrency/,
  );
});

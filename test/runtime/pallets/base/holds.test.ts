import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { declarePallet, ROOT, RuntimeHoldReason, toHex } from '../../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../../runtime/frame/testing/index.ts';
import {
  Balances,
  currency,
  decProviders,
  feeCurrency,
  holdCurrency,
  incConsumers,
  incProviders,
  System,
} from '../../../../runtime/pallets/index.ts';
import { fuzz } from '../../../support/fuzz.ts';

const Bank = declarePallet('Bank', {
  holdReasons: { Loan: '', Bail: '' },
  freezeReasons: { Savings: '', Vote: '' },
}).implement({});
const Shop = declarePallet('Shop', { holdReasons: { Loan: '' }, freezeReasons: { Gift: '' } }).implement({});
const { Loan, Bail } = Bank.holdReasons;
const { Savings, Vote } = Bank.freezeReasons;
const { hold, release, burnHeld, heldAmount, setFreeze, frozenAmount, spendable } = holdCurrency;
const { calls, storage } = Balances;

const [A, B, NOBODY] = ['A', 'B', 'nobody'].map(testAccount);
const id = (value) => ({ type: 'Id', value });
const pay = (value) => calls.transferAllowDeath({ dest: id(B), value });
const account = (who) => System.storage.account.get(who);
const funds = (who) => [account(who).data.free, account(who).data.reserved, account(who).data.frozen];
const taken = (chain) =>
  chain.takeEvents().map(({ name, fields }) => `${name} ${fields.amount ?? ''}`.trim());

/** A and B have 100 each, and the existential deposit is 10. */
function start() {
  return testChain({
    pallets: [Balances.at(3), Bank.at(50), Shop.at(7)],
    genesis: { balances: { existentialDeposit: 10, balances: [A, B].map((who) => [who, 100]) } },
  });
}

describe('holds', () => {
  it('add up, each under its reason, in order of creation', () => {
    const chain = start();
    hold(Bail, A, 20n);
    hold(Shop.holdReasons.Loan, A, 5n);
    hold(Bail, A, 1n);
    hold(Loan, A, 0n);
    expect(taken(chain)).toEqual(['Held 20', 'Held 5', 'Held 1', 'Held 0']);
    expect([funds(A), account(A).consumers, heldAmount(Loan, A)]).toEqual([[74n, 26n, 0n], 1, 0n]);
    const amount = (byte) => byte.padEnd(32, '0');
    expect(toHex(chain.host.storageGet(storage.holds.hashedKeyFor(A)))).toBe(
      `0x083201${amount('15')}0700${amount('05')}`,
    );
    expect([Bail, Loan].map((reason) => [...holdCurrency.holders(reason)])).toEqual([[A], []]);

    const released = [release(Loan, A, 9n), release(Bail, A, 99n), release(Shop.holdReasons.Loan, A, 5n)];
    expect([released, taken(chain)]).toEqual([
      [0n, 21n, 5n],
      ['Released 0', 'Released 21', 'Released 5'],
    ]);
    expect([funds(A), account(A).consumers, storage.holds.containsKey(A)]).toEqual([
      [100n, 0n, 0n],
      0,
      false,
    ]);
  });

  it('leave the existential deposit, unless the account has a second provider', () => {
    const chain = start();
    expect(() => chain.run(() => hold(Loan, A, 91n))).toThrow('Token.FundsUnavailable');
    expect(() => chain.run(() => hold(Loan, NOBODY, 1n))).toThrow('Token.FundsUnavailable');
    expect(() => chain.run(() => hold(Loan, NOBODY, 0n))).toThrow('Token.CannotCreateHold');
    incProviders(A);
    hold(Loan, A, 100n);
    release(Loan, A, 3n);
    expect(funds(A)).toEqual([3n, 97n, 0n]);
    chain.checkInvariants();
  });

  it('count towards locks and freezes, where a plain reserve does not', () => {
    const chain = start();
    currency.reserve(A, 5n);
    setFreeze(Savings, A, 80n);
    hold(Loan, A, 50n);
    const limits = [spendable(A, 'AllowDeath'), feeCurrency.spendableOnFees(A), currency.canReserve(A, 16n)];
    expect(limits).toEqual([15n, 15n, false]);
    expect(() => chain.run(() => currency.reserve(A, 16n))).toThrow('Balances.LiquidityRestrictions');
    const tooMuch = [pay(16n), calls.burn({ value: 16n, keepAlive: false })];
    expect(tooMuch.map((call) => chain.tryCall(A, call))).toEqual(['Token.Frozen', 'Token.FundsUnavailable']);
    chain.call(A, calls.transferAll({ dest: id(B), keepAlive: false }));
    expect(funds(A)).toEqual([30n, 55n, 80n]);
  });

  it('never overlap a bond under the staking lock', () => {
    const chain = start();
    currency.setLock('staking ', A, 60n);
    currency.setLock('testlock', A, 100n);
    expect(() => chain.run(() => hold(Loan, A, 41n))).toThrow('Token.FundsUnavailable');
    hold(Loan, A, 30n);
    currency.setLock('testlock', A, 0n);
    expect([chain.tryCall(A, pay(11n)), chain.tryCall(A, pay(10n))]).toEqual(['Token.Frozen', undefined]);
  });

  it('are out of the reach of unreserving', () => {
    const chain = start();
    hold(Loan, A, 30n);
    currency.reserve(A, 20n);
    expect(currency.unreserve(A, 5n)).toBe(5n);
    chain.call(ROOT, calls.forceUnreserve({ who: id(A), amount: 99n }));
    expect(funds(A)).toEqual([70n, 30n, 0n]);
  });

  it('burn whatever is frozen, up to the hold', () => {
    const chain = start();
    hold(Loan, A, 30n);
    hold(Bail, A, 20n);
    setFreeze(Savings, A, 100n);
    chain.takeEvents();
    expect([burnHeld(Loan, A, 99n), burnHeld(Loan, A, 1n)]).toEqual([30n, 0n]);
    expect([taken(chain), funds(A), currency.totalIssuance()]).toEqual([
      ['Slashed 30', 'Rescinded 30'],
      [50n, 20n, 100n],
      170n,
    ]);
    chain.checkInvariants();
  });

  it('burn an account away, unless something depends on it', () => {
    const chain = start();
    for (const who of [A, B]) {
      incProviders(who);
      hold(Loan, who, 100n);
      decProviders(who);
    }
    incConsumers(B);
    expect([burnHeld(Loan, A, 100n), burnHeld(Loan, B, 100n)]).toEqual([100n, 90n]);
    expect([System.storage.account.containsKey(A), funds(B)]).toEqual([false, [10n, 0n, 0n]]);
    chain.checkInvariants();
  });

  it('are released without minting, after a raw write has taken the reserve', () => {
    const chain = start();
    hold(Loan, A, 30n);
    System.storage.account.mutate(A, (old) => ({ ...old, data: { ...old.data, free: 90n, reserved: 10n } }));
    expect(() => chain.checkInvariants()).toThrow('has more held than reserved');
    release(Loan, A, 30n);
    expect(funds(A)).toEqual([100n, 0n, 0n]);
    chain.checkInvariants();
  });
});

describe('freezes', () => {
  it('overlap with each other and with locks', () => {
    const chain = start();
    setFreeze(Savings, A, 30n);
    currency.setLock('testlock', A, 40n);
    setFreeze(Vote, A, 35n);
    currency.setLock('testlock', A, 0n);
    setFreeze(Vote, A, 0n);
    expect([frozenAmount(Savings, A), frozenAmount(Vote, A), funds(A)]).toEqual([30n, 0n, [100n, 0n, 30n]]);
    setFreeze(Savings, A, 0n);
    expect(taken(chain)).toEqual(['Frozen 30', 'Locked 10', 'Unlocked 5', 'Thawed 5', 'Thawed 30']);
    expect([account(A).consumers, storage.freezes.containsKey(A)]).toEqual([0, false]);
  });

  it('take an account, and are as many as their reasons', () => {
    const chain = start();
    setFreeze(Savings, NOBODY, 0n);
    expect(() => chain.run(() => setFreeze(Savings, NOBODY, 1n))).toThrow('Balances.DeadAccount');
    expect(Balances.constants.maxFreezes).toBe(3);
  });
});

it('a negative amount or a wrong reason is refused', () => {
  const chain = start();
  for (const operation of [hold, release, burnHeld])
    expect(() => chain.run(() => operation(Loan, A, -1n))).toThrow('Arithmetic.Underflow');
  expect(() => chain.run(() => setFreeze(Savings, A, -1n))).toThrow('Arithmetic.Underflow');
  expect(() => RuntimeHoldReason.encode(Savings)).toThrow('Bank.Savings is not a HoldReason');
  expect(() => RuntimeHoldReason.decode(Uint8Array.of(7, 1))).toThrow('There is no HoldReason 1 in pallet 7');
  expect(() => declarePallet('Bad', { holdReasons: { loan: '' } })).toThrow('A reason of Bad');
});

it('an upgrade that strands a hold fails the storage check', () => {
  const chain = start();
  hold(Loan, A, 1n);
  expect(() => chain.upgrade([Balances.at(3), Bank.at(51)])).toThrow(/Balances's storage check failed/);
});

it('random operations keep the invariants, and no payment breaks into what is frozen', () => {
  const orFail = (operation) => (chain, which, amount) => {
    try {
      chain.run(() => operation(which, amount));
    } catch ({ message }) {
      expect(message).toMatch(/^(Token|Balances)\./);
    }
  };
  const operations = {
    hold: orFail((which, amount) => hold(which ? Loan : Bail, A, amount)),
    release: (_, which, amount) => release(which ? Loan : Bail, A, amount),
    burn: (_, which, amount) => burnHeld(which ? Loan : Bail, A, amount),
    freeze: orFail((which, amount) => setFreeze(which ? Savings : Vote, A, amount % 3n ? amount : 0n)),
    lock: orFail((which, amount) =>
      currency.setLock(which ? 'staking ' : 'testlock', A, amount % 3n && amount),
    ),
    reserve: orFail((_, amount) => currency.reserve(A, amount)),
    unreserve: (_, __, amount) => currency.unreserve(A, amount),
    mint: (_, __, amount) => currency.mint(A, amount),
    pay(chain, _, amount) {
      if (amount === 0n || chain.tryCall(A, pay(amount))) return;
      const [free, , frozen] = funds(A);
      expect(free + heldAmount(Loan, A) + heldAmount(Bail, A)).toBeGreaterThanOrEqual(frozen);
      expect(free).toBeGreaterThanOrEqual(currency.lockedAmount('staking ', A));
    },
  };
  const step = fc.tuple(fc.constantFrom(...Object.keys(operations)), fc.boolean(), fc.bigInt(0n, 70n));
  const plays = fc.property(fc.array(step, { minLength: 40, maxLength: 40 }), (steps) => {
    const chain = start();
    for (const [name, ...args] of steps) {
      operations[name](chain, ...args);
      chain.checkInvariants();
    }
  });
  fc.assert(plays, { ...fuzz(4, 30), endOnFailure: true });
});

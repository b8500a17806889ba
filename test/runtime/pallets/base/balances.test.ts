import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../../runtime/frame/testing/index.ts';
import { Balances, currency, System } from '../../../../runtime/pallets/index.ts';
import { fuzz } from '../../../support/fuzz.ts';

const { calls, storage } = Balances;
const [A, B, C] = ['A', 'B', 'C'].map(testAccount);
const U128_MAX = 2n ** 128n - 1n;
const id = (value) => ({ type: 'Id', value });
const pay = (to, value) => calls.transferAllowDeath({ dest: id(to), value });
const setBalance = (who, newFree) => calls.forceSetBalance({ who: id(who), newFree });
const account = (who) => System.storage.account.get(who);
const names = (chain) => chain.takeEvents().map(({ name }) => name);

function start(
  balances = [
    [A, 100],
    [B, 100],
  ],
  existentialDeposit = 10,
) {
  return testChain({ pallets: [Balances.at(3)], genesis: { balances: { existentialDeposit, balances } } });
}

describe('a transfer', () => {
  it('creates its recipient, and deletes a sender left with dust', () => {
    const chain = start();
    chain.call(A, pay(C, 95n));
    expect(names(chain)).toEqual(['KilledAccount', 'DustLost', 'NewAccount', 'Endowed', 'Transfer']);
    expect([System.storage.account.containsKey(A), account(C).providers, currency.totalIssuance()]).toEqual([
      false,
      1,
      195n,
    ]);
  });

  it("fails with Substrate's token errors", () => {
    const chain = start();
    const errors = [
      pay(B, 201n),
      pay(B, 101n),
      pay(C, 9n),
      calls.transferKeepAlive({ dest: id(B), value: 91n }),
    ];
    expect(errors.map((call) => chain.tryCall(A, call))).toEqual([
      'Arithmetic.Underflow',
      'Token.FundsUnavailable',
      'Token.BelowMinimum',
      'Token.NotExpendable',
    ]);
    currency.setLock('testlock', A, 40n);
    expect([chain.tryCall(A, pay(B, 61n)), chain.tryCall(A, pay(B, 60n))]).toEqual([
      'Token.Frozen',
      undefined,
    ]);
    currency.reserve(B, 1n);
    expect(chain.tryCall(B, pay(A, 150n))).toBe('Token.Frozen');
  });

  it('to oneself, or of nothing, changes nothing', () => {
    const chain = start();
    for (const call of [pay(A, 100n), pay(C, 0n)]) chain.call(A, call);
    expect([currency.freeBalance(A), System.storage.account.containsKey(C)]).toEqual([100n, false]);
  });

  it('of all leaves the deposit, the lock or nothing', () => {
    const left = (keepAlive, lock) => {
      const chain = start();
      currency.setLock('testlock', A, lock);
      chain.call(A, calls.transferAll({ dest: id(B), keepAlive }));
      return currency.freeBalance(A);
    };
    expect([left(true, 0n), left(false, 0n), left(false, 30n), left(false, 3n)]).toEqual([10n, 0n, 30n, 10n]);
  });
});

describe('locks and reserves', () => {
  it('overlap, and share one consumer', () => {
    const chain = start();
    currency.setLock('first   ', A, 30n);
    currency.setLock('second  ', A, 50n);
    currency.reserve(A, 5n);
    currency.setLock('second  ', A, 0n);
    expect(chain.takeEvents().map(({ name, fields }) => [name, fields.amount])).toEqual([
      ['Locked', 30n],
      ['Locked', 20n],
      ['Reserved', 5n],
      ['Unlocked', 20n],
    ]);
    expect([account(A).consumers, account(A).data.frozen, [...currency.lockHolders('first   ')]]).toEqual([
      1,
      30n,
      [A],
    ]);
    currency.setLock('first   ', A, 0n);
    expect([currency.unreserve(A, 99n), account(A).consumers, storage.locks.containsKey(A)]).toEqual([
      5n,
      0,
      false,
    ]);
  });

  it('never let a reserve stand in for locked tokens', () => {
    const chain = start();
    currency.reserve(A, 20n);
    currency.setLock('testlock', A, 70n);
    expect([currency.canReserve(A, 10n), currency.canReserve(A, 11n), chain.tryCall(A, pay(B, 11n))]).toEqual(
      [true, false, 'Token.Frozen'],
    );
    expect(() => chain.run(() => currency.reserve(A, 11n))).toThrow('Balances.LiquidityRestrictions');
    expect(() => chain.run(() => currency.reserve(B, 91n))).toThrow('Balances.InsufficientBalance');
  });

  it('take an account, and are bounded', () => {
    const chain = start();
    expect(() => chain.run(() => currency.setLock('testlock', C, 1n))).toThrow('Balances.DeadAccount');
    for (let i = 0; i < 50; i++) currency.setLock(String(i).padEnd(8), A, 1n);
    expect(() => chain.run(() => currency.setLock('one more', A, 1n))).toThrow('Balances.TooManyFreezes');
  });
});

it('a slash passes locks but not the deposit, and minting keeps to its rules', () => {
  const chain = start();
  currency.setLock('testlock', A, 100n);
  expect([currency.slash(A, 500n), currency.slash(C, 5n)]).toEqual([90n, 0n]);
  const minted = [
    currency.mint(C, 9n),
    currency.mintIntoExisting(C, 10n),
    currency.mint(A, U128_MAX - 50n),
    currency.mint(C, 10n),
    currency.mintIntoExisting(C, 1n),
  ];
  expect([minted, currency.totalIssuance()]).toEqual([[false, false, false, true, true], 121n]);
  chain.checkInvariants();
});

it('no pallet can reverse an operation with a negative amount', () => {
  const chain = start();
  const reversals = [
    () => currency.transfer(A, B, -1n, 'KeepAlive'),
    () => currency.reserve(A, -1n),
    () => currency.unreserve(A, -1n),
    () => currency.slash(A, -1n),
    () => currency.setLock('testlock', A, -1n),
  ];
  for (const reverse of reversals) expect(() => chain.run(reverse)).toThrow('Arithmetic.Underflow');
  expect(currency.mint(A, -1n)).toBe(false);
});

describe('Root', () => {
  it('alone sets, moves and frees balances', () => {
    const chain = start();
    currency.reserve(B, 30n);
    const forced = [
      setBalance(C, 40n),
      calls.forceTransfer({ source: id(C), dest: id(B), value: 15n }),
      calls.forceUnreserve({ who: id(B), amount: 20n }),
      setBalance(A, 9n),
    ];
    for (const call of forced)
      expect([chain.tryCall(A, call), chain.tryCall(ROOT, call)]).toEqual(['BadOrigin', undefined]);
    expect([[A, B, C].map(currency.freeBalance), currency.totalIssuance()]).toEqual([[0n, 105n, 25n], 140n]);
    expect([setBalance(B, 0n), setBalance(A, U128_MAX)].map((call) => chain.tryCall(ROOT, call))).toEqual([
      'ConsumerRemaining',
      'Arithmetic.Overflow',
    ]);
  });

  it('corrects the total issuance', () => {
    const chain = start();
    const adjust = (direction, delta) =>
      chain.tryCall(ROOT, calls.forceAdjustTotalIssuance({ direction, delta }));
    storage.inactiveIssuance.put(150n);
    expect([adjust('Increase', 0n), adjust('Decrease', 51n)]).toEqual([
      'Balances.DeltaZero',
      'Balances.IssuanceDeactivated',
    ]);
    storage.totalIssuance.put(170n);
    const gap = /: The total issuance less the sum of the balances is -30$/;
    expect(() => chain.checkInvariants()).toThrow(gap);
    currency.mint(A, 5n);
    expect(() => chain.checkInvariants()).toThrow(gap);
    expect(adjust('Increase', 30n)).toBeUndefined();
  });
});

it('burning lowers the issuance', () => {
  const chain = start();
  const burn = (value, keepAlive) => chain.tryCall(A, calls.burn({ value, keepAlive }));
  expect([burn(91n, true), burn(91n, false), currency.totalIssuance()]).toEqual([
    'Token.FundsUnavailable',
    undefined,
    100n,
  ]);
});

it('an account written straight to storage gets its references and flags', () => {
  const chain = start();
  System.storage.account.mutate(B, (stored) => ({
    ...stored,
    providers: 0,
    data: { ...stored.data, flags: 0n },
  }));
  const upgrade = calls.upgradeAccounts({ who: [B] });
  expect([chain.call(A, upgrade).paysFee, chain.call(A, upgrade).paysFee]).toEqual([false, true]);
  expect(account(B)).toMatchObject({ providers: 1, data: { flags: 1n << 127n } });
});

it.each([
  [[[A, 9]], 10, /balances\.balances\[0\].*below the existential deposit/],
  [
    [
      [A, 10],
      [A, 10],
    ],
    10,
    /balances\[1\].*twice/,
  ],
  [
    [
      [A, U128_MAX],
      [B, 10],
    ],
    10,
    /balances\[1\].*128 bits/,
  ],
  [[], 0, /balances\.existentialDeposit/],
])('bad genesis %# is refused by its path', (balances, deposit, message) => {
  expect(() => start(balances, deposit)).toThrow(message);
});

it('random operations keep the invariants, and leave no account in dust', () => {
  const who = fc.constantFrom(A, B, C);
  const operations = {
    pay: (chain, from, to, amount) => chain.tryCall(from, pay(to, amount)),
    all: (chain, from, to) => chain.tryCall(from, calls.transferAll({ dest: id(to), keepAlive: false })),
    set: (chain, from, _, amount) => chain.tryCall(ROOT, setBalance(from, amount)),
    burn: (chain, from, _, value) => chain.tryCall(from, calls.burn({ value, keepAlive: false })),
    reserve: (_, from, __, amount) => currency.canReserve(from, amount) && currency.reserve(from, amount),
    unreserve: (_, from, __, amount) => currency.unreserve(from, amount),
    lock: (_, from, __, amount) =>
      account(from).providers && currency.setLock('testlock', from, amount % 3n ? amount : 0n),
    slash: (_, from, __, amount) => currency.slash(from, amount),
    mint: (_, from, __, amount) => currency.mint(from, amount),
  };
  const step = fc.tuple(fc.constantFrom(...Object.keys(operations)), who, who, fc.bigInt(0n, 110n));
  const plays = fc.property(fc.array(step, { minLength: 40, maxLength: 40 }), (steps) => {
    const chain = start();
    for (const [name, ...args] of steps) {
      operations[name](chain, ...args);
      chain.checkInvariants();
      for (const { data } of System.storage.account.iterValues())
        expect(data.free).toBeGreaterThanOrEqual(10n);
    }
  });
  fc.assert(plays, { ...fuzz(4, 30), endOnFailure: true });
});

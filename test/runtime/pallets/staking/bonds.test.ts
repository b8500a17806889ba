import { describe, expect, test } from 'vitest';
import { A, id, N, ROOT, STAKED, STASH, stakingChain, storage, X, Y } from './chain.ts';

describe('bond', () => {
  test('locks the stake, and nothing can then be spent below it', () => {
    const chain = stakingChain();
    expect(chain.send(X, 'bond', { value: 9000n, payee: STASH })).toEqual(['Bonded X 9000']);
    expect(chain.ledger(X)).toBe('9000 = 9000');
    expect(storage.payee.get(X)).toEqual(STASH);
    expect(chain.transfer(X, Y, 1001n)).toMatch(/^Token\./);
    expect(chain.transfer(X, Y, 1000n)).toBeUndefined();
  });

  test('takes at most the free balance, and at least the existential deposit', () => {
    const chain = stakingChain();
    expect(chain.fails(X, 'bond', { value: 9n, payee: STAKED })).toBe('InsufficientBond');
    expect(chain.send(X, 'bond', { value: 10n, payee: STAKED })).toEqual(['Bonded X 10']);
    expect(chain.send(Y, 'bond', { value: 2n ** 128n - 1n, payee: STAKED })).toEqual(['Bonded Y 10000']);
  });

  test('refuses a stash or a controller, before it looks at the amount', () => {
    const chain = stakingChain();
    chain.send(X, 'bondWithController', { controller: id(Y), value: 100n, payee: STAKED });
    expect(chain.fails(X, 'bond', { value: 0n, payee: STAKED })).toBe('AlreadyBonded');
    expect(chain.fails(Y, 'bond', { value: 0n, payee: STAKED })).toBe('AlreadyPaired');
  });

  test('bond_extra adds what is free, and reports even nothing', () => {
    const chain = stakingChain();
    expect(chain.fails(X, 'bondExtra', { maxAdditional: 1n })).toBe('NotStash');
    chain.send(N, 'unbond', { value: 100n });
    expect(chain.send(N, 'bondExtra', { maxAdditional: 50n })).toEqual(['Bonded N 50']);
    expect(chain.send(N, 'bondExtra', { maxAdditional: 99_999n })).toEqual(['Bonded N 9450']);
    expect(chain.send(N, 'bondExtra', { maxAdditional: 1n })).toEqual(['Bonded N 0']);
    expect(chain.ledger(N)).toBe('10000 = 9900 + 100@3');
  });

  test('neither bond_extra nor rebond may leave dust active', () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 500n });
    expect(chain.fails(N, 'bondExtra', { maxAdditional: 9n })).toBe('InsufficientBond');
    expect(chain.fails(N, 'rebond', { value: 9n })).toBe('InsufficientBond');
  });
});

describe('unbond', () => {
  test('makes one chunk for each current era, and nothing of 0', () => {
    const chain = stakingChain();
    expect(chain.fails(X, 'unbond', { value: 1n })).toBe('NotController');
    expect(chain.send(N, 'unbond', { value: 0n })).toEqual([]);
    expect(chain.send(N, 'unbond', { value: 100n })).toEqual(['Unbonded N 100']);
    chain.send(N, 'unbond', { value: 1n });
    chain.toSession(2);
    chain.send(N, 'unbond', { value: 50n });
    expect(chain.ledger(N)).toBe('500 = 349 + 101@3 + 50@4');
  });

  test('takes the dust with it, and never chills', () => {
    const chain = stakingChain();
    expect(chain.send(N, 'unbond', { value: 490n })).toEqual(['Unbonded N 490']);
    expect(chain.send(N, 'unbond', { value: 1n })).toEqual(['Unbonded N 10']);
    expect(storage.nominators.containsKey(N)).toBe(true);
  });

  test("keeps the role's minimum until the stash has chilled", () => {
    const chain = stakingChain({ minNominatorBond: 400, minValidatorBond: 900 });
    expect(chain.fails(N, 'unbond', { value: 101n })).toBe('InsufficientBond');
    expect(chain.fails(A, 'unbond', { value: 101n })).toBe('InsufficientBond');
    chain.send(N, 'unbond', { value: 100n });
    chain.send(N, 'chill');
    expect(chain.send(N, 'unbond', { value: 9999n })).toEqual(['Unbonded N 400']);
  });

  test('with all chunks in use it withdraws first, and fails if none has matured', () => {
    const chain = stakingChain({ maxUnlockingChunks: 2 });
    chain.send(N, 'unbond', { value: 10n });
    chain.toEra(1);
    chain.send(N, 'unbond', { value: 20n });
    expect(chain.fails(N, 'unbond', { value: 0n })).toBe('NoMoreChunks');
    chain.toEra(3);
    expect(chain.send(N, 'unbond', { value: 30n })).toEqual(['Withdrawn N 10', 'Unbonded N 30']);
    expect(chain.ledger(N)).toBe('490 = 440 + 20@4 + 30@6');
  });

  test('rebond takes the newest chunks first', () => {
    const chain = stakingChain();
    expect(chain.fails(N, 'rebond', { value: 1n })).toBe('NoUnlockChunk');
    chain.send(N, 'unbond', { value: 100n });
    chain.toEra(1);
    chain.send(N, 'unbond', { value: 50n });
    expect(chain.send(N, 'rebond', { value: 70n })).toEqual(['Bonded N 70']);
    expect(chain.ledger(N)).toBe('500 = 420 + 80@3');
    expect(chain.send(N, 'rebond', { value: 999n })).toEqual(['Bonded N 80']);
  });
});

describe('withdraw_unbonded', () => {
  test('waits for the active era, not the current one', () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 100n });
    chain.toSession(8);
    expect(storage.currentEra.get()).toBe(3);
    expect(chain.withdraw(N)).toEqual([]);
    chain.toEra(3);
    expect(chain.withdraw(N)).toEqual(['Withdrawn N 100']);
    expect(chain.ledger(N)).toBe('400 = 400');
  });

  test('ends an empty bond, with its role, and the account can bond anew', () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 500n });
    chain.toEra(3);
    expect(chain.withdraw(N)).toEqual(['StakerRemoved N', 'Withdrawn N 500']);
    expect(storage.nominators.count()).toBe(0);
    expect(chain.send(N, 'bond', { value: 20n, payee: STASH })).toEqual(['Bonded N 20']);
  });
});

describe('controllers', () => {
  const paired = (payee = STAKED, settings = {}) => {
    const chain = stakingChain(settings);
    chain.send(X, 'bondWithController', { controller: id(Y), value: 100n, payee });
    return chain;
  };

  test('the controller steers the bond, and the stash adds to it', () => {
    const chain = paired();
    expect(chain.fails(X, 'unbond', { value: 1n })).toBe('NotController');
    expect(chain.fails(Y, 'bondExtra', { maxAdditional: 1n })).toBe('NotStash');
    expect(chain.send(Y, 'unbond', { value: 1n })).toEqual(['Unbonded X 1']);
    expect(chain.send(X, 'bondExtra', { maxAdditional: 1n })).toEqual(['Bonded X 1']);
  });

  test('a controller is neither a stash nor in use', () => {
    const chain = stakingChain();
    const bondWith = (controller) =>
      chain.fails(X, 'bondWithController', { controller, value: 0n, payee: STAKED });
    chain.send(N, 'setControllerTo', { controller: id(Y) });
    expect([id(N), id(Y)].map(bondWith)).toEqual(['AlreadyPaired', 'AlreadyPaired']);
    expect(bondWith({ type: 'Raw', value: X })).toBe('CannotLookup');
    expect(bondWith(id(X))).toBe('InsufficientBond');
    expect(chain.fails(A, 'setControllerTo', { controller: id(N) })).toBe('AlreadyPaired');
    expect(chain.fails(A, 'setControllerTo', { controller: id(Y) })).toBe('AlreadyPaired');
  });

  test.each([
    ['setController', {}],
    ['setControllerTo', { controller: id(X) }],
  ])('%s hands the bond back to the stash, once', (name, args) => {
    const chain = paired();
    expect(chain.fails(Y, name, args)).toBe('NotStash');
    chain.send(X, name, args);
    expect(storage.bonded.get(X)).toEqual(X);
    expect(chain.fails(X, name, args)).toBe('AlreadyPaired');
  });

  test('the payee Controller cannot be set, and anyone may replace it for free', () => {
    const chain = paired({ type: 'Controller' });
    expect(chain.fails(Y, 'setPayee', { payee: { type: 'Controller' } })).toBe('ControllerDeprecated');
    expect(chain.outcome(A, 'updatePayee', { controller: Y }).paysFee).toBe(false);
    expect(storage.payee.get(X)).toEqual({ type: 'Account', value: Y });
    expect(chain.fails(A, 'updatePayee', { controller: Y })).toBe('NotController');
    chain.send(Y, 'setPayee', { payee: STASH });
    expect(storage.payee.get(X)).toEqual(STASH);
  });

  test('a batch passes over strangers, stashes and the payee Controller', () => {
    const chain = paired({ type: 'Controller' }, { maxControllersInDeprecationBatch: 3 });
    const deprecate = (...controllers) => chain.send(ROOT, 'deprecateControllerBatch', { controllers });
    expect(deprecate(X, A, Y)).toEqual(['ControllerBatchDeprecated 0']);
    expect(storage.bonded.get(X)).toEqual(Y);
    chain.send(Y, 'setPayee', { payee: STASH });
    expect(deprecate(Y, Y)).toEqual(['ControllerBatchDeprecated 0']);
    expect(storage.bonded.get(X)).toEqual(X);
    expect(() => deprecate(A, A, A, A)).toThrow('exceed the bound of 3');
  });

  test('a stash that controls another ledger cannot take its own back', () => {
    const chain = paired();
    chain.broken(() => {
      storage.ledger.insert(X, storage.ledger.take(N));
      storage.bonded.insert(N, X);
      expect(chain.fails(X, 'setController')).toBe('BadState');
      expect(chain.send(ROOT, 'deprecateControllerBatch', { controllers: [Y, X] })).toEqual([
        'ControllerBatchDeprecated 1',
      ]);
    });
  });
});

describe('removing a stash', () => {
  test('Root unlocks everything at once', () => {
    const chain = stakingChain();
    expect(chain.fails(ROOT, 'forceUnstake', { stash: X, numSlashingSpans: 0 })).toBe('NotStash');
    expect(chain.send(ROOT, 'forceUnstake', { stash: A, numSlashingSpans: 7 })).toEqual(['StakerRemoved A']);
    expect(chain.transfer(A, X, 9990n)).toBeUndefined();
  });

  test('raising the minimum bond lets nobody reap an active stash', () => {
    const chain = stakingChain();
    chain.configure({ minNominatorBond: 5000n, minValidatorBond: 5000n });
    expect(chain.fails(X, 'reapStash', { stash: N, numSlashingSpans: 0 })).toBe('FundedTarget');
    expect(chain.withdraw(N)).toEqual([]);
    expect(chain.ledger(N)).toBe('500 = 500');
  });

  test('a stash slashed to nothing is reaped for free, with its spans', () => {
    const chain = stakingChain({ slashDeferDuration: 0 });
    chain.offend(A, 100);
    expect(chain.outcome(X, 'reapStash', { stash: N, numSlashingSpans: 0 }).paysFee).toBe(false);
    expect([storage.bonded.get(N), storage.slashingSpans.get(N)]).toEqual([undefined, undefined]);
  });
});

describe('mending a ledger', () => {
  const restore = (stash, rest = {}) => ['restoreLedger', { stash, ...rest }];

  test('withdraw_overstake cuts the active stake first, then the newest chunks', () => {
    const chain = stakingChain();
    chain.send(N, 'unbond', { value: 200n });
    chain.toEra(1);
    chain.send(N, 'unbond', { value: 100n });
    chain.broken(() => {
      chain.setBalance(N, 500n);
      expect(chain.fails(X, 'withdrawOverstake', { stash: N })).toBe('BoundNotMet');
      chain.setBalance(N, 150n);
      expect(chain.send(X, 'withdrawOverstake', { stash: N })).toEqual(['Withdrawn N 350']);
    });
    expect(chain.ledger(N)).toBe('150 = 0 + 150@3');
  });

  test('migrate_currency locks an imported ledger, as far as the balance goes', () => {
    const chain = stakingChain();
    expect(chain.fails(X, 'migrateCurrency', { stash: N })).toBe('AlreadyMigrated');
    chain.broken(() => {
      chain.setLock(N, 0n);
      chain.setBalance(N, 320n);
      expect(chain.outcome(X, 'migrateCurrency', { stash: N }).paysFee).toBe(false);
    });
    expect(chain.taken()).toEqual(['CurrencyMigrated N 180']);
    expect(chain.ledger(N)).toBe('320 = 320');
  });

  test('restore_ledger leaves a sound ledger alone, and removes a stray lock', () => {
    const chain = stakingChain();
    expect(chain.fails(ROOT, ...restore(N, { maybeTotal: 50n }))).toBe('CannotRestoreLedger');
    expect(chain.fails(ROOT, ...restore(X))).toBe('CannotRestoreLedger');
    chain.setLock(X, 77n);
    chain.send(ROOT, ...restore(X));
    expect(chain.transfer(X, Y, 9990n)).toBeUndefined();
  });

  test('a lost ledger comes back from the lock, with a payee', () => {
    const chain = stakingChain();
    chain.broken(() => {
      storage.ledger.remove(N);
      storage.payee.remove(N);
      expect(chain.fails(N, 'bondExtra', { maxAdditional: 1n })).toBe('NotController');
      chain.send(ROOT, ...restore(N));
    });
    expect([chain.ledger(N), storage.payee.get(N)]).toEqual(['500 = 500', STAKED]);
  });

  test("a stash that points at another's ledger is refused until restored, and the other is unharmed", () => {
    const chain = stakingChain();
    chain.broken(() => {
      storage.bonded.insert(N, A);
      expect(chain.fails(N, 'bondExtra', { maxAdditional: 1n })).toBe('BadState');
      expect(chain.fails(N, 'chill')).toBe('BadState');
      chain.send(ROOT, ...restore(N));
    });
    expect([chain.ledger(N), chain.ledger(A)]).toEqual(['500 = 500', '1000 = 1000']);
  });

  test('restored to a new controller, a stash keeps no ledger under its own key', () => {
    const chain = stakingChain();
    chain.broken(() => {
      storage.bonded.insert(N, A);
      chain.send(ROOT, ...restore(N, { maybeController: Y, maybeTotal: 200n }));
    });
    chain.toEra(1);
    expect(storage.erasStakers.get([1, A]).others).toEqual([{ who: N, value: 200n }]);
  });

  test('the values given must make a sound ledger', () => {
    const chain = stakingChain({ maxUnlockingChunks: 2 });
    const chunks = (...rows) => ({ maybeUnlocking: rows.map(([value, era]) => ({ value, era })) });
    chain.send(A, 'setControllerTo', { controller: id(Y) });
    chain.broken(() => {
      chain.setLock(N, 300n);
      const unsound = [
        { maybeTotal: 0n },
        { maybeController: A },
        { maybeController: Y },
        chunks([301n, 1]),
        chunks([0n, 1]),
        chunks([1n, 2], [1n, 2]),
        chunks([1n, 1], [1n, 2], [1n, 3]),
      ];
      for (const values of unsound)
        expect(chain.fails(ROOT, ...restore(N, values))).toBe('CannotRestoreLedger');
      chain.send(ROOT, ...restore(N, { maybeController: X, maybeTotal: 99_999n, ...chunks([40n, 9]) }));
    });
    chain.send(X, 'unbond', { value: 5n });
    expect(chain.ledger(N)).toBe('10000 = 9955 + 5@3 + 40@9');
  });
});

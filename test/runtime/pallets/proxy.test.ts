import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { pairFromSuri } from '../../../primitives/crypto/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { dispatchInfo, ROOT, RuntimeCall, toHex } from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import { zeroOf } from '../../../runtime/frame/zero.ts';
import {
  Balances,
  currency,
  defaultProxyTypes,
  Identity,
  loamRuntime,
  ProxyPallet,
  reserves,
  Sudo,
  System,
  Utility,
} from '../../../runtime/pallets/index.ts';
import { allows } from '../../../runtime/pallets/proxy/filter.ts';
import { weights } from '../../../runtime/pallets/proxy/weights.ts';
import { fuzz } from '../../support/fuzz.ts';

const { calls, storage } = ProxyPallet;
const alice = pairFromSuri('sr25519', '//Alice').accountId;
const [bob, carol, poor] = ['bob', 'carol', 'poor'].map(testAccount);
const TYPES = ['Any', 'NonTransfer', 'Staking', 'Oracle', 'CancelProxy'];
const id = (value) => ({ type: 'Id', value });
const remark = System.calls.remark({ remark: Uint8Array.of(1) });
const pay = (to) => Balances.calls.transferKeepAlive({ dest: id(to), value: 1n });
const PRICES = {
  proxyDepositBase: 100n,
  proxyDepositFactor: 10n,
  announcementDepositBase: 50n,
  announcementDepositFactor: 5n,
};

function palletsWith(parameters) {
  const proxy = {
    ...ProxyPallet.at(14, { currency }),
    defaults: { ...PRICES, maxProxies: 3, maxPending: 3, ...parameters },
  };
  return [Balances.at(3), Utility.at(12), Sudo.at(13), proxy];
}

function start() {
  const balances = [...[alice, bob, carol].map((who) => [who, 1000]), [poor, 100]];
  return testChain({
    pallets: palletsWith({}),
    genesis: { balances: { existentialDeposit: 1, balances }, sudo: { key: alice } },
  });
}

const add = (delegate, proxyType = 'Any', delay = 0) =>
  calls.addProxy({ delegate: id(delegate), proxyType, delay });
const remove = (delegate, proxyType = 'Any', delay = 0) =>
  calls.removeProxy({ delegate: id(delegate), proxyType, delay });
const via = (real, call, forceProxyType = undefined) => calls.proxy({ real: id(real), forceProxyType, call });
const hashOf = (call) => blake2_256(RuntimeCall.encode(call));
const announce = (real, call) => calls.announce({ real: id(real), callHash: hashOf(call) });
const announced = (delegate, real, call) =>
  calls.proxyAnnounced({ delegate: id(delegate), real: id(real), forceProxyType: undefined, call });
const reserved = (who) => currency.reservedBalance(who);

/** Whether the proxied call succeeded; the outer one must. */
function ran(chain, sender, call) {
  chain.call(sender, call);
  return chain.takeEvents(ProxyPallet).at(-1).fields.result.ok;
}

describe('the list of proxies', () => {
  it('stays sorted, and its deposit follows its length', () => {
    const chain = start();
    for (const call of [add(bob, 'Staking', 2), add(bob, 'Staking', 1), add(bob, 'NonTransfer', 9)])
      chain.call(alice, call);
    const [list, deposit] = storage.proxies.get(alice);
    expect([list.map(({ delay }) => delay), deposit, reserved(alice)]).toEqual([[9, 1, 2], 130n, 130n]);
    chain.call(alice, remove(bob, 'Staking', 1));
    expect(chain.events(ProxyPallet).at(-1)).toMatchObject({
      name: 'ProxyRemoved',
      fields: { delegator: alice, delegatee: bob, proxyType: 'Staking', delay: 1 },
    });
    expect(reserved(alice)).toBe(120n);
    chain.call(alice, calls.removeProxies());
    chain.call(alice, calls.removeProxies());
    expect([reserved(alice), storage.proxies.containsKey(alice)]).toEqual([0n, false]);
  });

  it('refuses bad changes', () => {
    const chain = start();
    for (const delay of [0, 1, 2]) chain.call(alice, add(bob, 'Any', delay));
    expect(
      [add(alice), add(bob), add(carol), remove(bob, 'Staking')].map((call) => chain.tryCall(alice, call)),
    ).toEqual(['Proxy.NoSelfProxy', 'Proxy.Duplicate', 'Proxy.TooMany', 'Proxy.NotFound']);
    expect(chain.tryCall(poor, add(bob))).toBe('Balances.InsufficientBalance');
    expect(chain.tryCall(ROOT, add(bob))).toBe('BadOrigin');
    expect(
      chain.tryCall(
        bob,
        calls.addProxy({ delegate: { type: 'Index', value: 1 }, proxyType: 'Any', delay: 0 }),
      ),
    ).toBe('CannotLookup');
  });

  it('is searched only as far as the first match', () => {
    const chain = start();
    for (const call of [add(bob, 'Any', 5), add(bob, 'NonTransfer')]) chain.call(alice, call);
    expect(chain.tryCall(bob, via(alice, remark))).toBe('Proxy.Unannounced');
    expect(chain.tryCall(bob, via(alice, remark, 'Staking'))).toBe('Proxy.NotProxy');
    expect(ran(chain, bob, via(alice, remark, 'NonTransfer'))).toBe(true);
  });
});

describe('the filter', () => {
  const FEED_PAYOUTS = /withdrawPayment|withdrawFunds|transferAdmin|transferPalletAdmin|transferOwnership/;
  const expected = {
    Any: /./,
    Staking: /^(Staking|Session|VoterList)\./,
    Oracle: /^ChainlinkFeed\.submit$/,
    CancelProxy: /^Proxy\.rejectAnnouncement$/,
    NonTransfer:
      /^(Staking|Session|VoterList|System|ChainlinkFeed)\.|^Proxy\.(addProxy|removeProxy|createPure|anonymous|removeAnnouncement|rejectAnnouncement|pokeDeposit)$|^Identity\.(?!addSub|setSubs|requestJudgement|setAccountId|addRegistrar|killIdentity)/,
  };

  it.each(TYPES)('of %s judges every call of the runtime', (type) => {
    testChain({ pallets: [...palletsWith({}), Identity.at(20, { currency, reserves })] });
    const names = loamRuntime.pallets.flatMap(({ pallet }) =>
      Object.keys(pallet.calls ?? {}).map((name) => `${pallet.name}.${name}`),
    );
    const allowed = names.filter((full) => {
      const [pallet, name] = full.split('.');
      return allows(defaultProxyTypes, type, { pallet, name, args: { proxyType: 'Oracle' } });
    });
    const passesOn = /^Utility\.(batch|batchAll|forceBatch|asDerivative)$/;
    expect(allowed).toEqual(
      names.filter(
        (name) =>
          passesOn.test(name) || (expected[type].test(name) && (type === 'Any' || !FEED_PAYOUTS.test(name))),
      ),
    );
  });

  it('lets no proxy give or take more than it has', () => {
    for (const change of [add, remove]) {
      const reach = (type) => TYPES.filter((other) => allows(defaultProxyTypes, type, change(bob, other)));
      expect(TYPES.map(reach)).toEqual([TYPES, TYPES.slice(1), [], [], []]);
    }
  });

  it('stops a batch at the refused call, undoes a batch_all, and is passed over by force_batch', () => {
    const chain = start();
    chain.call(alice, add(bob, 'NonTransfer'));
    const noted = System.calls.remarkWithEvent({ remark: Uint8Array.of(1) });
    const outcomes = ['batch', 'batchAll', 'forceBatch'].map((kind) => {
      chain.takeEvents();
      chain.call(bob, via(alice, Utility.calls[kind]({ calls: [noted, pay(bob), noted] })));
      return [chain.events(System).length, chain.events(ProxyPallet)[0].fields.result.ok];
    });
    expect(outcomes).toEqual([
      [1, true],
      [0, false],
      [2, true],
    ]);
    expect(currency.freeBalance(bob)).toBe(1000n);
  });

  it('gives Root to an Any proxy of the sudo key, and to no other', () => {
    const chain = start();
    for (const call of [add(bob), add(carol, 'NonTransfer')]) chain.call(alice, call);
    const sudo = via(alice, Sudo.calls.sudo({ call: remark }));
    expect([ran(chain, bob, sudo), ran(chain, carol, sudo)]).toEqual([true, false]);
  });

  it('starts anew in a nested proxy call', () => {
    const chain = start();
    chain.call(alice, add(bob, 'Staking'));
    chain.call(bob, add(carol));
    chain.call(carol, via(bob, via(alice, pay(carol))));
    expect(
      chain
        .events(ProxyPallet)
        .slice(-2)
        .map(({ fields }) => fields.result.ok),
    ).toEqual([false, true]);
  });
});

describe('a pure account', () => {
  const create = calls.createPure({ proxyType: 'Any', delay: 0, index: 0 });
  const killArgs = { proxyType: 'Any', index: 0, height: 1, extIndex: 0 };

  it('has the address that Substrate gives it', () => {
    const chain = start();
    chain.runToBlock(5);
    chain.host.storageSet(Buffer.from(':extrinsic_index'), Uint8Array.of(1, 0, 0, 0));
    const staking = (delay) => calls.createPure({ proxyType: 'Staking', delay, index: 7 });
    chain.call(alice, staking(0));
    expect(toHex(chain.events(ProxyPallet)[0].fields.pure)).toBe(
      '0x6a6d49053a470b6d331d715fbaa7111e27ce35ad97d0d2ca7fd552f8dad1fe0e',
    );
    expect(chain.tryCall(alice, staking(1))).toBe('Proxy.Duplicate');
  });

  it('returns each part of its deposit to whoever paid it, under either name', () => {
    const chain = start();
    chain.call(alice, add(carol));
    chain.call(alice, create);
    const { pure } = chain.takeEvents(ProxyPallet).at(-1).fields;
    chain.call(alice, Balances.calls.transferKeepAlive({ dest: id(pure), value: 50n }));
    chain.call(alice, via(pure, add(bob)));
    expect([reserved(alice), reserved(pure)]).toEqual([220n, 10n]);

    const kill = calls.killAnonymous({ spawner: alice, ...killArgs });
    expect(chain.tryCall(alice, kill)).toBe('Proxy.NoPermission');
    expect(ran(chain, bob, via(pure, kill))).toBe(true);
    expect([reserved(alice), reserved(pure), currency.freeBalance(pure)]).toEqual([110n, 0n, 50n]);
  });
});

describe('announcements', () => {
  it('run once their delay has passed, and are used up even by a call that fails', () => {
    const chain = start();
    chain.call(alice, add(bob, 'Staking', 2));
    chain.call(bob, announce(alice, pay(bob)));
    chain.call(bob, announce(alice, pay(bob)));
    chain.runToBlock(2);
    chain.call(bob, announce(alice, pay(bob)));
    expect([reserved(bob), chain.tryCall(bob, announce(alice, remark))]).toEqual([65n, 'Proxy.TooMany']);
    expect(chain.tryCall(carol, announced(bob, alice, pay(bob)))).toBe('Proxy.Unannounced');
    chain.runToBlock(3);
    expect(chain.tryCall(carol, announced(bob, alice, remark))).toBe('Proxy.Unannounced');
    expect(ran(chain, carol, announced(bob, alice, pay(bob)))).toBe(false);
    expect(storage.announcements.get(bob)).toEqual([
      [{ real: alice, callHash: hashOf(pay(bob)), height: 2 }],
      55n,
    ]);
  });

  it('weigh each byte at every level that hashes it, and are not encoded again for that', () => {
    const chain = start();
    const long = System.calls.remark({ remark: new Uint8Array(1000) });
    const inner = announced(bob, alice, long);
    const built = announced(bob, alice, inner);
    const hashed = BigInt(RuntimeCall.encode(long).length + RuntimeCall.encode(inner).length);
    const { base, perByte } = weights.proxyAnnounced;
    const expected = dispatchInfo(long).weight + 2n * base + hashed * perByte;
    expect(dispatchInfo(built).weight).toBe(expected);

    chain.call(alice, add(bob));
    for (const call of [long, inner]) chain.call(bob, announce(alice, call));
    const encode = vi.spyOn(RuntimeCall, 'encode');
    expect(chain.call(carol, built).weight).toBe(expected);
    expect([encode.mock.calls.length, storage.announcements.containsKey(bob)]).toEqual([0, false]);
    encode.mockRestore();
  });

  it('take a proxy to make, and are rejected by the account alone or its CancelProxy', () => {
    const chain = start();
    expect(chain.tryCall(bob, announce(alice, remark))).toBe('Proxy.NotProxy');
    for (const call of [add(bob, 'Any', 2), add(carol, 'CancelProxy')]) chain.call(alice, call);
    chain.call(bob, announce(alice, remark));
    const reject = calls.rejectAnnouncement({ delegate: id(bob), callHash: hashOf(remark) });
    expect(chain.tryCall(carol, reject)).toBe('Proxy.NotFound');
    expect([ran(chain, carol, via(alice, reject)), reserved(bob)]).toEqual([true, 0n]);
  });
});

it('poke_deposit follows new prices, and is free only then', () => {
  const chain = start();
  chain.call(alice, add(bob));
  chain.call(bob, add(alice));
  chain.call(bob, announce(alice, remark));
  expect(chain.call(bob, calls.pokeDeposit()).paysFee).toBe(true);
  chain.upgrade(palletsWith({ proxyDepositBase: 200n, announcementDepositBase: 20n }));
  expect(chain.call(bob, calls.pokeDeposit()).paysFee).toBe(false);
  expect(chain.events(ProxyPallet).map(({ fields }) => fields)).toEqual([
    { who: bob, kind: 'Proxies', oldDeposit: 110n, newDeposit: 210n },
    { who: bob, kind: 'Announcements', oldDeposit: 55n, newDeposit: 25n },
  ]);
  expect(reserved(bob)).toBe(235n);
});

it('random calls leave reserved exactly the price of what is stored', () => {
  const who = fc.constantFrom(alice, bob, carol);
  const subject = fc.constantFrom(remark, pay(bob));
  const step = fc.record({
    sender: who,
    other: who,
    third: who,
    kind: fc.constantFrom(
      ...Object.keys(calls).filter((name) => !/pure|anonymous/i.test(name)),
      'addProxy',
      'addProxy',
      'announce',
    ),
    proxyType: fc.constantFrom('Any', 'Staking'),
    delay: fc.nat(1),
    call: subject,
  });
  const price = ([{ length }], base, factor) => (length === 0 ? 0n : base + factor * BigInt(length));
  const plays = fc.property(fc.array(step, { minLength: 50, maxLength: 50 }), (steps) => {
    const chain = start();
    for (const { sender, other, third, kind, call, ...rest } of steps) {
      const delegate = id(kind === 'proxyAnnounced' ? third : other);
      chain.tryCall(
        sender,
        calls[kind]({ ...rest, real: id(other), delegate, call, callHash: hashOf(call) }),
      );
      if (kind === 'announce') chain.nextBlock();
      for (const each of [alice, bob, carol]) {
        expect(reserved(each)).toBe(
          price(storage.proxies.get(each), 100n, 10n) + price(storage.announcements.get(each), 50n, 5n),
        );
      }
    }
  });
  fc.assert(plays, { ...fuzz(4, 20), endOnFailure: true });
});

it.each([
  ['has 0 proxies', () => storage.proxies.insert(bob, zeroOf(storage.proxies.codec))],
  ['out of order', () => storage.proxies.mutate(alice, ([list, deposit]) => [list.toReversed(), deposit])],
  ['less reserved', () => currency.unreserve(alice, 1n)],
])('damage is caught: %s', (message, damage) => {
  const chain = start();
  for (const call of [add(bob), add(carol)]) chain.call(alice, call);
  System.storage.account.mutate(alice, (account) => ({ ...account, nonce: 2 }));
  damage();
  expect(() => chain.checkInvariants()).toThrow(message);
});

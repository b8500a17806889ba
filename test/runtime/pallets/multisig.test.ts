import { createKeyMulti } from '@polkadot/util-crypto';
import { describe, expect, it } from 'vitest';
import { blake2_256 } from '../../../primitives/hash.ts';
import { compareBytes, dispatchInfo, ROOT, RuntimeCall } from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import { Balances, currency, Multisig, ProxyPallet, System } from '../../../runtime/pallets/index.ts';
import { weights } from '../../../runtime/pallets/multisig/weights.ts';

const { calls, storage } = Multisig;
const signatories = ['alice', 'bob', 'carol'].map(testAccount).sort(compareBytes);
const [alice, bob, carol] = signatories;
const payee = testAccount('payee');
const id = (value) => ({ type: 'Id', value });
const pay = (value) => Balances.calls.transferKeepAlive({ dest: id(payee), value });
const hashOf = (call) => blake2_256(RuntimeCall.encode(call));
const shared = (threshold) => createKeyMulti(signatories, threshold);
const reserved = (who) => currency.reservedBalance(who);
const OPENED = { height: 1, index: 0 };

const palletsWith = (parameters) => [
  Balances.at(3),
  ProxyPallet.at(14, { currency }),
  {
    ...Multisig.at(19, { currency }),
    defaults: { depositBase: 100n, depositFactor: 10n, maxSignatories: 3, ...parameters },
  },
];

function start() {
  const balances = [...signatories, shared(1), shared(2), shared(3)].map((who) => [who, 1000]);
  return testChain({
    pallets: palletsWith({}),
    genesis: {
      balances: { existentialDeposit: 1, balances },
      proxy: { proxyDepositBase: 0, proxyDepositFactor: 0 },
    },
  });
}

/** The arguments of any of the calls, for an operation that pays 5. */
function args(who, { call = pay(5n), ...changes } = {}) {
  return {
    threshold: 2,
    otherSignatories: signatories.filter((other) => other !== who),
    maybeTimepoint: OPENED,
    timepoint: OPENED,
    call,
    callHash: hashOf(call),
    maxWeight: { refTime: dispatchInfo(call).weight, proofSize: 0n },
    ...changes,
  };
}

const attempt = (chain, who, name, changes) => chain.tryCall(who, calls[name](args(who, changes)));
const must = (chain, who, name, changes) => chain.call(who, calls[name](args(who, changes)));
const open = (chain, who, changes) => must(chain, who, 'asMulti', { maybeTimepoint: undefined, ...changes });
const told = (chain) => chain.takeEvents(Multisig).map(({ name, fields }) => ({ name, ...fields }));

describe('an operation', () => {
  it('gathers sorted approvals under a deposit, and runs as the account that polkadot-js derives', () => {
    const chain = start();
    const [threshold, multisig, callHash] = [3, shared(3), hashOf(pay(5n))];
    open(chain, carol, { threshold });
    must(chain, alice, 'asMulti', { threshold });
    expect(storage.multisigs.get([multisig, callHash])).toEqual({
      when: OPENED,
      deposit: 130n,
      depositor: carol,
      approvals: [alice, carol],
    });
    expect([reserved(carol), reserved(alice), currency.freeBalance(payee)]).toEqual([130n, 0n, 0n]);

    must(chain, bob, 'asMulti', { threshold });
    const about = { multisig, callHash, timepoint: OPENED };
    expect(told(chain)).toEqual([
      { name: 'NewMultisig', approving: carol, multisig, callHash },
      { name: 'MultisigApproval', approving: alice, ...about },
      { name: 'MultisigExecuted', approving: bob, ...about, result: { ok: true, value: null } },
    ]);
    expect([multisig, payee, carol].map(currency.freeBalance)).toEqual([995n, 5n, 1000n]);
    expect([...storage.multisigs.iter()]).toEqual([]);
  });

  it('waits for its call once hashes have approved it, and takes no approval too many', () => {
    const chain = start();
    must(chain, alice, 'approveAsMulti', { maybeTimepoint: undefined });
    expect(attempt(chain, alice, 'asMulti')).toBe('Multisig.AlreadyApproved');
    must(chain, bob, 'approveAsMulti');
    expect(attempt(chain, carol, 'approveAsMulti')).toBe('Multisig.AlreadyApproved');
    expect(currency.freeBalance(payee)).toBe(0n);
    must(chain, alice, 'asMulti');
    expect(currency.freeBalance(payee)).toBe(5n);
  });

  it('closes even if its call fails, and its approvals do not count for the next one', () => {
    const chain = start();
    const call = pay(1000n);
    open(chain, alice, { call });
    must(chain, bob, 'asMulti', { call });
    expect(told(chain).at(-1).result).toEqual({
      ok: false,
      error: { type: 'Token', value: 'NotExpendable' },
    });
    expect([reserved(alice), attempt(chain, carol, 'asMulti', { call })]).toEqual([
      0n,
      'Multisig.UnexpectedTimepoint',
    ]);
    chain.nextBlock();
    open(chain, alice, { call });
    expect(attempt(chain, carol, 'asMulti', { call })).toBe('Multisig.WrongTimepoint');
  });

  it('is cancelled by its depositor alone', () => {
    const chain = start();
    open(chain, alice);
    must(chain, bob, 'approveAsMulti');
    must(chain, alice, 'cancelAsMulti');
    expect(told(chain).at(-1)).toMatchObject({ name: 'MultisigCancelled', cancelling: alice });
    expect([reserved(alice), attempt(chain, alice, 'cancelAsMulti')]).toEqual([0n, 'Multisig.NotFound']);
  });

  it.each([300n, 30n])('keeps its deposit when the price becomes %i, until it is poked', (depositBase) => {
    const chain = start();
    open(chain, alice);
    expect(must(chain, alice, 'pokeDeposit').paysFee).toBe(true);
    chain.upgrade(palletsWith({ depositBase }));
    expect([reserved(alice), must(chain, alice, 'pokeDeposit').paysFee]).toEqual([120n, false]);
    const newDeposit = depositBase + 20n;
    expect(told(chain)).toMatchObject([{ name: 'DepositPoked', oldDeposit: 120n, newDeposit }]);
    expect(reserved(alice)).toBe(newDeposit);
    must(chain, bob, 'asMulti');
    expect(reserved(alice)).toBe(0n);
  });
});

describe('bad input changes nothing', () => {
  function refusal(who, name, changes) {
    const chain = start();
    open(chain, alice);
    const before = chain.host.storageRoot();
    const error = attempt(chain, who, name, changes);
    expect(chain.host.storageRoot()).toEqual(before);
    return error;
  }

  it.each([
    ['MinimumThreshold', { threshold: 1, otherSignatories: [] }],
    ['TooFewSignatories', { otherSignatories: [] }],
    ['TooManySignatories', { otherSignatories: [carol, bob, payee] }],
    ['SignatoriesOutOfOrder', { otherSignatories: [carol, bob] }],
    ['SignatoriesOutOfOrder', { otherSignatories: [bob, bob] }],
    ['SignatoriesOutOfOrder', { otherSignatories: [bob, alice] }],
    ['SenderInSignatories', { otherSignatories: [alice, bob] }],
  ])('%s, in every call', (error, changes) => {
    const names = Object.keys(calls).filter((name) => !changes.threshold || name !== 'asMultiThreshold_1');
    for (const name of names) expect(refusal(alice, name, changes), name).toBe(`Multisig.${error}`);
  });

  it.each([
    ['Multisig.NoTimepoint', bob, 'asMulti', { maybeTimepoint: undefined }],
    ['Multisig.WrongTimepoint', bob, 'approveAsMulti', { maybeTimepoint: { height: 1, index: 1 } }],
    ['Multisig.UnexpectedTimepoint', bob, 'asMulti', { threshold: 3 }],
    ['Multisig.MaxWeightTooLow', bob, 'asMulti', { maxWeight: { refTime: 1n, proofSize: 10n ** 9n } }],
    ['Multisig.WrongTimepoint', bob, 'cancelAsMulti', { timepoint: { height: 2, index: 0 } }],
    ['Multisig.NotOwner', bob, 'cancelAsMulti', {}],
    ['Multisig.NotOwner', bob, 'pokeDeposit', {}],
    ['Multisig.NotFound', alice, 'pokeDeposit', { threshold: 3 }],
    ['Balances.InsufficientBalance', bob, 'asMulti', { threshold: 65_535, maybeTimepoint: undefined }],
    ['BadOrigin', ROOT, 'asMulti', {}],
  ])('%s (%#)', (error, who, name, changes) => {
    expect(refusal(who, name, changes)).toBe(error);
  });
});

it('a threshold of 1 runs a call at once, and fails as it does', () => {
  const chain = start();
  must(chain, bob, 'asMultiThreshold_1');
  expect(told(chain)).toMatchObject([
    { name: 'MultisigExecuted', multisig: shared(1), timepoint: OPENED, callHash: hashOf(pay(5n)) },
  ]);
  expect([currency.freeBalance(shared(1)), reserved(bob)]).toEqual([995n, 0n]);
  expect(attempt(chain, bob, 'asMultiThreshold_1', { call: pay(995n) })).toBe('Token.NotExpendable');
});

it('max_weight is declared, and only what is used is charged', () => {
  const chain = start();
  const { base, perItem, perByte } = weights.operate;
  const call = System.calls.remark({ remark: new Uint8Array(996) });
  const own = base + 2n * perItem + 1000n * perByte;
  const changes = { call, maxWeight: { refTime: 10n ** 11n, proofSize: 0n } };
  expect(dispatchInfo(calls.asMulti(args(alice, changes))).weight).toBe(own + 10n ** 11n);
  expect(open(chain, alice, changes).weight).toBe(own);
  expect(chain.dispatch(alice, calls.asMulti(args(alice, changes))).weight).toBe(own);
  expect(must(chain, bob, 'asMulti', changes).weight).toBe(own + dispatchInfo(call).weight);
});

it("only a signatory's Any proxy may act for it", () => {
  const chain = start();
  chain.call(alice, ProxyPallet.calls.addProxy({ delegate: id(payee), proxyType: 'NonTransfer', delay: 0 }));
  chain.call(alice, ProxyPallet.calls.addProxy({ delegate: id(payee), proxyType: 'Any', delay: 0 }));
  const balances = ['NonTransfer', 'Any'].map((forceProxyType) => {
    const call = calls.asMultiThreshold_1(args(alice));
    chain.call(payee, ProxyPallet.calls.proxy({ real: id(alice), forceProxyType, call }));
    return currency.freeBalance(payee);
  });
  expect(balances).toEqual([0n, 5n]);
});

it('its calls count towards the limit on nesting', () => {
  const chain = start();
  const nested = (depth) =>
    depth === 1 ? pay(5n) : calls.asMultiThreshold_1({ otherSignatories: [bob], call: nested(depth - 1) });
  expect(chain.tryCall(alice, nested(256))).toBe('Token.FundsUnavailable');
  expect(() => chain.call(alice, nested(257))).toThrow('nested more than 256 deep');
});

it.each([
  ['repeated or out of order', { approvals: [bob, alice] }],
  ['lacks the approval of its depositor', { approvals: [bob] }],
  ['less reserved than its deposits', { deposit: 121n }],
])('the invariants notice an operation that is wrong: %s', (message, changes) => {
  const chain = start();
  open(chain, alice);
  open(chain, alice, { call: pay(6n) });
  storage.multisigs.mutate([shared(2), hashOf(pay(5n))], (operation) => ({ ...operation, ...changes }));
  expect(() => chain.checkInvariants()).toThrow(message);
});

it('genesis refuses a limit under which no account could act', () => {
  expect(() => testChain({ pallets: palletsWith({ maxSignatories: 1 }) })).toThrow('multisig.maxSignatories');
});

import { Metadata, TypeRegistry } from '@polkadot/types';
import substrateHex from '@polkadot/types-support/metadata/v14/substrate-hex';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { blake2_256 } from '../../../primitives/hash.ts';
import { ROOT, toHex, utf8Encode } from '../../../runtime/frame/index.ts';
import { testAccount, testChain } from '../../../runtime/frame/testing/index.ts';
import { Data, IdentityInfo, Registration } from '../../../runtime/pallets/identity/types.ts';
import { Balances, currency, Identity, reserves } from '../../../runtime/pallets/index.ts';

const { calls, storage } = Identity;
const [alice, bob, carol, judge, nobody] = ['alice', 'bob', 'carol', 'judge', 'nobody'].map(testAccount);
const FUNDED = [alice, bob, carol, judge];
const id = (value) => ({ type: 'Id', value });
const NONE = { type: 'None' };
const raw = (text) => ({ type: 'Raw', value: utf8Encode(text) });
const blank = { legal: NONE, web: NONE, riot: NONE, email: NONE, image: NONE, twitter: NONE };
/** Its encoding is nine bytes longer than the name. */
const infoOf = (name) => ({ ...blank, additional: [], display: raw(name), pgpFingerprint: undefined });
const reserved = (who) => currency.reservedBalance(who);
const free = (who) => currency.freeBalance(who);
const told = (chain) => chain.takeEvents(Identity).map(({ name, fields }) => ({ name, ...fields }));

const setName = (name) => calls.setIdentity({ info: infoOf(name) });
const addSub = (sub) => calls.addSub({ sub: id(sub), data: raw('sub') });
const removeSub = (sub) => calls.removeSub({ sub: id(sub) });
const renameSub = (sub) => calls.renameSub({ sub: id(sub), data: raw('new') });
const setSubs = (...subs) => calls.setSubs({ subs: subs.map((sub) => [sub, raw('sub')]) });
const request = (regIndex, maxFee = 50n) => calls.requestJudgement({ regIndex, maxFee });
const verdict = (regIndex, type, { target = alice, name = 'Alice' } = {}) =>
  calls.provideJudgement({
    regIndex,
    target: id(target),
    judgement: { type, value: 0n },
    identity: blake2_256(IdentityInfo.encode(infoOf(name))),
  });

const PARAMETERS = { basicDeposit: 100n, byteDeposit: 1n, subAccountDeposit: 20n };
const palletsWith = (parameters) => [
  Balances.at(3),
  {
    ...Identity.at(20, { currency, reserves }),
    defaults: { ...PARAMETERS, maxSubAccounts: 2, maxRegistrars: 2, ...parameters },
  },
];

function genesisWith(identity) {
  const balances = { existentialDeposit: 1, balances: FUNDED.map((who) => [who, 1000]) };
  return testChain({ pallets: palletsWith({}), genesis: { balances, identity } });
}

/** Alice has a name, for 114. Registrar 0 asks 50, and registrar 1, whose account does not exist, 7. */
function start() {
  const chain = genesisWith({ registrars: [judge, nobody] });
  chain.call(alice, setName('Alice'));
  chain.call(judge, calls.setFee({ index: 0, fee: 50n }));
  chain.call(nobody, calls.setFee({ index: 1, fee: 7n }));
  chain.takeEvents();
  return chain;
}

const judgements = () => storage.identityOf.get(alice).judgements.map(([index, { type }]) => index + type);

describe('the stored types', () => {
  it("have the bytes that polkadot-js gives them on Substrate's node", () => {
    const registry = new TypeRegistry();
    registry.setMetadata(new Metadata(registry, substrateHex));
    const hash = new Uint8Array(32).fill(7);
    const fields = {
      display: raw(''),
      legal: raw('x'.repeat(32)),
      web: { type: 'BlakeTwo256', value: hash },
      riot: { type: 'Sha256', value: hash },
      email: { type: 'Keccak256', value: hash },
      image: { type: 'ShaThree256', value: hash },
      twitter: NONE,
    };
    const forClient = ({ type, value }) => ({ [type]: value && toHex(value) });
    const pgpFingerprint = hash.slice(12);
    const theirs = registry.createType('PalletIdentityRegistration', {
      judgements: [
        [0, { FeePaid: 9 }],
        [3, 'Erroneous'],
      ],
      deposit: 5,
      info: {
        ...Object.fromEntries(Object.entries(fields).map(([name, data]) => [name, forClient(data)])),
        additional: [[raw('a'), raw('é')].map(forClient)],
        pgpFingerprint: toHex(pgpFingerprint),
      },
    });
    const ours = {
      judgements: [
        [0, { type: 'FeePaid', value: 9n }],
        [3, { type: 'Erroneous' }],
      ],
      deposit: 5n,
      info: { ...fields, additional: [[raw('a'), raw('é')]], pgpFingerprint },
    };
    expect(Registration.decode(theirs.toU8a())).toEqual(ours);
    expect(toHex(Registration.encode(ours))).toBe(theirs.toHex());
  });

  it('refuse a field that is too long, an unknown tag, and too many fields', () => {
    expect(() => Data.encode(raw('x'.repeat(33)))).toThrow('Raw33');
    expect(() => Data.decode(new Uint8Array(33).fill(38))).toThrow('no variant with the index 38');
    const additional = Array(101).fill([NONE, NONE]);
    expect(() => IdentityInfo.encode({ ...infoOf(''), additional })).toThrow('bound of 100');
  });
});

describe('an identity', () => {
  it('has a deposit that follows its length', () => {
    const chain = start();
    const deposits = ['Alice Liddell', 'A'].map(
      (name) => chain.call(alice, setName(name)) && reserved(alice),
    );
    expect(deposits).toEqual([122n, 110n]);
    expect(storage.identityOf.get(alice)).toEqual({ judgements: [], deposit: 110n, info: infoOf('A') });
  });

  it.each([
    ['IdentityCleared', alice, calls.clearIdentity(), 1000n],
    ['IdentityKilled', ROOT, calls.killIdentity({ target: id(alice) }), 796n],
  ])('ends with its sub-accounts and requests: %s', (name, origin, call, left) => {
    const chain = start();
    for (const each of [setSubs(bob, carol), request(0)]) chain.call(alice, each);
    currency.reserve(alice, 3n);
    chain.call(origin, call);
    expect(told(chain).at(-1)).toEqual({ name, who: alice, deposit: 204n });
    expect([free(alice), reserved(alice), currency.totalIssuance()]).toEqual([left - 3n, 3n, 3000n + left]);
    expect([storage.identityOf, storage.subsOf, storage.superOf].flatMap((map) => [...map.iter()])).toEqual(
      [],
    );
  });

  it('from genesis has no deposit until it is set again', () => {
    const chain = genesisWith({
      identities: [
        [alice, 'Älice'],
        [nobody, 'Nobody'],
      ],
    });
    expect(storage.identityOf.get(alice)).toEqual({ judgements: [], deposit: 0n, info: infoOf('Älice') });
    chain.call(alice, setName('Alice'));
    expect(reserved(alice)).toBe(114n);
  });

  it.each([
    [
      { identities: [[alice, 'é'.repeat(17)]] },
      'identity.identities[0]: a name may have 32 bytes, and this one has 34',
    ],
    [{ identities: Array(2).fill([alice, 'A']) }, 'identity.identities[1]: the account is listed twice'],
    [{ registrars: [alice, bob, carol] }, 'identity.registrars[2]: Identity.TooManyRegistrars'],
  ])('is refused at genesis with its place (%#)', (identity, message) => {
    expect(() => genesisWith(identity)).toThrow(message);
  });
});

describe('a judgement', () => {
  it('earns the fee that was reserved, whatever the fee is now and whatever is locked', () => {
    const chain = start();
    chain.call(alice, request(0, 60n));
    chain.call(judge, calls.setFee({ index: 0, fee: 500n }));
    currency.setLock('a lock  ', alice, 1000n);
    chain.call(judge, verdict(0, 'KnownGood'));
    expect([judgements(), reserved(alice), free(alice), free(judge)]).toEqual([
      ['0KnownGood'],
      114n,
      836n,
      1050n,
    ]);
    expect(chain.events(Balances).at(-1)).toMatchObject({
      name: 'ReserveRepatriated',
      fields: { from: alice, to: judge, amount: 50n },
    });
    expect(told(chain)).toEqual([
      { name: 'JudgementRequested', who: alice, registrarIndex: 0 },
      { name: 'JudgementGiven', target: alice, registrarIndex: 0 },
    ]);
    expect(chain.tryCall(alice, calls.cancelRequest({ regIndex: 0 }))).toBe('Identity.JudgementGiven');
  });

  it('that is good goes with a change of the identity; a request or an erroneous one stays', () => {
    const chain = start();
    chain.call(alice, request(1));
    const after = ['Reasonable', 'Erroneous'].map((type) => {
      chain.call(judge, verdict(0, type));
      chain.call(alice, setName('Alice'));
      return judgements();
    });
    expect(after).toEqual([['1FeePaid'], ['0Erroneous', '1FeePaid']]);
    expect(chain.tryCall(alice, request(0))).toBe('Identity.StickyJudgement');
    chain.call(alice, calls.cancelRequest({ regIndex: 1 }));
    expect([judgements(), reserved(alice), free(judge)]).toEqual([['0Erroneous'], 114n, 1000n]);
  });

  it("is given by a registrar's present account, which may judge itself", () => {
    const chain = genesisWith({});
    chain.call(ROOT, calls.addRegistrar({ account: id(judge) }));
    expect(told(chain)).toEqual([{ name: 'RegistrarAdded', registrarIndex: 0 }]);
    chain.call(judge, calls.setFields({ index: 0, fields: 5n }));
    chain.call(judge, calls.setFee({ index: 0, fee: 50n }));
    chain.call(judge, calls.setAccountId({ index: 0, new: id(alice) }));
    expect(storage.registrars.get()).toEqual([{ account: alice, fee: 50n, fields: 5n }]);
    for (const each of [setName('Alice'), request(0), verdict(0, 'KnownGood')]) chain.call(alice, each);
    expect([free(alice), chain.tryCall(judge, verdict(0, 'Erroneous'))]).toEqual([
      886n,
      'Identity.InvalidIndex',
    ]);
  });
});

describe('sub-accounts', () => {
  it('are added, renamed, replaced and removed, and the deposit follows', () => {
    const chain = start();
    const steps = [addSub(bob), setSubs(carol, bob), renameSub(carol), removeSub(bob)];
    expect(steps.map((step) => chain.call(alice, step) && reserved(alice))).toEqual([134n, 154n, 154n, 134n]);
    expect([...storage.superOf.iter()]).toEqual([[carol, [alice, raw('new')]]]);
    expect(told(chain)).toEqual([
      { name: 'SubIdentityAdded', sub: bob, main: alice, deposit: 20n },
      { name: 'SubIdentitiesSet', main: alice, numberOfSubs: 2, newDeposit: 40n },
      { name: 'SubIdentityRenamed', sub: carol, main: alice },
      { name: 'SubIdentityRemoved', sub: bob, main: alice, deposit: 20n },
    ]);
    chain.call(alice, setSubs());
    expect([reserved(alice), storage.subsOf.containsKey(alice)]).toEqual([114n, false]);
  });

  it('take their deposit as they quit, or leave it to the main account if they do not exist', () => {
    const chain = start();
    chain.call(alice, setSubs(bob, nobody));
    for (const sub of [bob, nobody]) chain.call(sub, calls.quitSub());
    expect([free(bob), free(nobody), free(alice), reserved(alice)]).toEqual([1020n, 0n, 866n, 114n]);
  });

  it.each([5n, 30n])('free just what was reserved after the price becomes %i', (subAccountDeposit) => {
    const chain = start();
    chain.call(alice, setSubs(bob, carol));
    chain.upgrade(palletsWith({ subAccountDeposit, maxSubAccounts: 1 }));
    for (const sub of [bob, carol]) chain.call(alice, removeSub(sub));
    expect(told(chain).map(({ deposit }) => deposit)).toEqual([subAccountDeposit, 40n - subAccountDeposit]);
    expect(reserved(alice)).toBe(114n);
  });
});

it.each([
  ['BadOrigin', alice, calls.addRegistrar({ account: id(alice) })],
  ['BadOrigin', judge, calls.killIdentity({ target: id(alice) })],
  ['Balances.InsufficientBalance', nobody, setName('Nobody')],
  ['TooManyRegistrars', ROOT, calls.addRegistrar({ account: id(alice) })],
  ['NoIdentity', carol, calls.clearIdentity()],
  ['NoIdentity', ROOT, calls.killIdentity({ target: id(carol) })],
  ['NoIdentity', carol, request(0)],
  ['NoIdentity', carol, calls.cancelRequest({ regIndex: 0 })],
  ['NoIdentity', carol, addSub(bob)],
  ['NoIdentity', carol, renameSub(bob)],
  ['NoIdentity', carol, removeSub(bob)],
  ['NotFound', carol, setSubs(bob)],
  ['NotFound', alice, calls.cancelRequest({ regIndex: 0 })],
  ['EmptyIndex', alice, request(2)],
  ['FeeChanged', alice, request(0, 49n)],
  ['StickyJudgement', alice, request(1)],
  ['InvalidIndex', judge, calls.setFee({ index: 1, fee: 1n })],
  ['InvalidIndex', judge, calls.setFields({ index: 2 ** 32 - 1, fields: 1n })],
  ['InvalidIndex', alice, calls.setAccountId({ index: 0, new: id(alice) })],
  ['InvalidJudgement', judge, verdict(0, 'FeePaid')],
  ['InvalidTarget', judge, verdict(0, 'KnownGood', { target: carol })],
  ['JudgementForDifferentIdentity', judge, verdict(0, 'KnownGood', { name: 'Alicia' })],
  ['JudgementPaymentFailed', nobody, verdict(1, 'KnownGood')],
  ['TooManySubAccounts', alice, addSub(nobody)],
  ['TooManySubAccounts', alice, setSubs(carol, judge, nobody)],
  ['AlreadyClaimed', bob, addSub(carol)],
  ['AlreadyClaimed', bob, setSubs(nobody, carol)],
  ['AlreadyClaimed', alice, setSubs(carol, carol)],
  ['NotOwned', bob, renameSub(carol)],
  ['NotOwned', bob, removeSub(carol)],
  ['NotSub', alice, removeSub(nobody)],
  ['NotSub', bob, calls.quitSub()],
])('bad input gets %s and changes nothing (%#)', (error, origin, call) => {
  const chain = start();
  for (const each of [setSubs(carol, judge), request(1)]) chain.call(alice, each);
  chain.call(bob, setName('Bob'));
  const before = chain.host.storageRoot();
  expect(chain.tryCall(origin, call)?.replace('Identity.', '')).toBe(error);
  expect(chain.host.storageRoot()).toEqual(before);
});

it('after any run of calls, clearing every identity leaves nothing reserved', () => {
  const anyone = fc.constantFrom(...FUNDED, nobody);
  const anyCall = fc
    .tuple(anyone, anyone, fc.nat(1))
    .chain(([a, b, regIndex]) =>
      fc.constantFrom(
        ...[setName('Alice'), setName('Another'), calls.clearIdentity(), calls.quitSub()],
        ...[addSub(a), removeSub(a), setSubs(a, b), request(regIndex), calls.cancelRequest({ regIndex })],
        ...['KnownGood', 'Erroneous'].map((type) => verdict(regIndex, type, { target: a })),
      ),
    );
  const run = (steps) => {
    const chain = start();
    for (const [who, call] of steps) chain.tryCall(who, call);
    for (const who of FUNDED) chain.tryCall(who, calls.clearIdentity());
    expect([FUNDED.map(reserved), currency.totalIssuance()]).toEqual([[0n, 0n, 0n, 0n], 4000n]);
  };
  fc.assert(fc.property(fc.array(fc.tuple(anyone, anyCall), { minLength: 80 }), run), {
    seed: 20,
    numRuns: 8,
  });
});

it.each([
  ['by no registrar', () => storage.registrars.kill()],
  ['less reserved than its deposits', () => currency.unreserve(alice, 1n)],
  ['one without an identity', () => storage.identityOf.remove(alice)],
  ['twice, or without owning it', () => storage.subsOf.insert(alice, [20n, [bob, bob]])],
  ['twice, or without owning it', () => storage.superOf.remove(bob)],
  ['is in no list', () => storage.subsOf.remove(alice)],
])('the invariants notice: %s', (message, spoil) => {
  const chain = start();
  for (const each of [addSub(bob), request(0)]) chain.call(alice, each);
  spoil();
  expect(() => chain.checkInvariants()).toThrow(message);
});

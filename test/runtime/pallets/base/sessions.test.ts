import { describe, expect, it } from 'vitest';
import {
  BabeConfiguration,
  BabeEpoch,
  babeLogs,
  GrandpaAuthorities,
  grandpaLogs,
  plainSlotsConfig,
} from '../../../../primitives/consensus/index.ts';
import { encodeAddress } from '../../../../primitives/crypto/index.ts';
import { concatBytes, NONE, ROOT, scale, toHex, utf8Encode } from '../../../../runtime/frame/index.ts';
import { testAccount } from '../../../../runtime/frame/testing/index.ts';
import {
  Babe,
  Balances,
  digest,
  Grandpa,
  Session,
  System,
  session,
  Timestamp,
} from '../../../../runtime/pallets/index.ts';
import {
  alice,
  baseChain,
  bob,
  charlie,
  dave,
  eve,
  FIRST_SLOT,
  id,
  inSlot,
  members,
  nobody,
} from './chain.ts';

const freshKeys = (name) => ({ babe: testAccount(`${name} babe`), grandpa: testAccount(`${name} gran`) });
const setKeys = (keys) => Session.calls.setKeys({ keys, proof: new Uint8Array(0) });
const weighted = (kind, ...indices) => indices.map((i) => [members[i].keys[kind], 1n]);

describe('epochs', () => {
  it('begin with block 1, which announces the same authorities again', () => {
    const chain = baseChain();
    const authorities = weighted('babe', 0, 1, 2, 3);
    expect(babeLogs(chain.advance().digest)).toEqual([
      { type: 'NextEpochData', value: { authorities, randomness: new Uint8Array(32) } },
    ]);
    expect(babeLogs(chain.advance(2).digest)).toEqual([]);
    expect([Babe.storage.genesisSlot.get(), session.currentIndex()]).toEqual([FIRST_SLOT, 0]);
    expect(BabeConfiguration.decode(chain.api('BabeApi_configuration'))).toMatchObject({
      slotDuration: 3000n,
      epochLength: 4n,
      authorities,
    });
  });

  it('rotate one session each, and chain their randomness as Substrate does', () => {
    const chain = baseChain();
    chain.advance(4);
    expect(chain.heard.manager).toEqual(['new 0', 'new 1', 'start 0', 'end 0', 'start 1', 'new 2']);
    const next = BabeEpoch.decode(chain.api('BabeApi_next_epoch'));
    expect([next.epochIndex, next.startSlot, toHex(next.randomness)]).toEqual([
      2n,
      FIRST_SLOT + 8n,
      '0x02e802f4a6e28a6684ed09822a58d87a4ad2d38f53d91fd28165147da800244e',
    ]);
    expect(babeLogs(digest())[0].value.randomness).toEqual(next.randomness);
    chain.advance(5);
    expect(BabeEpoch.decode(chain.api('BabeApi_current_epoch'))).toEqual(next);
    expect([
      scale.u64.decode(chain.api('BabeApi_current_epoch_start')),
      Babe.storage.epochStart.get(),
    ]).toEqual([FIRST_SLOT + 8n, [2, 3]]);
  });

  it('that pass without a block are skipped, and the newest hundred gaps remembered', () => {
    const chain = baseChain();
    chain.advance(41);
    expect([Babe.storage.epochIndex.get(), session.currentIndex(), Babe.storage.skippedEpochs.get()]).toEqual(
      [10n, 1, [[10n, 1]]],
    );
    for (let i = 0; i < 100; i++) chain.advance(8);
    const skipped = Babe.storage.skippedEpochs.get();
    expect([skipped.length, skipped[0], skipped[99]]).toEqual([100, [12n, 2], [210n, 101]]);
  });

  it('take no configuration but their own', () => {
    const chain = baseChain();
    const plan = (value) => Babe.calls.planConfigChange({ config: { type: 'V1', value } });
    expect(chain.tryCall(ROOT, plan({ ...plainSlotsConfig(), c: [1n, 4n] }))).toBe(
      'Babe.InvalidConfiguration',
    );
    expect([alice, ROOT].map((origin) => chain.tryCall(origin, plan(plainSlotsConfig())))).toEqual([
      'BadOrigin',
      undefined,
    ]);
    chain.advance(4);
    expect(babeLogs(digest()).map(({ type }) => type)).toEqual(['NextEpochData', 'NextConfigData']);
  });
});

describe("a block's time", () => {
  it('must lie in its slot, half a slot after the last', () => {
    expect(() => baseChain().nextBlock(inSlot(FIRST_SLOT + 1n, 0, (FIRST_SLOT + 2n) * 3000n))).toThrow(
      'not in its slot',
    );
    const chain = baseChain();
    const end = (FIRST_SLOT + 2n) * 3000n - 1n;
    chain.nextBlock(inSlot(FIRST_SLOT + 1n, 0, end));
    chain.nextBlock(inSlot(FIRST_SLOT + 2n));
    expect(Timestamp.storage.now.get()).toBe(end + 1500n);
  });

  it('is set once, by the author alone', () => {
    const chain = baseChain();
    const set = Timestamp.calls.set({ now: FIRST_SLOT * 3000n + 1n });
    expect(chain.tryCall(alice, set)).toBe('BadOrigin');
    expect(chain.validate(set).error.value.type).toBe('MandatoryValidation');
    expect(() => chain.dispatch(NONE, set)).toThrow('twice');
    Timestamp.storage.didUpdate.kill();
    expect(() => chain.dispatch(NONE, set)).toThrow('must be at least');
    expect(() => chain.advance()).toThrow('does not set its time');
  });

  it("may be 30 s ahead of the importer's clock, and no more", () => {
    baseChain();
    const { check } = Timestamp.at(2).pallet.calls.set.inherent;
    const verdicts = [30_000n, 30_001n].map((now) => check({ now }, { get: () => 0n }));
    expect(verdicts).toEqual([undefined, expect.stringContaining('30001 ms ahead')]);
  });
});

describe('validators', () => {
  it('chosen for a session are announced in the one before, and credited from its first block', () => {
    const chain = baseChain({ plans: { 2: [dave, bob] } });
    chain.advance(4);
    expect(chain.names(Session)).toEqual(['NewQueued', 'NewSession']);
    expect(babeLogs(digest())[0].value.authorities).toEqual(weighted('babe', 3, 1));
    expect(grandpaLogs(chain.advance(4).digest)).toEqual([]);
    expect([session.validators(), chain.heard.authors]).toEqual([
      [dave, bob],
      [alice, alice, dave],
    ]);

    const authorities = weighted('grandpa', 3, 1);
    expect(grandpaLogs(chain.advance(4).digest)).toEqual([
      { type: 'ScheduledChange', value: { authorities, delay: 0 } },
    ]);
    expect(GrandpaAuthorities.decode(chain.api('GrandpaApi_grandpa_authorities'))).toEqual(authorities);
    expect(scale.u64.decode(chain.api('GrandpaApi_current_set_id'))).toBe(1n);
    expect([0n, 1n].map((set) => Grandpa.storage.setIdSession.get(set))).toEqual([1, 3]);
  });

  it('without keys are left out and named, and if all are the old set stays', () => {
    const chain = baseChain({ plans: { 2: [eve, bob], 3: [eve] } });
    for (let i = 0; i < 3; i++) chain.advance(4);
    expect(session.validators()).toEqual([bob]);
    expect(chain.host.logs[0].message).toBe(
      `${encodeAddress(eve)} has no session keys, and is left out of the validators`,
    );
  });

  it('get new keys, or leave by purging theirs, two sessions later', () => {
    const chain = baseChain();
    chain.call(bob, setKeys(freshKeys('bob')));
    chain.call(dave, Session.calls.purgeKeys());
    chain.advance(4);
    expect(Babe.storage.authorities.get()).toEqual(weighted('babe', 0, 1, 2, 3));
    chain.advance(4);
    expect(session.validators()).toEqual([alice, bob, charlie]);
    expect(grandpaLogs(chain.advance().digest)[0].value.authorities[1][0]).toEqual(freshKeys('bob').grandpa);
  });
});

describe('session keys', () => {
  const { keys, babe, grandpa } = members[6];
  const proofFor = (owner) =>
    concatBytes(...[babe, grandpa].map((pair) => pair.sign(concatBytes(utf8Encode('POP_'), owner))));
  const good = proofFor(eve);
  const badProofs = [
    new Uint8Array(0),
    Uint8Array.of(0),
    proofFor(bob),
    concatBytes(good, Uint8Array.of(0)),
    good.with(0, good[0] ^ 1),
    good.with(64, good[64] ^ 1),
  ];

  it('are set whatever their proof', () => {
    const chain = baseChain();
    for (const proof of [good, ...badProofs]) chain.call(eve, Session.calls.setKeys({ keys, proof }));
    expect(Session.storage.nextKeys.get(eve)).toEqual(keys);
  });

  it('with requireProof, are set only if each has signed for the sender', () => {
    const initial = members.slice(0, 4).map(({ who, keys }) => [who, who, keys]);
    const chain = baseChain({ genesis: { session: { keys: initial, requireProof: true } } });
    for (const proof of badProofs) {
      expect(chain.tryCall(eve, Session.calls.setKeys({ keys, proof }))).toBe('Session.InvalidProof');
    }
    chain.call(eve, Session.calls.setKeys({ keys, proof: good }));
    expect(Session.storage.nextKeys.get(eve)).toEqual(keys);
  });

  it('belong to one account, and keep it alive until purged', () => {
    const chain = baseChain();
    const leave = Balances.calls.transferAll({ dest: id(bob), keepAlive: false });
    expect(chain.tryCall(eve, setKeys({ ...freshKeys('eve'), grandpa: members[1].keys.grandpa }))).toBe(
      'Session.DuplicatedKey',
    );
    expect([
      chain.tryCall(nobody, setKeys(freshKeys('x'))),
      chain.tryCall(eve, Session.calls.purgeKeys()),
    ]).toEqual(['Session.NoAccount', 'Session.NoKeys']);
    for (const call of [setKeys(freshKeys('eve')), setKeys(freshKeys('eve again')), leave])
      chain.call(eve, call);
    expect(System.storage.account.get(eve).consumers).toBe(1);
    for (const call of [Session.calls.purgeKeys(), leave]) chain.call(eve, call);
    expect(System.storage.account.containsKey(eve)).toBe(false);
  });

  it('are made and split through the API', () => {
    const chain = baseChain();
    const { babe, grandpa } = members[0].keys;
    const made = chain.api(
      'SessionKeys_generate_session_keys',
      scale.option(scale.bytes).encode(utf8Encode('//Alice')),
    );
    expect(scale.bytes.decode(made)).toEqual(concatBytes(babe, grandpa));
    const Split = scale.option(scale.vec(scale.tuple(scale.bytes, scale.fixedBytes(4))));
    const split = (input) => Split.decode(chain.api('SessionKeys_decode_session_keys', input));
    expect([split(made), split(scale.bytes.encode(babe))]).toEqual([
      [
        [babe, utf8Encode('babe')],
        [grandpa, utf8Encode('gran')],
      ],
      undefined,
    ]);
  });
});

describe('disabling', () => {
  it('bars fewer than a third, the worst offenders first', () => {
    const chain = baseChain({ validators: 7 });
    for (const [who, severity] of [
      [dave, 5],
      [bob, 5],
      [charlie, 4],
      [nobody, 9],
      [dave, 1],
      [charlie, 5],
      [dave, 8],
    ])
      session.disable(who, severity);
    expect(session.disabledValidators()).toEqual([
      { index: 2, severity: 5 },
      { index: 3, severity: 8 },
    ]);
    expect(
      chain
        .takeEvents(Session)
        .slice(2)
        .map(({ name, fields }) => [name, fields.validator]),
    ).toEqual([
      ['ValidatorDisabled', charlie],
      ['ValidatorReenabled', bob],
    ]);
    baseChain({ validators: 3 });
    session.disable(bob, 9);
    expect(session.disabledValidators()).toEqual([]);
  });

  it('voids the later blocks of an author, until a new set is chosen', () => {
    const afterOffence = (plans) => {
      const chain = baseChain({ plans });
      chain.advance(4);
      session.disable(alice, 1);
      return chain;
    };
    for (const slots of [1, 4])
      expect(() => afterOffence({}).advance(slots, 0)).toThrow('validator 0, is disabled');
    const header = afterOffence({ 2: [alice, bob] }).advance(4, 0);
    expect([babeLogs(header.digest)[1], grandpaLogs(header.digest)[0]]).toEqual([
      { type: 'OnDisabled', value: 0 },
      { type: 'OnDisabled', value: 0n },
    ]);
  });
});

describe('after note_stalled', () => {
  const stalled = (delay) => Grandpa.calls.noteStalled({ delay, bestFinalizedBlockNumber: 1 });
  const changeIn = (chain) => grandpaLogs(chain.advance(4).digest)[0];

  it('the next session forces a change, and one that came meanwhile follows it', () => {
    const chain = baseChain({ plans: { 2: [bob] } });
    expect([alice, ROOT].map((origin) => chain.tryCall(origin, stalled(2)))).toEqual([
      'BadOrigin',
      undefined,
    ]);
    expect(Array.from({ length: 6 }, () => changeIn(chain))).toEqual([
      undefined,
      { type: 'ForcedChange', value: { median: 1, delay: 2, authorities: weighted('grandpa', 0, 1, 2, 3) } },
      undefined,
      undefined,
      { type: 'ScheduledChange', value: { delay: 0, authorities: weighted('grandpa', 1) } },
      undefined,
    ]);
  });

  it('another waits until twice the delay has passed', () => {
    const chain = baseChain();
    chain.call(ROOT, stalled(2));
    chain.advance(4);
    chain.call(ROOT, stalled(0));
    expect(Array.from({ length: 5 }, () => changeIn(chain)?.value.delay)).toEqual([
      2,
      undefined,
      undefined,
      undefined,
      0,
    ]);
  });
});

it('only the newest sets are remembered', () => {
  const chain = baseChain({
    plans: { 2: [bob], 3: [bob], 4: [bob] },
    genesis: { grandpa: { maxSetIdSessionEntries: 2 } },
  });
  for (let i = 0; i < 4; i++) chain.advance(4);
  expect([...Grandpa.storage.setIdSession.iterKeys()].sort()).toEqual([2n, 3n]);
});

it.each([
  [{ session: { keys: [] } }, /session\.keys.*nobody could author/],
  [
    { session: { keys: [alice, bob].map((who) => [who, who, members[0].keys]) } },
    /session\.keys\[1\].*DuplicatedKey/,
  ],
  [{ session: { keys: [0, 1].map((i) => [alice, alice, members[i].keys]) } }, /session\.keys\[1\].*twice/],
  [{ babe: { slotDuration: 0 } }, /babe\.slotDuration/],
  [{ babe: { epochDuration: 0 } }, /babe\.epochDuration/],
  [{ babe: { epochConfig: { c: [1, 4], allowed_slots: 'PrimarySlots' } } }, /babe\.epochConfig/],
  [{ grandpa: { authorities: [[alice, 1]] } }, /grandpa\.authorities/],
])('bad genesis %# is refused by its path', (genesis, message) => {
  expect(() => baseChain({ genesis })).toThrow(message);
});

it('keys at genesis may belong to an account with no tokens', () => {
  baseChain({ genesis: { session: { keys: [[nobody, nobody, members[0].keys]] } } });
  expect(session.validators()).toEqual([nobody]);
});

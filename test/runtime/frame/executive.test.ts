import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  ApplyExtrinsicResult,
  Block,
  Body,
  CheckInherentsResult,
  Header,
  InherentData,
  mortalEra,
} from '../../../primitives/block/index.ts';
import { encodeAddress, pairFromSuri } from '../../../primitives/crypto/index.ts';
import {
  call,
  concatBytes,
  DispatchResult,
  declarePallet,
  defineRuntime,
  dispatch,
  dispatchInfo,
  ensure,
  ensureNone,
  ensureSigned,
  Hash,
  ROOT,
  RuntimeCall,
  refuseTransaction,
  scale,
  signed,
  signedExtension,
  stored,
  UncheckedExtrinsic,
  utf8Decode,
  withFilter,
} from '../../../runtime/frame/index.ts';
import { testChain } from '../../../runtime/frame/testing/index.ts';
import { memoryHost } from '../../../runtime/frame/testing/memory-host.ts';
import { System, systemExtensions } from '../../../runtime/pallets/system/index.ts';
import { fuzz, sender, sign } from './support.ts';

const { u32, u64 } = scale;
const { storage, events, errors, implement } = declarePallet('Probe', {
  storage: {
    value: stored.value(u32).orDefault(),
    tips: stored.value(u64).orDefault(),
    tick: stored.value(u32),
  },
  events: { Hook: {}, Set: { fields: { value: u32 } }, Inner: { fields: { result: DispatchResult } } },
  errors: { First: '', Odd: 'It is odd.', Nested: { docs: '', reason: scale.plainEnum(['A', 'B']) } },
});
const overflow = () => overflow() + 1;
const Probe = implement({
  onInitialize() {
    events.Hook();
    return 7n;
  },
  onFinalize: () => events.Hook(),
  calls: {
    set: call({
      index: 3,
      args: { value: u32, topics: scale.vec(Hash) },
      weight: 1000n,
      run(origin, { value, topics }) {
        ensureSigned(origin);
        storage.value.put(value);
        events.Set({ value }, topics);
        if (value === 100) throw new TypeError('a bug');
        if (value === 102) overflow();
        if (value === 104) throw errors.Nested('B');
        ensure(value % 2 === 0, errors.Odd.with({ actualWeight: 10n }));
      },
    }),
    heavy: call({
      index: 4,
      args: { weight: u64, used: u64 },
      weight: ({ weight }) => weight,
      run: (_, { used }) => ({ actualWeight: used, paysFee: false }),
    }),
    wrap: call({
      index: 5,
      args: { inner: RuntimeCall },
      weight: ({ inner }) => dispatchInfo(inner),
      run: (origin, { inner }) => events.Inner({ result: dispatch(inner, origin).result }),
    }),
    noisy: call({
      index: 7,
      weight: 1n,
      validateUnsigned() {
        events.Hook();
        return { provides: [Uint8Array.of(1)] };
      },
      run() {},
    }),
    tick: call({
      index: 6,
      args: { tick: u32 },
      weight: 1n,
      inherent: {
        required: true,
        create: (data) => ({ tick: data.get('ticktock', u32) ?? 1 }),
        check: ({ tick }, data) => (tick > data.get('ticktock', u32) ? 'it is early' : undefined),
      },
      run(origin, { tick }) {
        ensureNone(origin);
        ensure(tick !== 13, errors.Odd);
        storage.tick.put(tick);
      },
    }),
  },
});
const tip = signedExtension({
  name: 'Tip',
  extra: scale.compactU128,
  validate: (_, amount) =>
    amount > 100n ? refuseTransaction(7, `a tip of ${amount} is too kind`) : { priority: amount },
  prepare: (_, amount) => storage.tips.mutate((tips) => tips + amount),
});
const runtime = defineRuntime({
  version: { specName: 'test', specVersion: 4, transactionVersion: 2 },
  pallets: [System.at(0), Probe.at(50)],
  extensions: [...systemExtensions, tip],
});

const set = (value, topics = []) => Probe.calls.set({ value, topics });
function start(options = {}) {
  const chain = testChain({ runtime, ...options });
  return { chain, alice: sender(chain) };
}
const refusalOf = (chain, extrinsic) => chain.validate(extrinsic).error?.value.type;
const names = (chain) => chain.takeEvents().map(({ name }) => name);

describe('a transaction', () => {
  test.each(['sr25519', 'ed25519', 'ecdsa'])('signed with %s runs once, short or long', (scheme) => {
    const { chain } = start();
    const pair = sender(chain, '//Bob', scheme);
    const first = sign(chain, pair, set(2));
    chain.submit(first);
    chain.submit(sign(chain, pair, System.calls.remark({ remark: new Uint8Array(300) })));
    expect([
      storage.value.get(),
      u32.decode(chain.api('AccountNonceApi_account_nonce', pair.accountId)),
    ]).toEqual([2, 2]);
    expect(refusalOf(chain, first)).toBe('Stale');
    expect(chain.host.logs.at(-1)).toEqual({
      level: 'info',
      target: 'runtime::executive',
      message: `Refused Probe.set from ${encodeAddress(pair.accountId)} as Stale: its nonce is 0, and the account's next is 2`,
    });
    const forged = sign(chain, pair, set(4)).with(-5, 6);
    expect(refusalOf(chain, forged)).toBe('BadProof');
  });

  test('that fails loses its writes and events, and keeps its nonce and fee', () => {
    const { chain, alice } = start();
    chain.takeEvents();
    const { result } = chain.submit(sign(chain, alice, set(3), { tip: 5n }));
    expect(result.error).toEqual({ type: 'Module', value: { index: 50, error: Uint8Array.of(1, 0, 0, 0) } });
    expect([
      storage.value.get(),
      storage.tips.get(),
      System.storage.account.get(alice.accountId).nonce,
    ]).toEqual([0, 5n, 1]);
    expect(System.storage.eventCount.get()).toBe(1);
    const base = System.constants.blockWeights.perClass.normal.baseExtrinsic.refTime;
    expect(chain.events()).toEqual([
      {
        pallet: 'System',
        name: 'ExtrinsicFailed',
        fields: {
          dispatchError: result.error,
          dispatchInfo: { weight: base + 10n, class: 'Normal', paysFee: true },
        },
      },
    ]);
    expect(chain.dispatch(alice.accountId, set(104)).result.error.value.error).toEqual(
      Uint8Array.of(2, 1, 0, 0),
    );
  });

  test('that throws fails alone, with its stack in the log; one that exhausts the stack has no result', () => {
    const { chain, alice } = start({ lenient: true });
    expect(chain.submit(sign(chain, alice, set(100))).result).toEqual({
      ok: false,
      error: { type: 'Other' },
    });
    expect(chain.host.logs).toMatchObject([{ level: 'error', target: 'runtime::probe' }]);
    expect(chain.host.logs[0].message).toMatch(/Probe\.set threw.*a bug\n\s+at .*executive\.test\.ts/s);
    expect(() => chain.submit(sign(chain, alice, Probe.calls.wrap({ inner: set(102) })))).toThrow(RangeError);
    expect(storage.value.get()).toBe(0);
  });

  test('gives the pool its tags, priority and life, and leaves no writes', () => {
    const { chain, alice } = start();
    chain.runToBlock(5);
    const before = chain.host.storageRoot();
    const mortal = { era: mortalEra(16, 4), birthHash: System.storage.blockHash.get(4) };
    const tag = (nonce) => concatBytes(alice.accountId, u32.encode(nonce));
    expect(chain.validate(sign(chain, alice, set(2), { nonce: 3, tip: 9n, ...mortal })).value).toEqual({
      priority: 9n,
      requires: [tag(2)],
      provides: [tag(3)],
      longevity: 14n,
      propagate: true,
    });
    expect(chain.host.storageRoot()).toEqual(before);
    expect(() => chain.submit(sign(chain, alice, set(2), { nonce: 3 }))).toThrow(
      "its nonce is 3, and the account's next is 0",
    );
  });

  test('is refused for each reason under its own code', () => {
    const { chain, alice } = start({ genesis: { system: { blockHashCount: 4 } } });
    chain.runToBlock(3);
    const old = (period) =>
      sign(chain, alice, set(2), { era: mortalEra(period, 2), birthHash: System.storage.blockHash.get(2) });
    const [expired, ancient] = [old(4), old(64)];
    chain.runToBlock(8);
    const cases = [
      [expired, 'BadProof'],
      [ancient, 'AncientBirthBlock'],
      [sign(chain, alice, set(2), { specVersion: 3 }), 'BadProof'],
      [sign(chain, alice, set(2), { transactionVersion: 1 }), 'BadProof'],
      [sign(chain, alice, set(2), { genesisHash: new Uint8Array(32) }), 'BadProof'],
      [sign(chain, alice, set(2), { address: { type: 'Index', value: 1 } }), 'CannotLookup'],
      [sign(chain, alice, set(2), { tip: 101n }), 'Custom'],
      [sign(chain, pairFromSuri('ed25519', '//Nobody'), set(2)), 'Payment'],
      [sign(chain, alice, Probe.calls.heavy({ weight: 700_000_000_000n, used: 0n })), 'ExhaustsResources'],
      [sign(chain, alice, System.calls.remark({ remark: new Uint8Array(4 << 20) })), 'ExhaustsResources'],
      [sign(chain, alice, Probe.calls.wrap({ inner: Probe.calls.tick({ tick: 1 }) })), 'MandatoryValidation'],
      [Probe.calls.tick({ tick: 1 }), 'MandatoryValidation'],
      [set(2), 'NoUnsignedValidator'],
    ];
    expect(cases.map(([extrinsic]) => refusalOf(chain, extrinsic))).toEqual(cases.map(([, code]) => code));
    expect([...System.storage.blockHash.iterKeys()].sort()).toEqual([0, 3, 4, 5, 6, 7]);
  });

  test('from the zero account is refused, whatever its signature', () => {
    const { chain, alice } = start({ host: { ed25519Verify: () => true } });
    const address = { type: 'Id', value: new Uint8Array(32) };
    expect(refusalOf(chain, sign(chain, alice, set(2), { address }))).toBe('BadSigner');
  });

  test('counts against the block for what it used, until the normal share is full', () => {
    const { chain, alice } = start();
    const heavy = (used) => sign(chain, alice, Probe.calls.heavy({ weight: 400_000_000_000n, used }));
    expect(chain.submit(heavy(5n))).toMatchObject({ weight: 5n, paysFee: false });
    expect(chain.submit(heavy(2n ** 60n)).weight).toBe(400_000_000_000n);
    const applied = ApplyExtrinsicResult.decode(chain.api('BlockBuilder_apply_extrinsic', heavy(0n)));
    expect(applied.error.value.type).toBe('ExhaustsResources');
    expect(
      chain.submit(sign(chain, alice, System.calls.setCode({ code: new Uint8Array() }))).failure.name,
    ).toBe('BadOrigin');
    chain.nextBlock();
    chain.submit(heavy(0n));
  });

  test('of any bytes is judged or refused as SCALE', () => {
    const { chain, alice } = start({ invariants: 'manual' });
    const good = sign(chain, alice, Probe.calls.wrap({ inner: set(2) }));
    const damaged = fc
      .tuple(fc.nat(good.length - 1), fc.integer({ min: 1, max: 255 }))
      .map(([at, bits]) => good.with(at, good[at] ^ bits));
    fc.assert(
      fc.property(
        fc.oneof(
          damaged,
          fc.uint8Array().map((body) => scale.bytes.encode(Uint8Array.of(4, 50, ...body))),
        ),
        (bytes) => {
          try {
            return !chain.validate(bytes).ok;
          } catch (error) {
            return error instanceof scale.ScaleError;
          }
        },
      ),
      fuzz(300),
    );
  });
});

describe('nested calls', () => {
  const nested = (depth, inner) =>
    depth === 0 ? inner : Probe.calls.wrap({ inner: nested(depth - 1, inner) });

  test('go 256 deep and no deeper', () => {
    const { chain, alice } = start();
    chain.submit(sign(chain, alice, nested(255, set(2))));
    expect(storage.value.get()).toBe(2);
    expect(() => chain.validate(sign(chain, alice, nested(256, set(2))))).toThrow(
      'nested more than 256 deep',
    );
  });

  test('inherit every filter of their origin, which Root passes', () => {
    const { chain, alice } = start();
    const not = (value) => (sent) => !Probe.calls.set.is(sent) || sent.args.value !== value;
    const origin = withFilter(signed(alice.accountId, not(2)), not(4));
    for (const value of [6, 2, 4]) chain.call(origin, nested(3, set(value)));
    expect(storage.value.get()).toBe(6);
    expect(chain.tryCall(origin, set(2))).toBe('System.CallFiltered');
    expect(
      chain.tryCall(
        withFilter(ROOT, () => false),
        System.calls.killStorage({ keys: [] }),
      ),
    ).toBeUndefined();
  });
});

test('events carry their phase and topics, and go as the next block begins', () => {
  const { chain, alice } = start();
  const topic = new Uint8Array(32).fill(1);
  chain.nextBlock();
  chain.submit(sign(chain, alice, set(2, [topic])));
  const records = System.storage.events.get();
  expect(records.map(({ phase, event }) => [event.name, phase.value ?? phase.type])).toEqual([
    ['Hook', 'Initialization'],
    ['ExtrinsicSuccess', 0],
    ['Set', 1],
    ['ExtrinsicSuccess', 1],
  ]);
  expect([records[2].topics, System.storage.eventTopics.get(topic)]).toEqual([[topic], [[2, 2]]]);
  chain.nextBlock();
  expect(System.storage.eventTopics.containsKey(topic)).toBe(false);
  expect(names(chain)).toEqual(['Hook', 'ExtrinsicSuccess']);
});

describe('a block, through the entry points', () => {
  const genesis = testChain({ runtime, firstBlock: 0 });
  const alice = sender(genesis);
  const parentHash = new Uint8Array(32).fill(69);
  const data = (tick) => InherentData.encode({ data: [['ticktock', u32.encode(tick)]] });
  const unsigned = (sent) => genesis.run(() => UncheckedExtrinsic.encode({ signed: undefined, call: sent }));

  function fresh() {
    const host = memoryHost();
    for (const [key, value] of genesis.host.entries()) host.storageSet(key, value);
    return Object.assign(runtime.load(host), { host });
  }

  const author = fresh();
  const digest = [{ type: 'PreRuntime', value: { engine: 'test', data: Uint8Array.of(1) } }];
  author.call(
    'Core_initialize_block',
    Header.encode({ parentHash, number: 1, stateRoot: parentHash, extrinsicsRoot: parentHash, digest }),
  );
  const extrinsics = [
    ...Body.decode(author.call('BlockBuilder_inherent_extrinsics', data(5))),
    sign(genesis, alice, set(2)),
    // Its check emits an event.
    unsigned(Probe.calls.noisy()),
  ];
  for (const extrinsic of extrinsics) author.call('BlockBuilder_apply_extrinsic', extrinsic);
  const header = Header.decode(author.call('BlockBuilder_finalize_block', new Uint8Array()));
  const execute = (changes, body = extrinsics, node = fresh()) =>
    node.call('Core_execute_block', Block.encode({ header: { ...header, ...changes }, extrinsics: body }));

  test('gives its importer the state that its author had, with no scratch keys left', () => {
    const importer = fresh();
    execute({}, extrinsics, importer);
    expect(new Map(importer.host.entries())).toEqual(new Map(author.host.entries()));
    expect(importer.host.storageExists(new TextEncoder().encode(':extrinsic_index'))).toBe(false);
    expect(header.digest).toEqual(digest);
  });

  test.each([
    ["header's state root", { stateRoot: parentHash }],
    ["header's extrinsics root", { extrinsicsRoot: parentHash }],
    ["header's digest", { digest: [...digest, { type: 'RuntimeEnvironmentUpdated' }] }],
    ['Block 2 cannot follow block 0', { number: 2 }],
    ['Extrinsic 2 is an inherent, but follows a transaction', {}, extrinsics.toReversed()],
    ['Extrinsic 3: Refused Probe.set from', {}, [...extrinsics, extrinsics[1]]],
    ['as BadMandatory: Probe.Odd', {}, [unsigned(Probe.calls.tick({ tick: 13 }))]],
  ])('is invalid: %s', (message, changes, body = extrinsics) => {
    expect(() => execute(changes, body)).toThrow(message);
  });

  test('has its inherents checked', () => {
    const problem = (body, tick) => {
      const output = fresh().call(
        'BlockBuilder_check_inherents',
        concatBytes(Block.encode({ header, extrinsics: body }), data(tick)),
      );
      const { okay, errors } = CheckInherentsResult.decode(output);
      return okay ? undefined : utf8Decode(errors.data[0][1]);
    };
    expect([problem(extrinsics, 5), problem(extrinsics, 4), problem([], 5)]).toEqual([
      undefined,
      'Probe.tick: it is early',
      'Probe.tick: the block lacks it',
    ]);
    expect(() => fresh().call('Core_nothing', new Uint8Array())).toThrow('Core_nothing is not found');
  });
});

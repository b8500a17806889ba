import { blake2AsHex } from '@polkadot/util-crypto';
import { decAnyMetadata, metadata as metadataCodec } from '@polkadot-api/substrate-bindings';
import { describe, expect, test } from 'vitest';
import { RuntimeVersion } from '../../../primitives/block/index.ts';
import {
  AccountId,
  Balance,
  call,
  constant,
  declarePallet,
  defineRuntime,
  hashers,
  interfaces,
  invariant,
  parameter,
  ROOT,
  RuntimeCall,
  rawStorage,
  runtimeApi,
  scale,
  stored,
  toHex,
} from '../../../runtime/frame/index.ts';
import { testChain } from '../../../runtime/frame/testing/index.ts';
import { System } from '../../../runtime/pallets/system/index.ts';
import { metadataOf, polkadotJs } from './support.ts';

const { u32 } = scale;
const version = { specName: 'test', specVersion: 1 };
const pallet = (name, declaration = {}, implementation = {}) =>
  declarePallet(name, declaration).implement(implementation);
const compose = (...pallets) => defineRuntime({ version, pallets: [System.at(0), ...pallets] });
const idle = (index) => call({ index, weight: 0n, run() {} });

test.each([
  ['A at 50 and A at 51 both have the name a', () => compose(pallet('A').at(50), pallet('A').at(51))],
  ['A and B both have the index 50', () => compose(pallet('A').at(50), pallet('B').at(50))],
  ['A has the index 256', () => compose(pallet('A').at(256))],
  [
    'A.one and A.two both have the call index 1',
    () => pallet('A', {}, { calls: { one: idle(1), two: idle(1) } }),
  ],
  [
    'both have the storage prefix CounterForMap',
    () =>
      compose(
        pallet('A', {
          storage: { map: stored.countedMap(hashers.identity(u32), u32), counterForMap: stored.value(u32) },
        }).at(50),
      ),
  ],
  ['both have the name Core', () => compose(pallet('A', {}, { apis: [runtimeApi('Core', 1, {})] }).at(50))],
  [
    'B.Value is already declared as A.Value',
    (value = stored.value(u32)) => ['A', 'B'].map((name) => pallet(name, { storage: { value } })),
  ],
  [
    'B.size is already declared as A.size',
    (size = parameter(u32, 1)) =>
      compose(...['A', 'B'].map((name, i) => pallet(name, { constants: { size } }).at(50 + i))),
  ],
  ['A pallet is named "my pallet"', () => pallet('my pallet')],
  ['An event of A is named "done"', () => pallet('A', { events: { done: {} } })],
  ['first pallet must be System', () => defineRuntime({ version, pallets: [pallet('A').at(0)] })],
  ['The pallet A is not in this runtime', () => compose().extend({ remove: [pallet('A')] })],
  [
    'System.version is not a parameter',
    () => compose().extend({ configure: [System.with({ parameters: { version } })] }),
  ],
])('a runtime is refused as it is built: %s', (message, build) => {
  expect(() => build()).toThrow(message);
});

test('a constant cannot come from storage, where nodes that start at different times would differ', () => {
  const Early = pallet('Early', { constants: { start: constant(u32, () => System.storage.number.get()) } });
  const chain = testChain({ pallets: [Early.at(50)] });
  expect(() => Early.constants.start).toThrow('may not use storage');
  expect(chain.blockNumber).toBe(1);
});

test.each([true, false])('a call that logs a value with no text succeeds, with logging %s', (isOn) => {
  const { log, implement } = declarePallet('Talker');
  const circle = [];
  circle.push(circle);
  const Talker = implement({ calls: { talk: call({ index: 0, weight: 0n, run: () => log.debug(circle) }) } });
  const chain = testChain({ pallets: [Talker.at(50)], lenient: true, host: { logEnabled: () => isOn } });
  expect(chain.tryCall(ROOT, Talker.calls.talk())).toBeUndefined();
  expect(chain.host.logs.map(({ level }) => level)).toEqual(isOn ? ['debug'] : []);
});

test('pallets may need each other in a circle, and a runtime may rewire them', () => {
  const counter = (name) => {
    const { needs, implement } = declarePallet(name, { needs: interfaces() });
    return { pallet: implement({}), count: (n) => (n === 0 ? name : needs.other(n - 1)) };
  };
  const [even, odd] = [counter('Even'), counter('Odd')];
  const runtime = compose(even.pallet.at(50, { other: odd.count }), odd.pallet.at(51, { other: even.count }));
  testChain({ runtime });
  expect(even.count(5)).toBe('Odd');
  testChain({
    runtime: runtime.extend({ configure: [even.pallet.with({ needs: { other: () => 'stub' } })] }),
  });
  expect(even.count(5)).toBe('stub');
});

test('migrations run once for each new runtime, before the hooks, and know the stored version', () => {
  const seen = [];
  const at = (storageVersion, name = 'A') =>
    pallet(
      name,
      { storageVersion },
      {
        onRuntimeUpgrade: (stored) => void seen.push(`${name} from ${stored}`),
        onInitialize: (number) => void seen.push(`${name} in ${number}`),
      },
    );
  const chain = testChain({ pallets: [at(1).at(50)] });
  chain.upgrade([at(3).at(50), at(7, 'New').at(51)]);
  chain.nextBlock();
  expect(seen).toEqual(['A in 1', 'A from 1', 'New from 7', 'A in 2', 'New in 2', 'A in 3', 'New in 3']);
  expect(rawStorage.get(rawStorage.prefix('A', ':__STORAGE_VERSION__:'))).toEqual(Uint8Array.of(3, 0));
});

test('the harness names the pallet whose hook or invariant fails', () => {
  const { storage, errors, implement } = declarePallet('A', {
    storage: { value: stored.value(u32) },
    errors: { Late: '' },
  });
  const A = implement({
    calls: { spoil: call({ index: 0, weight: 0n, run: () => storage.value.put(1) }) },
    invariants: () => invariant(!storage.value.exists(), 'it is spoilt'),
    onFinalize() {
      throw errors.Late;
    },
  });
  expect(() => testChain({ pallets: [A.at(50)] }).call(ROOT, A.calls.spoil())).toThrow(
    "A's invariant failed: it is spoilt",
  );
  expect(() => testChain({ pallets: [A.at(50)] }).nextBlock()).toThrow("A's onFinalize failed: A.Late");
});

describe.each([14, 15])('metadata V%i', (metadataVersion) => {
  const Tree = scale.named(
    'test::Tree',
    scale.struct({ leafCount: u32, children: scale.vec(scale.lazy(() => Tree)) }),
  );
  const Shown = pallet(
    'Shown',
    {
      constants: { maxItems: parameter(u32, 1, 'A bound.'), secret: constant(u32, 1, '', { hidden: true }) },
      storage: { someTree: stored.value(Tree).orDefault({ leafCount: 2, children: [] }).docs('One.\nTwo.') },
      events: { Paid: { docs: 'It was paid.', fields: { who: AccountId, netAmount: Balance } } },
      errors: { Nope: 'Not so.' },
    },
    {
      calls: {
        doIt: call({
          index: 9,
          docs: 'Does it.',
          args: { innerCalls: scale.vec(RuntimeCall), someTree: Tree },
          weight: 0n,
          run() {},
        }),
      },
    },
  );
  const start = () => testChain({ pallets: [Shown.at(50)], genesis: { shown: { maxItems: 5 } } });

  test('is canonical for polkadot-api, with one AccountId32 and no gap among its types', () => {
    const bytes = metadataOf(start(), metadataVersion);
    const decoded = decAnyMetadata(bytes);
    expect(toHex(metadataCodec.enc(decoded))).toBe(toHex(bytes));
    const { lookup } = decoded.metadata.value;
    expect(lookup.map(({ id }) => id)).toEqual([...lookup.keys()]);
    const count = (name) => lookup.filter(({ path }) => path.at(-1) === name).length;
    expect(['AccountId32', 'RuntimeCall', 'RuntimeEvent', 'Tree', 'Weight'].map(count)).toEqual([
      1, 1, 1, 1, 1,
    ]);
  });

  test('gives polkadot-js the names, docs and values, and the same bytes for a nested call', () => {
    const chain = start();
    const { registry, metadata } = polkadotJs(chain, metadataVersion);
    const shown = metadata.asLatest.pallets[1].toJSON();
    expect(shown.constants).toMatchObject([{ name: 'MaxItems', value: '0x05000000', docs: ['A bound.'] }]);
    expect(shown.storage.items).toMatchObject([
      { name: 'SomeTree', modifier: 'Default', fallback: '0x0200000000', docs: ['One.', 'Two.'] },
    ]);
    expect(registry.findMetaError(Uint8Array.of(50, 0))).toMatchObject({ name: 'Nope', docs: ['Not so.'] });
    const paid = registry.createType('Event', Uint8Array.of(50, 0, ...new Uint8Array(48)));
    expect([paid.method, paid.data.names, paid.meta.docs.toJSON()]).toEqual([
      'Paid',
      ['who', 'netAmount'],
      ['It was paid.'],
    ]);
    const someTree = { leafCount: 1, children: [{ leafCount: 2, children: [] }] };
    const ours = RuntimeCall.encode(
      Shown.calls.doIt({ innerCalls: [System.calls.remark({ remark: Uint8Array.of(1) })], someTree }),
    );
    const theirs = registry.createType('Call', ours);
    expect([theirs.section, theirs.method, theirs.meta.name.toString(), theirs.meta.docs.toJSON()]).toEqual([
      'shown',
      'doIt',
      'do_it',
      ['Does it.'],
    ]);
    expect(theirs.args.map((arg) => arg.toJSON())).toEqual([
      [{ callIndex: '0x0000', args: { remark: '0x01' } }],
      someTree,
    ]);
  });
});

test("the version lists each API by polkadot-js's id, and metadata offers just 14 and 15", () => {
  const chain = testChain();
  const listed = RuntimeVersion.decode(chain.api('Core_version')).apis.map(([id, number]) => [
    toHex(id),
    number,
  ]);
  const wanted = {
    Core: 5,
    Metadata: 2,
    BlockBuilder: 6,
    TaggedTransactionQueue: 3,
    AccountNonceApi: 1,
    GenesisBuilder: 1,
  };
  for (const [name, number] of Object.entries(wanted))
    expect(listed).toContainEqual([blake2AsHex(name, 64), number]);
  expect(scale.vec(u32).decode(chain.api('Metadata_metadata_versions'))).toEqual([14, 15]);
  expect(scale.bytes.decode(chain.api('Metadata_metadata'))).toEqual(metadataOf(chain, 14));
  expect(metadataOf(chain, 16)).toBeUndefined();
});

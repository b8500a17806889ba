import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { CODE_KEY, splitCode } from '../../../primitives/code.ts';
import { encodeAddress } from '../../../primitives/crypto/index.ts';
import {
  AccountId,
  atGenesisPath,
  constant,
  declarePallet,
  defineRuntime,
  fromHex,
  genesis,
  hashers,
  parameter,
  refuseGenesis,
  scale,
  stored,
  toHex,
  utf8Encode,
  withDefault,
} from '../../../runtime/frame/index.ts';
import { testChain } from '../../../runtime/frame/testing/index.ts';
import { memoryHost } from '../../../runtime/frame/testing/memory-host.ts';
import { System } from '../../../runtime/pallets/system/index.ts';
import { fuzz } from './support.ts';

const { u8, u32, u64, u128, vec, option, struct } = scale;
const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY';
const alice = fromHex('0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d');
const Tree = scale.named('test::Tree', scale.variant({ Leaf: scale.unit, Node: scale.lazy(() => Tree) }));

const low = parameter(u32, 1);
const { storage, events, errors, constants, implement } = declarePallet('MyPallet', {
  constants: {
    low,
    high: parameter(u32, 10),
    slot: parameter(u64, 3000n, '', { fixed: true }),
    tiers: parameter(vec(struct({ at: u128 })), [{ at: 1n }]),
    keeper: parameter(AccountId, new Uint8Array(32)),
    twice: constant(u32, () => low.get() * 2),
  },
  storage: {
    funds: stored.map(hashers.blake2_128Concat(AccountId), u128),
    size: stored.value(u32).orDefault(4),
  },
  events: { Built: {} },
  errors: { Unlucky: 'Not thirteen.' },
});
let built;
const MyPallet = implement({
  checkParameters() {
    if (constants.low > constants.high) refuseGenesis('low', 'it is above high');
  },
  genesis: genesis({
    fields: {
      funds: storage.funds,
      size: storage.size,
      role: scale.variant({ Idle: scale.unit, Nominator: vec(AccountId), Pair: scale.tuple(u8, scale.bool) }),
      terms: option(
        struct({ allowedSlots: scale.i32, rate: Perbill.compact, note: option(scale.boundedBytes(3)) }),
      ),
      rates: vec(Perbill.codec),
      sorted: scale.btreeMap(u32, scale.str),
      huge: scale.u256,
      tree: Tree,
      numbers: withDefault(vec(u8), [1]),
    },
    build(config) {
      built = config;
      events.Built();
      atGenesisPath(`numbers[${config.numbers.indexOf(13)}]`, () => {
        if (config.numbers.includes(13)) throw errors.Unlucky;
      });
    },
  }),
});
const runtime = defineRuntime({
  version: { specName: 'test', specVersion: 1 },
  pallets: [System.at(0), MyPallet.at(50)],
});

function build(json) {
  const host = memoryHost();
  host.storageSet(CODE_KEY, utf8Encode('bundle'));
  const output = runtime.load(host).call('GenesisBuilder_build_state', scale.str.encode(json));
  return { host, ...scale.result(scale.unit, scale.str).decode(output) };
}
const section = (json) => build(`{"myPallet": ${json}}`);

test('reads the forms of a Substrate chain spec, and big numbers exactly', () => {
  const { error } = section(`{
    "funds": [["${ALICE}", 340282366920938463463374607431768211455], ["${encodeAddress(alice, 2000)}", "9007199254740993"], ["${toHex(alice)}", "0xff"]],
    "role": {"Nominator": ["${ALICE}"]}, "terms": {"allowed_slots": -5, "rate": 7, "note": "é"},
    "sorted": [[2, "12345678901234567890"], [1, "a \\" 12345678901234567890"]], "huge": ${2n ** 255n}, "tree": {"Node": "Leaf"}
  }`);
  expect(error).toBeUndefined();
  expect(built).toEqual({
    funds: [
      [alice, 2n ** 128n - 1n],
      [alice, 9007199254740993n],
      [alice, 255n],
    ],
    size: 4,
    role: { type: 'Nominator', value: [alice] },
    terms: { allowedSlots: -5, rate: 7, note: Uint8Array.of(0xc3, 0xa9) },
    rates: [],
    sorted: [
      [1, 'a " 12345678901234567890'],
      [2, '12345678901234567890'],
    ],
    huge: 2n ** 255n,
    tree: { type: 'Node', value: { type: 'Leaf' } },
    numbers: [1],
  });
});

test.each(
  [
    ['{"siz": 1}', 'myPallet.siz: unknown key; the keys here are low, high, slot'],
    ['{"twice": 1}', 'myPallet.twice: unknown key'],
    ['{"__proto__": 1}', 'myPallet.__proto__: unknown key'],
    ['{"a\\nb": 1}', 'myPallet["a\\nb"]: unknown key'],
    ['[]', 'myPallet: expected an object, not a list of 0'],
    ['{"size": "four"}', 'myPallet.size: expected an integer (u32)'],
    ['{"size": true}', 'myPallet.size: expected an integer'],
    ['{"size": null}', 'myPallet.size: expected an integer'],
    ['{"size": 1.5}', 'myPallet.size: expected an integer'],
    ['{"size": -1}', 'myPallet.size: -1 does not fit a u32'],
    ['{"low": 4294967296}', 'myPallet.low: 4294967296 does not fit a u32'],
    [`{"funds": [["${ALICE}", 1.2089258196146292e24]]}`, 'myPallet.funds[0][1]: expected an integer'],
    [`{"funds": [["${ALICE}"]]}`, 'myPallet.funds[0]: expected a list of 2, not a list of 1'],
    [
      `{"funds": [["${ALICE.replace('Y', 'Z')}", 1]]}`,
      'myPallet.funds[0][0]: not an address or hex: the checksum',
    ],
    ['{"funds": [["0x00", 1]]}', 'myPallet.funds[0][0]: Expected 32 bytes, not 1'],
    ['{"role": "Boss"}', 'myPallet.role: expected one of Idle, Nominator, Pair, not "Boss"'],
    ['{"role": "Nominator"}', 'myPallet.role.Nominator: expected a list, not null'],
    ['{"role": {"Pair": [1, 1]}}', 'myPallet.role.Pair[1]: expected true or false, not 1'],
    ['{"terms": {"rate": 1}}', 'myPallet.terms.allowedSlots: it is missing'],
    [
      '{"terms": {"allowedSlots": 1, "allowed_slots": 1, "rate": 1}}',
      'allowed_slots: it is also given as allowedSlots',
    ],
    [
      '{"terms": {"allowedSlots": 1, "rate": 1, "note": "four"}}',
      'myPallet.terms.note: 4 items exceed the bound of 3',
    ],
    ['{"rates": [1, 1000000001]}', 'myPallet.rates[1]: A Perbill has at most'],
    ['{"sorted": [[1, "a"], [1, "b"]]}', 'myPallet.sorted: Keys are repeated'],
    [`{"tree": ${'{"Node":'.repeat(5000)}"Leaf"${'}'.repeat(5000)}}`, 'values are nested more than 64 deep'],
    ['{"low": 11}', 'myPallet.low: it is above high'],
    ['{"numbers": [1, 13]}', 'myPallet.numbers[1]: MyPallet.Unlucky: Not thirteen.'],
    ['{', 'the text is not JSON'],
  ].map(([json, message]) => ({ json, message })),
)('refuses with "$message"', ({ json, message }) => {
  expect(section(json).error).toContain(message);
});

test('refuses an unknown pallet', () => {
  expect(build('{"other": {}}').error).toBe('other: unknown key; the keys here are system, myPallet');
});

test('any JSON is either built or refused with its path', () => {
  const keys = fc.constantFrom(
    'funds',
    'role',
    'terms',
    'rates',
    'sorted',
    'huge',
    'tree',
    'numbers',
    'tiers',
    'keeper',
    'Node',
    'Pair',
    'at',
  );
  const json = fc.object({
    key: keys,
    maxDepth: 3,
    maxKeys: 2,
    values: [fc.jsonValue({ maxDepth: 1 }), fc.nat(3), fc.constant(ALICE)],
  });
  fc.assert(
    fc.property(json, fc.string({ unit: fc.constantFrom(...'"\\{}[]:,-0123456789e.') }), (value, text) => {
      expect(section(JSON.stringify(value)).error ?? 'myPallet').toMatch(/^myPallet/);
      expect(typeof build(text).ok).toBe('boolean');
    }),
    fuzz(300),
  );
});

test('the default config builds the same entries as an empty one', () => {
  const preset = runtime.load(memoryHost()).call('GenesisBuilder_get_preset', Uint8Array.of(0));
  const json = option(scale.str).decode(preset);
  expect(JSON.parse(json).myPallet).toMatchObject({
    low: 1,
    size: 4,
    role: 'Idle',
    terms: null,
    tiers: [{ at: 1 }],
  });
  const withoutCode = ({ host }) => host.entries().filter(([key]) => toHex(key) !== toHex(CODE_KEY));
  expect(withoutCode(build(json))).toEqual(withoutCode(build('{}')));
});

test('the trailer holds what was set and what is fixed, and gives the same constants back', () => {
  const { host } = section(`{"low": 3, "size": 9, "tiers": [{"at": ${2n ** 100n}}], "keeper": "${ALICE}"}`);
  const { parameters } = splitCode(host.storageGet(CODE_KEY));
  expect(JSON.parse(parameters)).toEqual({
    myPallet: { low: 3, slot: 3000, tiers: [{ at: `${2n ** 100n}` }], keeper: toHex(alice) },
  });
  const chain = testChain({ runtime, genesis: JSON.parse(parameters) });
  expect({ ...constants }).toEqual({
    low: 3,
    high: 10,
    slot: 3000n,
    tiers: [{ at: 2n ** 100n }],
    keeper: alice,
    twice: 6,
  });
  expect(runtime.load(memoryHost(), parameters).call('Metadata_metadata', new Uint8Array())).toEqual(
    chain.api('Metadata_metadata'),
  );
});

test('a runtime passes over parameters that it lacks, and does not load with bad ones', () => {
  runtime.load(memoryHost(), '{"gone": {"x": 1}, "myPallet": {"dropped": 1}}');
  expect(() => runtime.load(memoryHost(), '{"myPallet": {"low": 11}}')).toThrow(
    'myPallet.low: it is above high',
  );
});

test('a pallet cannot change a constant for later calls', () => {
  testChain({ runtime });
  expect(() => constants.tiers.push({ at: 2n })).toThrow(TypeError);
  constants.keeper[0] = 1;
  expect(constants.keeper[0]).toBe(0);
});

test('a runtime may give a parameter another default, which a chain spec still overrides', () => {
  const changed = runtime.extend({ configure: [MyPallet.with({ parameters: { low: 5, high: 6 } })] });
  testChain({ runtime: changed, genesis: { myPallet: { high: 7 } } });
  expect([constants.low, constants.high]).toEqual([5, 7]);
});

test('genesis emits no events', () => {
  expect(testChain({ runtime, firstBlock: 0 }).events()).toEqual([]);
});

test('changes to parameters are merged, and checked', () => {
  const change = (present, changes) => {
    const input = scale
      .tuple(scale.str, scale.str)
      .encode([JSON.stringify({ myPallet: present }), JSON.stringify({ myPallet: changes })]);
    const output = runtime.load(memoryHost()).call('UpgradeTrial_change_parameters', input);
    const { value, error } = scale.result(scale.str, scale.str).decode(output);
    return error ?? JSON.parse(value).myPallet;
  };
  expect(change({ slot: 500, low: 2, gone: 1 }, { high: '20' })).toEqual({ low: 2, high: 20, slot: 500 });
  expect(change({ slot: 500 }, { slot: 600 })).toBe('myPallet.slot: genesis set it for good, to 500');
  expect(change({ low: 2 }, { high: 1 })).toBe('myPallet.low: it is above high');
  expect(change({}, { size: 1 })).toContain('myPallet.size: unknown key');
});

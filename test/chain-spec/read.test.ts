import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEV_ACCOUNTS } from '../../chain-spec/dev-accounts.ts';
import { resolveDevUris } from '../../chain-spec/dev-uris.ts';
import { parseJson } from '../../chain-spec/json.ts';
import { applyOverrides, parseOverride } from '../../chain-spec/overrides.ts';
import { presetNamed } from '../../chain-spec/presets.ts';
import { parseChainSpec } from '../../chain-spec/read.ts';
import { ChainSpecError } from '../../chain-spec/types.ts';
import { formatChainSpec } from '../../chain-spec/write.ts';
import { decodeTextFile } from '../../primitives/text-file.ts';
import { fuzz } from '../support/fuzz.ts';
import { devPair } from '../support/polkadot-js.ts';

const spec = (fields) =>
  JSON.stringify({
    name: 'Test',
    id: 'test',
    bootNodes: [],
    genesis: { runtimeGenesis: { patch: {} } },
    ...fields,
  });
const withBalance = (amount) =>
  spec({}).replace('"patch":{}', `"patch":{"balances":{"balances":[["//Alice",${amount}]]}}`);
const balanceIn = (text) => parseChainSpec(text).genesis.patch.balances.balances[0][1];

describe('numbers', () => {
  test.each([
    ['1208925819614629174706177', 2n ** 80n + 1n],
    ['9007199254740993', 2n ** 53n + 1n],
    ['12', 12],
    ['12.0', 12],
    ['1e+21', 10n ** 21n],
  ])('%s is read exactly', (text, value) => {
    expect(balanceIn(withBalance(text))).toBe(value);
  });

  test.each(['1.2089258196146292e24', '1.20893E+24', '12e20', '0.5', '1e-3'])(
    '%s is refused by its path',
    (text) => {
      expect(() => balanceIn(withBalance(text))).toThrow(
        `genesis.runtimeGenesis.patch.balances.balances[0][1]: ${text} is a fraction or may have been rounded`,
      );
    },
  );
});

test.each([
  [{ bootNodes: undefined, bootnodes: [] }, 'bootnodes: unknown key; did you mean bootNodes?'],
  [{ genesis: undefined, gensis: {} }, 'gensis: unknown key; did you mean genesis?'],
  [{ genesis: undefined }, 'genesis: expected an object, but it is missing'],
  [
    { genesis: { runtime_genesis: {} } },
    'genesis.runtime_genesis: unknown key; did you mean runtimeGenesis?',
  ],
  [{ genesis: { runtimeGenesis: { pacth: {} } } }, 'pacth: unknown key; did you mean patch?'],
  [{ genesis: { runtimeGenesis: { patch: {}, cod: '0x' } } }, 'cod: unknown key; did you mean code?'],
  [{ genesis: { runtimeGenesis: { sudo: {} } } }, 'sudo: unknown key; the keys here are code, patch, config'],
  [{ genesis: { raw: { top: {}, children: {} } } }, 'genesis.raw.children: unknown key'],
  [{ name: undefined }, 'name: expected string, but it is missing'],
  [{ id: '../up' }, 'id: it names a folder'],
  [{ id: '..' }, 'id: it names a folder'],
  [{ id: 'a\nb' }, 'id: it names a folder'],
  [{ chainType: 'Dev' }, 'chainType: expected "Development"'],
  [{ bootNodes: ['/ip4/127.0.0.1/tcp/1'] }, 'bootNodes[0]: expected a multiaddr'],
  [{ properties: [] }, 'properties: expected an object'],
  [{ codeSubstitutes: { one: '0x' } }, 'codeSubstitutes.one: the key is not a block number'],
  [{ badBlocks: ['0x00'] }, 'badBlocks[0]: expected a hash of 32 bytes'],
  [{ paraId: -1 }, 'para_id: Too small'],
  [{ genesis: {} }, 'genesis: expected exactly one of'],
  [{ genesis: { stateRootHash: '0x00', raw: { top: {} } } }, 'genesis: expected exactly one of'],
  [{ genesis: { runtimeGenesis: { code: '0xg1' } } }, 'genesis.runtimeGenesis.code: expected 0x'],
  [{ genesis: { runtimeGenesis: { patch: {}, config: {} } } }, 'patch or config, not both'],
  [{ genesis: { raw: { top: { '0x00': 1 } } } }, 'genesis.raw.top.0x00: the value is not'],
  [{ genesis: { raw: { top: { '0xaa': '0x', '0xAA': '0x' } } } }, 'appears twice'],
])('%j is refused', (fields, message) => {
  expect(() => parseChainSpec(spec(fields))).toThrow(message);
});

describe('what a Substrate node reads', () => {
  const bytes = (...values) => Uint8Array.from(values);
  const hash = new Uint8Array(32).fill(0xab);
  const hashText = `0x${'ab'.repeat(32)}`;

  test('is carried, and written back as it was', () => {
    const fields = {
      id: 'My Chain',
      relay_chain: 'rococo-local',
      para_id: 1000,
      badBlocks: [hashText],
      forkBlocks: [[7, hashText]],
      lightSyncState: { babeFinalizedBlockWeight: 5 },
      codeSubstitutes: { 100: '0x0102' },
      genesis: { raw: { top: { '0x01': '0x' }, childrenDefault: { '0x02': { '0x03': '0x04' } } } },
    };
    const read = parseChainSpec(spec(fields));
    expect(read).toMatchObject({
      relayChain: 'rococo-local',
      paraId: 1000,
      badBlocks: [hash],
      forkBlocks: [[7, hash]],
      codeSubstitutes: [{ from: 100, code: bytes(1, 2) }],
      genesis: { top: [[bytes(1), bytes()]], childrenDefault: [[bytes(2), [[bytes(3), bytes(4)]]]] },
    });
    expect(JSON.parse(formatChainSpec(read))).toMatchObject(fields);
  });

  const config = { system: {}, sudo: { key: null } };
  const old = { ...config, system: { code: '0x01' } };
  const whole = { kind: 'plain', code: bytes(1), patch: config, isWholeConfig: true };
  test.each([
    [{ runtimeGenesis: { code: '0x01', config, note: 1 } }, whole],
    [{ runtime: old }, whole],
    [{ runtime: { runtime_genesis_config: old, session_length_in_blocks: 10 } }, whole],
    [{ raw: [{ '0x1': 'aBc' }, {}] }, { kind: 'raw', top: [[bytes(1), bytes(0x0a, 0xbc)]] }],
    [{ stateRootHash: hashText }, { kind: 'root', stateRoot: hash }],
  ])('includes the genesis %j', (genesis, expected) => {
    const read = parseChainSpec(spec({ genesis }));
    expect(read.genesis).toEqual(expected);
    expect(parseChainSpec(formatChainSpec(read))).toEqual(read);
  });

  test('includes the other names of the parachain keys', () => {
    const read = parseChainSpec(spec({ relayChain: 'paseo', ParaId: '2' }));
    expect(read).toMatchObject({ relayChain: 'paseo', paraId: 2 });
  });

  test('leaves out unknown keys, and doubts only those that look mistyped', () => {
    const doubts = [];
    const extra = {
      $schema: 'x',
      consensusEngine: null,
      ratio: 0.5,
      para_id: null,
      badBlocks: {},
      chaintype: 'Local',
    };
    expect(parseChainSpec(spec(extra), (doubt) => doubts.push(doubt))).toEqual(parseChainSpec(spec({})));
    expect(doubts).toEqual(['chaintype is ignored; did you mean chainType?']);
  });
});

test('JSON is read as the engine reads it, and refused where the engine refuses it', () => {
  const piece = fc.constantFrom(...'[ ] { } , : " \\ - . 0 1 25 "a" "7" true'.split(' '), ' ');
  const texts = fc.oneof(
    fc.array(piece, { maxLength: 7 }).map((pieces) => pieces.join('')),
    fc
      .tuple(fc.string(), fc.integer(), fc.string())
      .map(([a, n, b]) => JSON.stringify({ [`k${a}`]: [n, b, n + 1] })),
  );
  const outcome = (read) => {
    try {
      return JSON.stringify(read());
    } catch {
      return 'refused';
    }
  };
  fc.assert(
    fc.property(texts, (text) => {
      expect(outcome(() => parseJson(text, '', () => true))).toBe(outcome(() => JSON.parse(text)));
    }),
    fuzz(3, 3000),
  );
});

test('broken JSON is refused with its place', () => {
  expect(() => parseChainSpec('{\n  "name": "a",\n}')).toThrow(/not JSON: .* line 3, column 1/);
  expect(() => parseChainSpec('{"id": "a", "id": "b"}')).toThrow(/Duplicate key 'id'/);
  expect(() => parseChainSpec('['.repeat(200_000))).toThrow(/nested more than 64 deep/);
  expect(() => parseJson('{"a": {"__proto__": {"b": 1}}}')).toThrow('a.__proto__: this key is not allowed');
});

test('a damaged spec is read or refused, and nothing else', () => {
  const text = formatChainSpec(presetNamed('dev'));
  const edit = fc.tuple(
    fc.nat(text.length),
    fc.nat(40),
    fc.constantFrom('', '"', '{', ']', '-', 'e9', '\\', 'null'),
  );
  fc.assert(
    fc.property(edit, ([at, cut, added]) => {
      try {
        return parseChainSpec(text.slice(0, at) + added + text.slice(at + cut)).id.length > 0;
      } catch (error) {
        return error instanceof ChainSpecError;
      }
    }),
    fuzz(3, 1000),
  );
});

test('any --set is applied or refused, and changes nothing else', () => {
  const { patch } = presetNamed('dev').genesis;
  const before = structuredClone(patch);
  const step = fc.constantFrom('.balances', '.key', '.__proto__', '.constructor', '[0]', '[99]', '[', '.');
  const value = fc.oneof(fc.json(), fc.string(), fc.constantFrom('//Bob', '1e999999999', '1.5e24'));
  const text = fc
    .tuple(fc.constantFrom('balances', 'sudo', 'constructor', ''), fc.array(step, { maxLength: 4 }), value)
    .map(([pallet, steps, json]) => `${pallet}${steps.join('')}=${json}`);
  fc.assert(
    fc.property(text, (edit) => {
      try {
        applyOverrides(patch, [parseOverride(edit)]);
      } catch (error) {
        expect(error).toBeInstanceOf(ChainSpecError);
      }
    }),
    fuzz(3, 500),
  );
  expect(patch).toEqual(before);
  expect(Object.keys(Object.prototype)).toEqual([]);
});

test('a spec reads the same however it was saved', () => {
  const preset = { ...presetNamed('dev'), name: 'Löam ✓' };
  const text = formatChainSpec(preset);
  const windows = text.replaceAll('\n', '\r\n');
  const files = [
    Buffer.from(text),
    Buffer.from(`\ufeff${windows}`),
    Buffer.from(windows, 'utf16le'),
    Buffer.from(`\ufeff${windows}`, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
    Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  ];
  for (const file of files) expect(parseChainSpec(decodeTextFile(file))).toEqual(preset);
  expect(() => decodeTextFile(Buffer.from(text, 'latin1'))).toThrow(/save it as UTF-8/);
});

describe('--set', () => {
  const set = (patch, ...texts) => applyOverrides(patch, texts.map(parseOverride));

  test('replaces values, makes objects and extends lists, on a copy', () => {
    const patch = { a: { b: 1, list: [[1, 2]] } };
    expect(
      set(patch, 'a.b=null', 'c.d={"e":18446744073709551616}', 'a.list[0].1=true', 'a.list[1]=//Bob'),
    ).toEqual({
      a: { b: null, list: [[1, true], '//Bob'] },
      c: { d: { e: 2n ** 64n } },
    });
    expect(patch).toEqual({ a: { b: 1, list: [[1, 2]] } });
  });

  test.each([
    ['a.b', 'expected path=json'],
    ['a.__proto__.x=1', 'expected path=json'],
    ['a.b={', 'a.b: not JSON'],
    ['a.b=1.5e30', 'a.b: 1.5e30 is a fraction or may have been rounded'],
    ['a.b.c=1', 'a.b: it is a number'],
    ['a.list[3]=1', 'a.list: a list of 0 has no item 3'],
  ])('refuses %s', (text, message) => {
    expect(() => set({ a: { b: 1, list: [] } }, text)).toThrow(message);
  });
});

test('dev URIs and the written-out dev accounts are those of polkadot-js', () => {
  for (const [name, keys] of Object.entries(DEV_ACCOUNTS)) {
    const uris = { account: `//${name}`, stash: `//${name}//stash`, grandpa: `//${name}` };
    expect(keys).toEqual({
      account: devPair(uris.account).address,
      stash: devPair(uris.stash).address,
      grandpa: devPair(uris.grandpa, 'ed25519').address,
    });
    expect(resolveDevUris({ ...uris, description: '//text' })).toEqual({ ...keys, description: '//text' });
  }
});

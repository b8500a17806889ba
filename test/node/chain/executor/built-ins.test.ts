// From host version 2 a runtime cannot tell which Node runs it. Version 1 keeps what its Node offers.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { Executor } from '../../../../node/chain/executor/executor.ts';
import { sortInPlace } from '../../../../node/chain/executor/js/realm/sort.ts';
import { MapState } from '../../../../node/chain/state/map-state.ts';
import { BUILT_INS } from '../../../../primitives/built-ins.ts';
import { utf8Decode, utf8Encode } from '../../../../primitives/bytes.ts';
import { BUNDLE_HEADING } from '../../../../primitives/host.ts';
import { REACH_BUILT_INS } from '../../../../scripts/release/built-ins.ts';
import { bundleOf } from '../../../support/toy-chain.ts';

const nodes = [
  process.execPath,
  ...(process.env.LOAM_OTHER_NODES?.split(path.delimiter).filter(Boolean) ?? []),
];

const bundle = (expression, hostVersion = 2) =>
  utf8Decode(
    bundleOf(`probe: () => new TextEncoder().encode(String(${expression}))`, {
      hostVersion,
      prelude: 'const caught = (run) => { try { run() } catch (error) { return error } };',
    }),
  );

const BAD_PATTERN = 'SyntaxError: The regular expression is invalid, or is not one that a runtime may use';
const absent = (...values) => [`[${values}].filter((value) => value !== undefined).length`, '0'];

/** Each expression, and what it gives on every Node. */
const PROBES = [
  absent('new Set().union', 'Object.groupBy', 'Map.groupBy', 'Array.fromAsync', 'Promise.withResolvers'),
  absent('[].values().map', '(function* () {})().toArray', "''.matchAll(/a/g).take", 'globalThis.Iterator'),
  absent('Symbol.dispose', 'Symbol.iterator.constructor.dispose', '/a/.constructor.escape', 'RegExp.$1'),
  absent('caught(() => null.x).constructor.isError', 'caught(() => host.storageGet(1)).constructor.isError'),
  absent('host.storageRoot().buffer.transfer', 'host.twox_64(ascii("")).buffer.detached', 'JSON.rawJSON'),
  absent('Math.sin', 'Math.pow', 'DataView.prototype.setFloat64', "''.normalize", 'Uint8Array.fromHex'),
  ["'union' in new Set()", 'false'],
  ["caught(() => Function('return 1')).name", 'EvalError'],
  ["caught(() => JSON.parse('{'))", 'SyntaxError: The text is not JSON'],
  ["JSON.parse('[1]', function (...args) { return args[0] ? args.length + this.length : args[1] })", '3'],
  ...['(?i:a)', '(?<a>a)|(?<a>b)', '('].flatMap((source) => [
    [`caught(() => new RegExp('${source}'))`, BAD_PATTERN],
    [`caught(() => 'a'.match('${source}'))`, BAD_PATTERN],
  ]),
  [String.raw`caught(() => RegExp('\\p{L}', 'u'))`, BAD_PATTERN],
  [String.raw`caught(() => RegExp('(.)\\1', 'i'))`, BAD_PATTERN],
  [String.raw`'a1 (?B2'.replace(/[(?]*(?<l>[a-z])(?=\d)/gi, '<$<l>>').split(new RegExp(/\s/))`, '<a>1,<B>2'],
  [String.raw`RegExp('\\p{Surrogate}', 'u').test('\ud800')`, 'true'],
  ["[/a/ instanceof RegExp, new (class extends RegExp { x = 1 })('a').x]", 'true,1'],
  // U+0264 has had a capital since Unicode 16, and Turkish has its own for i.
  [
    "'straße émile ωж ɤ'.toUpperCase() + 'ÉΩЖ'.toLowerCase() + 'i'.toLocaleUpperCase('tr')",
    'STRASSE ÉMILE ΩЖ ɤéωжI',
  ],
  ["['a'.localeCompare('B'), (1234.5).toLocaleString(), [1000n].toLocaleString()]", '1,1234.5,1000'],
  [
    '[[3, undefined, 1, 2].toSorted((a, b) => a - b), Uint8Array.of(1, 10, 2).sort((a, b) => b - a)]',
    '1,2,3,,10,2,1',
  ],
  // An engine may give any order for these two comparisons.
  ['[3, 1, 2].sort((a, b) => a > b) + " " + [..."abcde"].sort(() => -1).join("")', '3,1,2 edcba'],
  ['[[10, 9].sort(), [2, 1].toSorted((a, b) => a - b) instanceof Array]', '10,9,true'],
  ['[Map, [].sort, () => 1].map(String).join("").replaceAll("function () { [native code] }", "-")', '---'],
  ['Object.keys(Object.getOwnPropertyDescriptors(Array))', 'from,isArray,length,name,of,prototype'],
  ['new TextDecoder().decode(Uint8Array.of(0xef, 0xbb, 0xbf, 0xc3, 0xa9, 0xff))', 'é\ufffd'],
  [
    "caught(() => new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.of(255)))",
    'TypeError: The bytes are not UTF-8',
  ],
  ["caught(() => new TextDecoder('latin1')) instanceof RangeError", 'true'],
  ["JSON.stringify(new TextEncoder().encodeInto('éé', new Uint8Array(3)))", '{"read":1,"written":2}'],
  ["Object.assign(new TypeError(), { name: 'Mine', message: 'set later' })", 'Mine: set later'],
  [
    `[new Error(), (function () { return arguments })()]
      .flatMap((made) => Object.values(Object.getOwnPropertyDescriptors(made)))
      .every(({ get, set }) => Object.isFrozen(get) && Object.isFrozen(set))`,
    'true',
  ],
  [`[...${REACH_BUILT_INS}].filter(([object]) => !Object.isFrozen(object)).map(([, path]) => path)`, ''],
  [
    `[host, ...Object.values(host), ...${REACH_BUILT_INS}.keys()]
      .filter((object) => !(object instanceof Object) && object !== Object.prototype).length`,
    '0',
  ],
];

/** All that reflection can tell about each built-in. */
const DESCRIBE = `[...${REACH_BUILT_INS}].map(([object, path]) => path + ' ' + Reflect.ownKeys(object).map((key) =>
  String(key) + JSON.stringify(Object.getOwnPropertyDescriptor(object, key), (name, value) =>
    name && Object(value) === value ? typeof value : value))).join('\\n')`;

const NEWER_SYNTAX = ['{ using a = null }', '/(?i:a)/', '/(?<a>a)|(?<a>b)/'];
const UNION = 'typeof new Set().union';

describe.each(nodes)('on %s', (node) => {
  let answer;
  const described = bundle(DESCRIBE);

  beforeAll(() => {
    const bundles = [
      bundle(UNION, 1),
      ...PROBES.map(([expression]) => bundle(expression)),
      described,
      ...NEWER_SYNTAX.map((statement) => bundle(`(() => { ${statement} })()`)),
      bundle('typeof [].values().map', 1),
      bundle('new Uint8Array(1e15)'),
    ];
    const script = path.join(import.meta.dirname, 'probe-process.ts');
    const { stdout, stderr } = spawnSync(node, ['--import', 'tsx', script], {
      input: JSON.stringify(bundles),
      encoding: 'utf8',
      env: { ...process.env, LC_ALL: 'tr_TR.UTF-8' },
    });
    expect(stdout, stderr).not.toBe('');
    const answers = JSON.parse(stdout);
    answer = (code) => answers[bundles.indexOf(code)];
  });

  test('each probe gives the one right answer', () => {
    expect(PROBES.map(([expression]) => [expression, answer(bundle(expression))])).toEqual(PROBES);
  });

  test('reflection shows the same built-ins, in the same order', () => {
    expect(answer(described).split('\n')).toEqual(probe(described).split('\n'));
  });

  test('newer syntax does not load', () => {
    for (const statement of NEWER_SYNTAX)
      expect(answer(bundle(`(() => { ${statement} })()`))).toMatch(/^BadCode: The runtime does not load/);
  });

  test("an array that is too long is the node's failure, and not the block's", () => {
    expect(answer(bundle('new Uint8Array(1e15)'))).toMatch(/^HostFailed/);
  });

  test('version 1 has what this Node offers, before and after version 2 has run in the process', () => {
    const offered = spawnSync(node, ['-p', UNION], { encoding: 'utf8' }).stdout.trim();
    expect([answer(bundle(UNION, 1)), answer(bundle('typeof [].values().map', 1))]).toEqual([
      offered,
      offered,
    ]);
  });
});

const executor = new Executor();

function probe(code, input = new Uint8Array()) {
  return utf8Decode(executor.call(new MapState(new Map([[':code', utf8Encode(code)]])), 'probe', input));
}

test('everything on the list is there', () => {
  const named = [...BUILT_INS].filter(
    ([path]) => path.split('.')[0] === 'globalThis' || !/Iterator|Generator|Async|TypedArray/.test(path),
  );
  const lacking = named.flatMap(([path, names]) =>
    names.map(
      (name) =>
        `Object.hasOwn(${path}, ${name.replace(/^@(.*)|.*/, (all, symbol) => (symbol ? `Symbol.${symbol}` : `'${all}'`))}) ? [] : '${path}.${name}'`,
    ),
  );
  expect(lacking.length).toBeGreaterThan(400);
  expect(probe(bundle(`[${lacking}].flat()`))).toBe('');
});

test.each([
  ['10 ** 23', '** on what may be numbers'],
  [String.raw`/\p{L}/u`, 'a regular expression with a Unicode property'],
  ['((ᲀ) => 1)()', 'a name with letters that not every Node knows'],
  ['/[a--b]/v', 'Invalid regular expression flag'],
])('code with %s does not load, and setCode refuses it even under the heading', (expression, reason) => {
  expect(() => probe(bundle(expression))).toThrow(reason);
  const code = BUNDLE_HEADING + bundle(expression);
  expect(
    probe(
      bundle('typeof host.runtimeVersion(input)').replace('probe: ()', 'probe: (input)'),
      utf8Encode(code),
    ),
  ).toBe('undefined');
});

test('the declared version decides where a bundle runs, whatever its first line', () => {
  const sees = (heading, hostVersion) => probe(heading + bundle('typeof Math.sin', hostVersion));
  expect([sees('', 1), sees(BUNDLE_HEADING, 1), sees('', 2), sees(BUNDLE_HEADING, 2)]).toEqual([
    'function',
    'function',
    'undefined',
    'undefined',
  ]);
  expect(() => sees('', 'Math.sin ? 2 : 1')).toThrow('its host version depends on where it runs');
});

test("a stack that overflows on the node's side of a built-in gives the runtime's own RangeError", () => {
  const dive = `(() => {
    const foreign = [];
    (function dive() {
      try { dive() } catch {}
      if (foreign.length < 500) try { [2, 1].sort((a, b) => a - b); foreign.push(false) } catch (error) { foreign.push(!(error instanceof RangeError)) }
    })();
    return [foreign.length, foreign.includes(true)];
  })()`;
  expect(probe(bundle(dive))).toBe('500,false');
});

test("the sort gives the engine's order for any consistent comparison", () => {
  fc.assert(
    fc.property(
      fc.array(fc.option(fc.record({ key: fc.nat(9), id: fc.nat() }), { nil: undefined }), {
        size: 'medium',
      }),
      (list) => {
        const byKey = (a, b) => a.key - b.key;
        const expected = list.toSorted(byKey);
        sortInPlace(list, byKey);
        expect(list).toEqual(expected);
      },
    ),
    { seed: 1 },
  );
});

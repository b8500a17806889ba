// What the build refuses and warns of, beyond the clock and the like in build.test.ts.
// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import { describe, expect, test } from 'vitest';
import { bundleRuntime } from '../../../../cli/tools/runtime-builder/bundle.ts';
import { runtimeFrom } from '../../../../cli/tools/runtime-builder/project.ts';
import { callInMemory } from '../../../../node/chain/executor/in-memory.ts';
import { PACKAGE_ROOT } from '../../../../node/support/assets.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { runLoam } from '../../../support/node.ts';
import { project, writeFiles } from './support.ts';

const refusals = (folder) =>
  runtimeFrom(folder).then(
    () => [],
    (error) => error.message.split('\n'),
  );

async function warnings(folder) {
  let found;
  await runtimeFrom(folder, (given) => {
    found = given;
  });
  return found.map(({ file, line, message }) => `${file}:${line}: ${message}`);
}

/** Each statement has a line of its own in a hook, from line 6. */
const inHook = (statements, top = '') =>
  project({ top, body: `onFinalize(n) {\n${statements.join('\n')}\n}` });
const onLines = (first, texts) =>
  texts.map((text, i) => expect.stringContaining(`pallets/mine.ts:${first + i}: ${text}`));

describe('the build refuses', () => {
  test.each([
    {
      'new Set([1]).union(new Set([2]))': 'Set.prototype.union is not there inside a runtime',
      'seen.isSubsetOf(seen)': 'Set.prototype.isSubsetOf',
      'seen.methodOfALaterNode()': 'Set.prototype.methodOfALaterNode',
      '((a, b) => a.difference(b))(n, n)': 'The method difference',
      'Set.prototype.intersection.call(n)': 'Set.prototype.intersection',
      'Object.groupBy([], String)': 'Object.groupBy',
      "globalThis.Array['fromAsync']": 'Array.fromAsync',
      'Uint8Array.fromHex("00")': 'Uint8Array.fromHex',
      'new Uint8Array(1).toHex()': 'TypedArray.prototype.toHex',
      'Symbol.dispose': 'Symbol.dispose',
      'Iterator.from([])': 'Iterator.from is not there',
      'new URL("a")': 'URL is not there',
      '`${n}`.normalize()': 'String.prototype.normalize',
      'new DataView(n).getFloat64(0)': 'DataView.prototype.getFloat64',
    },
    {
      'seen.values().map(String)': 'Iterator.prototype.map is not there',
      'storage.count.iterKeys().filter(Boolean)': 'Iterator.prototype.filter',
      'numbers().take(1)': 'Iterator.prototype.take',
      'new Function("return 1")': 'Function makes code from text',
      'n ** 0.5': '** with a fraction is floating point',
      '/\\p{L}/u.test(n)': 'The regular expression has a Unicode property',
      '/(?i:a)/': 'The regular expression has syntax that not every Node knows',
      'RegExp("(?<a>a)|(?<a>b)")': 'The regular expression has two groups of one name',
      '/ж/i': 'The regular expression has the i flag',
      '((ᲀ) => 1)()': 'The name ᲀ has letters',
    },
  ])('what not every Node has, by file and line', async (uses) => {
    const statements = Object.keys(uses).map((use) => `log.info(${use});`);
    const folder = inHook(statements, 'const seen = new Set(); function* numbers() {}');
    expect(await refusals(folder)).toEqual(onLines(6, Object.values(uses)));
  });

  test('a pattern that no Node reads', async () => {
    expect(await refusals(inHook(['log.info(/(/);']))).toEqual(onLines(6, ['Invalid regular expression']));
  });

  test('nothing that only looks alike, is asked for first, or is never used', async () => {
    const top = `import * as arithmetic from 'loam-chain/arithmetic';
      class Span { union(other) { return other } }
      export const unused = () => new URL(Object.groupBy);`;
    const folder = inHook(
      [
        'log.info(new Span().union(n), ((a) => a.union(a))(n), arithmetic.normalize([], 0n));',
        'log.info(Object.values(n).map(String), [...storage.count.iter()].map(String), storage.count.take());',
        'log.info(typeof Object.groupBy === "function" ? Object.groupBy([], String) : [], typeof window);',
        'log.info(Uint8Array.from([]).length, new Uint8Array(1).subarray(0), TypeError.captureStackTrace);',
        'log.info(Map.name, /^(?<a>[(?i:])$/i, { "ᲀ": 1 }, 2 ** n);',
        'const Iterator = { from: String }; log.info(Iterator.from(arguments));',
      ],
      top,
    );
    expect(await warnings(folder)).toEqual([]);
  });

  test("a dependency's pattern, and warns of its other uses", async () => {
    const using = (name) =>
      writeFiles(inHook([`log.info(${name}(n));`], `import { ${name} } from 'text';`), {
        'node_modules/text/package.json': '{"name": "text", "main": "index.js"}',
        'node_modules/text/index.js':
          'export const isWord = (s) => /\\p{L}/u.test(s);\nexport const group = (l) => Map.groupBy(l, String);',
      });
    expect(await refusals(using('isWord'))).toEqual([
      expect.stringContaining('text/index.js:1: The regular'),
    ]);
    expect(await warnings(using('group'))).toEqual([expect.stringContaining('text/index.js:2: Map.groupBy')]);
  });
});

test('** gives the same number on every Node, and still takes bigints', async () => {
  const powers = '[ten ** 23, ten ** -5, ten ** 15, (-ten) ** 3, ten ** 0, BigInt(ten) ** 20n]';
  const method = `apiMethod({ args: { ten: scale.u8 }, returns: scale.str, run: ({ ten }) => String(${powers}) })`;
  const code = await runtimeFrom(
    project({
      top: "import { apiMethod, runtimeApi } from 'loam-chain/frame';",
      body: `apis: [runtimeApi('Mine', 1, { powers: ${method} })]`,
    }),
  );
  // Left to the engine, Node 24 gives 1.0000000000000001e+23 for the first, and Node 20 0.000009999999999999999 for the second.
  expect(scale.str.decode(callInMemory(new Map([[':code', code]]), 'Mine_powers', Uint8Array.of(10)))).toBe(
    '1e+23,0.00001,1000000000000000,-1000,1,100000000000000000000',
  );
});

describe('the build warns', () => {
  test('of each variable that outlives a call and that a call changes', async () => {
    const state = [
      ['counter', 'let counter = 0;', 'counter++'],
      ['cached', 'let cached;', 'cached ??= storage.count.get()'],
      ['swapped', 'let swapped;', '[swapped] = [n]'],
      ['seen', 'const seen = new Set();', 'seen.add(n)'],
      ['list', 'const list = Array.from([]);', 'list.push(n)'],
      ['totals', 'const totals = { by: new Map() };', 'totals.by.set(n, n)'],
      ['table', 'const table = {};', 'table[n] = n'],
      ['merged', 'const merged = {};', 'Object.assign(merged, n)'],
      ['Registry', 'class Registry { static size = 0 }', 'Registry.size += 1'],
      [
        'tally',
        'class Tally { #all = new Set(); note(n) { this.#all.add(n) } } const tally = new Tally();',
        'tally.note(n)',
      ],
      ['ids', 'function* count() {} const ids = count();', 'ids.next()'],
      ['word', 'const word = /a/g;', 'word.test(n)'],
      [
        'last',
        'function makeNext() { let last = 0; return () => ++last } const next = makeNext();',
        'next()',
      ],
      [
        'calls',
        'export function instance(name) { let calls = 0; return declarePallet(name).implement({ onFinalize() { calls++ } }) }',
        '',
      ],
    ];
    const folder = inHook(
      state.map(([, , use]) => `${use};`),
      state.map(([, declared]) => declared).join('\n'),
    );
    const found = await warnings(folder);
    expect(found).toEqual(
      onLines(
        2,
        state.map(([name]) => `${name} outlives a call`),
      ),
    );
    expect(found[0]).toContain(`and line ${5 + state.length} changes it`);
  });

  test('of none that is local, constant, storage, or changed only as the runtime loads', async () => {
    const top = `let fixed = 1; const table = new Map(); const cache = new WeakMap(); const items = { count: stored.value(scale.u32) };
      [1, 2].forEach((key) => table.set(key, key));
      function register(key) { table.set(key, ++fixed) } register(3);
      class Sum { total = 0; add(n) { this.total += n } twice() { return 2 * this.total } } const zero = new Sum();
      function sumOf(list) { let sum = 0; list.forEach((n) => { sum += n }); return sum } sumOf([]);`;
    const folder = inHook(
      [
        'log.info(fixed, table.get(n), zero.twice(), sumOf([n]), new Sum().add(n), /a/g.test(n));',
        'storage.count.set(n); items.count.set(n); cache.set(storage, n);',
        '{ let fixed = 0; const table = []; const add = () => table.push(fixed++); add(); }',
      ],
      top,
    );
    expect(await warnings(folder)).toEqual([]);
  });

  test("of a caught error's text, unless it is only reported", async () => {
    const folder = inHook([
      'try { n() } catch (error) { storage.count.put(error.message.length) }',
      'try { n() } catch (error) { if (`${error}`.includes("a")) return }',
      'try { n() } catch (error) { log.warn(`It failed: ${error.message}`); throw new Error(String(error)) }',
    ]);
    expect(await warnings(folder)).toEqual(
      onLines(6, ['The text of a caught error', 'The text of a caught error']),
    );
  });

  test('on the command line, and still writes the bundle', async () => {
    const cwd = inHook(['counter++;'], 'let counter = 0;');
    expect(await runLoam(['build-runtime'], { cwd })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Wrote dist/runtime.js'),
      stderr: expect.stringContaining('pallets/mine.ts:2: counter outlives a call, and line 6 changes it'),
    });
  });

  test("of nothing in Loam's own pallets, and in its kit only of what no result depends on", async () => {
    let found;
    const onWarnings = (given) => {
      found = given.filter(({ state, file }) => state || file.startsWith('runtime/pallets'));
    };
    await bundleRuntime({ root: PACKAGE_ROOT, entry: 'runtime/runtime.ts', onWarnings });
    expect(found.map(({ file, state }) => `${file} ${state?.name}`).sort()).toEqual([
      'primitives/scale/codec.ts spareWriter',
      'primitives/scale/reader.ts word',
      'primitives/scale/writer.ts word',
      'runtime/frame/context.ts current',
      'runtime/frame/transient.ts lent',
      'runtime/frame/transient.ts spareWriter',
    ]);
  });
});

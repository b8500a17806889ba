import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { runtimeFrom } from '../../../../cli/tools/runtime-builder/project.ts';
import { MAX_WATCHED_FOLDERS, sourceFolders } from '../../../../cli/tools/runtime-builder/source-watcher.ts';
import { Trial } from '../../../../cli/tools/runtime-builder/trial.ts';
import { PACKAGE_ROOT } from '../../../../node/support/assets.ts';
import { runLoam, tempFolder } from '../../../support/node.ts';
import { linkPackages, project, writeFiles } from './support.ts';

const refusal = (folder) =>
  runtimeFrom(folder).then(
    () => 'it built',
    (error) => error.message,
  );

describe('the build', () => {
  test('names the file and line of all that would differ between nodes', async () => {
    const uses = {
      'Date.now()': 'Date.now reads the clock',
      'new Date()': 'Date reads the clock',
      'globalThis.performance.now()': 'performance.now reads the clock',
      'Math.random()': 'Math.random gives randomness',
      "Math['random']()": 'Math',
      'crypto.randomUUID()': 'crypto.randomUUID gives randomness',
      'Math.sqrt(n)': 'Math.sqrt is floating point',
      'Math.PI': 'Math.PI is floating point',
      '(({ pow }) => pow(n, n))(Math)': 'Math may be used only as Math.abs',
      'setTimeout(log.info)': 'setTimeout runs code later',
      'process.env': 'process.env is not there',
      'console.log(n)': "console.log is not there inside a runtime: use the pallet's log",
    };
    const lines = Object.keys(uses).map((use) => `log.info(${use});`);
    const problems = (await refusal(project({ body: `onFinalize(n) {\n${lines.join('\n')}\n}` }))).split(
      '\n',
    );
    expect(problems).toEqual(
      Object.values(uses).map((text, i) => expect.stringContaining(`pallets/mine.ts:${6 + i}: ${text}`)),
    );
  });

  test.each([
    ['export const unused = () => Date.now();', 'pallets/mine.ts:2: Date.now reads the clock'],
    ['async function later() {}', 'pallets/mine.ts:2: async runs code later'],
    ["import fs from 'node:fs';", 'pallets/mine.ts:2: node:fs is a Node module'],
    ["require('net');", 'pallets/mine.ts:2: net is a Node module'],
    ["import('child_process');", 'pallets/mine.ts:2: child_process is a Node module'],
    ["import './missing.ts';", 'pallets/mine.ts:2: Could not resolve'],
    ['const = 1;', 'pallets/mine.ts:2: Expected identifier'],
  ])('refuses %s', async (top, message) => {
    expect(await refusal(project({ top }))).toContain(message);
  });

  test('looks into what is used of dependencies too', async () => {
    const folder = writeFiles(
      project({ top: "import { roll } from 'dice';", body: 'onFinalize: () => log.info(roll())' }),
      {
        'node_modules/dice/package.json': '{"name": "dice", "main": "index.js"}',
        'node_modules/dice/index.js':
          '\nexport const roll = () => Math.random();\nexport const unused = () => Date.now();',
      },
    );
    expect(await refusal(folder)).toBe(
      'dice/index.js:2: Math.random gives randomness, which differs between nodes',
    );
  });

  test('lets integer Math, local names and any text through, to a bundle that the sandbox loads', async () => {
    const docs = 'Date.now() --> <!-- import(this) import /* that */';
    const body = `calls: { go: call({ index: 0, docs: '${docs}', weight: 0n, run() { const Date = { now: () => 1 }; log.info(Math.max(Date.now(), 2), /(?<!--)>/); } }) }`;
    const code = await runtimeFrom(project({ body }));
    expect(await new Trial().run({ code })).toMatchObject({ specName: 'loam', specVersion: 101 });
  });

  test('gives the same bytes in any folder, installed or not, with no path of this machine', async () => {
    const [first, second] = await Promise.all(
      [project(), linkPackages(project({}, path.join(tempFolder(), 'a b', 'c')))].map((folder) =>
        runtimeFrom(folder),
      ),
    );
    expect(Buffer.compare(first, second)).toBe(0);
    const [script, map] = Buffer.from(first)
      .toString()
      .split('sourceMappingURL=data:application/json;base64,');
    const { sources } = JSON.parse(Buffer.from(map, 'base64').toString());
    expect(sources).toEqual(
      expect.arrayContaining(['pallets/mine.ts', 'loam-chain/runtime/frame/pallet.ts']),
    );
    expect(sources.filter((source) => /^[./]/.test(source))).toEqual([]);
    expect(script).not.toContain(PACKAGE_ROOT);
  });

  test('says what is wrong with what it is given', async () => {
    const folder = writeFiles(tempFolder(), {
      'named/runtime.ts': 'export const runtime = 1;',
      'huge.js': new Uint8Array(9 << 20),
    });
    const problem = (name) => refusal(path.join(folder, name));
    expect(await problem('named')).toBe('runtime.ts:1: the runtime must be its default export');
    expect(await problem('named/runtime.ts')).toContain('is source');
    expect(await problem('.')).toContain('has no runtime.ts');
    expect(await problem('nothing')).toContain('There is no runtime bundle or project');
    expect(await problem('huge.js')).toContain('more than the 8388608 bytes');
  });
});

test.each(['for (;;);', '(async () => { for (;;) await 0; })();'])('a trial stops %s', async (endless) => {
  await expect(new Trial().run({ code: new TextEncoder().encode(endless) }, 500)).rejects.toThrow(
    'still running after 500 ms',
  );
});

test('build-runtime writes nothing for a runtime that does not load', async () => {
  const cwd = project({
    body: 'calls: { a: call({ index: 1, weight: 0n, run() {} }), b: call({ index: 1, weight: 0n, run() {} }) }',
  });
  const { code, stderr } = await runLoam(['build-runtime'], { cwd });
  expect([code, fs.existsSync(path.join(cwd, 'dist'))]).toEqual([1, false]);
  expect(stderr).toMatch(/Mine\.a and Mine\.b both have the call index 1\n\s+at pallets\/mine\.ts:4:/);
});

test('loam new leaves a folder that is in use alone', async () => {
  const folder = writeFiles(tempFolder(), { 'runtime.ts': 'mine' });
  const { code, stderr } = await runLoam(['new', folder]);
  expect([code, fs.readdirSync(folder)]).toEqual([1, ['runtime.ts']]);
  expect(stderr).toContain('is not an empty folder');
});

test('only so many folders are watched, and none of packages or output', () => {
  const folder = writeFiles(tempFolder(), {
    'a/b/x.ts': '',
    'node_modules/x.ts': '',
    'dist/x.ts': '',
    '.git/x': '',
  });
  expect(sourceFolders(folder).map((found) => path.relative(folder, found))).toEqual([
    '',
    'a',
    path.join('a', 'b'),
  ]);
  for (let i = 0; i < MAX_WATCHED_FOLDERS; i++) fs.mkdirSync(path.join(folder, `f${i}`));
  expect(sourceFolders(folder)).toHaveLength(MAX_WATCHED_FOLDERS);
});

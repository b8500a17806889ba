// Bundles the command and its workers into the one script that cli/launcher.ts runs.
// Its modules start asynchronously, so a cycle of imports could wait on itself: the linter refuses one.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import * as esbuild from 'esbuild';

/** Heavy, optional, or reading files beside their code: these load from node_modules when first needed. */
const UNBUNDLED =
  /^(libp2p|@libp2p|@chainsafe|@multiformats|@polkadot|@polkadot-api|acorn|acorn-walk|esbuild|prom-client|zod|bufferutil|utf-8-validate)(\/|$)/;

/** A script has no import statements, so each one that leaves the bundle becomes a call. */
const requireOutside: esbuild.Plugin = {
  name: 'require-outside',
  setup(build) {
    build.onResolve({ filter: /^[^.]/ }, ({ path: name, kind }) => {
      if (!isBuiltin(name) && !UNBUNDLED.test(name)) return undefined;
      return kind === 'require-call' ? { path: name, external: true } : { path: name, namespace: 'outside' };
    });
    build.onLoad({ filter: /./, namespace: 'outside' }, ({ path: name }) => ({
      contents: `module.exports = ${isBuiltin(name) ? 'require' : 'LOAM_IMPORT'}(${JSON.stringify(name)});`,
    }));
  },
};

/** The database's JavaScript is bundled and its addon is not, so package.json must pin the one version of both. */
const levelAddon: esbuild.Plugin = {
  name: 'level-addon',
  setup(build) {
    build.onResolve({ filter: /^\.\/binding$/ }, ({ resolveDir }) =>
      path.basename(resolveDir) === 'classic-level'
        ? { path: 'classic-level/binding.js', external: true }
        : undefined,
    );
  },
};

function entryPoints(root: string): [name: string, file: string][] {
  const files = ['node', 'cli'].flatMap((folder) =>
    fs
      .readdirSync(path.join(root, folder), { recursive: true, encoding: 'utf8' })
      .map((file) => path.join(folder, file)),
  );
  const workers = files.filter((file) => file.endsWith('.worker.ts')).sort();
  return [
    ['loam', 'cli/main.ts'],
    ...workers.map((file): [string, string] => [path.basename(file, '.ts'), file]),
  ];
}

/** The launcher reads Latin-1, which is the quickest. esbuild leaves other characters in patterns and comments. */
function asAscii(text: string): string {
  return text.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export async function bundleNode(root: string, outdir: string): Promise<void> {
  const shared = {
    absWorkingDir: root,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    write: false,
  } as const;
  const entries = entryPoints(root);
  const loaders = entries.map(
    ([name, file]) => `${JSON.stringify(name)}: () => import(${JSON.stringify(`./${file}`)})`,
  );
  const [script, launcher] = await Promise.all([
    esbuild.build({
      ...shared,
      stdin: { contents: `await { ${loaders.join(', ')} }[LOAM_ENTRY]();`, resolveDir: root },
      plugins: [requireOutside, levelAddon],
      define: { 'import.meta.url': 'LOAM_URL' },
      banner: { js: `(async (LOAM_ENTRY, require, LOAM_IMPORT, LOAM_URL) => { 'use strict';` },
      footer: { js: '})' },
    }),
    esbuild.build({ ...shared, entryPoints: ['./cli/launcher.ts'], banner: { js: '#!/usr/bin/env node' } }),
  ]);
  fs.mkdirSync(outdir, { recursive: true });
  fs.writeFileSync(path.join(outdir, 'node.script.js'), asAscii(script.outputFiles[0]?.text ?? ''));
  for (const [name] of entries) {
    fs.writeFileSync(path.join(outdir, `${name}.js`), launcher.outputFiles[0]?.text ?? '', { mode: 0o755 });
  }
}

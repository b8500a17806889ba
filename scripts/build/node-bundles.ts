import fs from 'node:fs';
import path from 'node:path';
import * as esbuild from 'esbuild';

/** Heavy, or reading files beside their code: these load from node_modules when first needed. */
const EXTERNAL = [
  'libp2p',
  '@libp2p/*',
  '@chainsafe/*',
  '@multiformats/*',
  '@polkadot/*',
  'esbuild',
  'prom-client',
  'zod',
  'bufferutil',
  'utf-8-validate',
];

/** The database's JavaScript is bundled, and its addon found from its own folder. */
const levelAddon: esbuild.Plugin = {
  name: 'level-addon',
  setup(build) {
    build.onLoad({ filter: /classic-level[\\/]binding\.js$/ }, () => ({
      contents: `const from = (file) => process.getBuiltinModule('node:module').createRequire(file);
        module.exports = from(require.resolve('level'))('classic-level/binding.js');`,
    }));
  },
};

// Bundled CommonJS packages require Node's own modules.
const REQUIRE_SHIM = `const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);`;

function workerEntries(root: string): Record<string, string> {
  const files = fs.readdirSync(path.join(root, 'node'), { recursive: true, encoding: 'utf8' });
  const workers = files.filter((file) => file.endsWith('.worker.ts'));
  return Object.fromEntries(workers.map((file) => [path.basename(file, '.ts'), `./node/${file}`]));
}

function existing(root: string, entries: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(entries).filter(([, file]) => fs.existsSync(path.join(root, file))),
  );
}

export async function bundleNode(root: string, outdir: string): Promise<void> {
  const shared = {
    absWorkingDir: root,
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'node20',
  } as const;
  await Promise.all([
    esbuild.build({
      ...shared,
      entryPoints: existing(root, {
        loam: './node/cli/main.ts',
        testing: './node/testing/index.ts',
        ...workerEntries(root),
      }),
      platform: 'node',
      chunkNames: 'node-[name]-[hash]',
      external: EXTERNAL,
      plugins: [levelAddon],
      banner: { js: REQUIRE_SHIM },
    }),
    esbuild.build({
      ...shared,
      entryPoints: existing(root, {
        arithmetic: './primitives/arithmetic/index.ts',
        frame: './runtime/frame/index.ts',
        'frame-testing': './runtime/frame/testing/index.ts',
        pallets: './runtime/pallets/index.ts',
      }),
      platform: 'neutral',
      chunkNames: 'kit-[hash]',
      packages: 'external',
      sourcemap: true,
    }),
  ]);
  const command = path.join(outdir, 'loam.js');
  fs.writeFileSync(command, `#!/usr/bin/env node\n${fs.readFileSync(command, 'utf8')}`);
  fs.chmodSync(command, 0o755);
}

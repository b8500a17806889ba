// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing and builds what is stale.
// Plain JavaScript, because it runs before anything is installed.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const BUILD_INPUTS = [
  'primitives',
  'runtime',
  'consensus',
  'chain-spec',
  'rpc',
  'node',
  'cli',
  'scripts/build',
];
const inRoot = { cwd: root, stdio: ['ignore', 2, 2] };

function changedAt(file) {
  return fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function isInstalled() {
  const { dependencies, devDependencies } = JSON.parse(
    fs.readFileSync(path.join(root, 'package.json'), 'utf8'),
  );
  return Object.entries({ ...dependencies, ...devDependencies }).every(([name, version]) => {
    const manifest = path.join(root, 'node_modules', name, 'package.json');
    return fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version === version;
  });
}

function isBuilt() {
  const builtAt = changedAt('dist/runtime.js');
  const sources = BUILD_INPUTS.filter(changedAt).flatMap((folder) =>
    fs.readdirSync(path.join(root, folder), { recursive: true }).map((file) => path.join(folder, file)),
  );
  return ['package.json', ...sources].every((file) => changedAt(file) < builtAt);
}

// npm also runs this in an installed copy that a project depends on by path. That copy is built already.
if (changedAt('scripts/build')) {
  // No dependency needs its install script: each ships its binaries.
  if (!isInstalled()) execSync('npm ci --ignore-scripts --include=dev --loglevel=error', inRoot);
  if (!isBuilt()) execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build/index.ts'], inRoot);
}

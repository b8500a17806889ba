import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { tempFolder } from './node.ts';

export const run = promisify(execFile);

/** Without what `npm test` put in the environment, as in a user's own shell. */
export const userEnv = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_ENV)/.test(name)));

export function npm(cwd, ...args) {
  return run('npm', args, { cwd, env: userEnv() });
}

/** A new folder that holds only `source`, installed. */
export async function install(source) {
  const folder = tempFolder();
  fs.writeFileSync(path.join(folder, 'package.json'), '{"private": true, "type": "module"}');
  await npm(folder, 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  return folder;
}

export async function installTarball() {
  const folder = tempFolder();
  await npm(PACKAGE_ROOT, 'pack', '--ignore-scripts', '--pack-destination', folder);
  return install(path.join(folder, fs.readdirSync(folder)[0]));
}

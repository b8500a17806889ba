import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { install, installTarball, run, userEnv } from '../support/install.ts';
import { RpcClient } from '../support/node.ts';

const INSTALL_TIMEOUT = 600_000;

// Each @ts-expect-error would itself be an error if a type had fallen back to `any`.
const PROGRAM = `
import { Perbill } from 'loam-chain/arithmetic';
import * as frame from 'loam-chain/frame';
import * as pallets from 'loam-chain/pallets';
import { startDevChain } from 'loam-chain/testing';

const chain = await startDevChain();
const { era } = await chain.advance({ eras: 2 });
await chain.stop();
console.log(era, Perbill.mul(Perbill.fromPercent(10), 250n), typeof frame.ensure, pallets.Staking.name);

export async function neverRun() {
  // @ts-expect-error
  Perbill.fromPercent('ten');
  // @ts-expect-error
  await chain.advance({ eras: 'two' });
  // @ts-expect-error
  frame.ensure();
  // @ts-expect-error
  pallets.Staking.noSuchThing;
}
`;

describe.each([
  { source: 'a tarball', installed: installTarball, skip: false },
  {
    source: 'a git URL',
    installed: () => install(`git+${pathToFileURL(PACKAGE_ROOT)}`),
    // In a linked worktree, .git is a file and the URL would name another branch.
    skip: !fs.existsSync(path.join(PACKAGE_ROOT, '.git', 'HEAD')),
  },
])('installed from $source', ({ installed, skip }) => {
  let folder;
  beforeAll(async () => {
    folder = await installed();
  }, INSTALL_TIMEOUT);

  test.skipIf(skip)('npx loam --dev runs a chain', async () => {
    const args = ['--no-install', 'loam', '--dev', '--rpc-port', '0'];
    const npx = spawn('npx', args, { cwd: folder, env: userEnv(), detached: true });
    const closed = once(npx, 'close');
    try {
      let log = '';
      const url = await new Promise((resolve, reject) => {
        npx.stderr.on('data', (text) => {
          log += text;
          const [, address] = /(ws:\/\/[\d.]+:\d+)\D/.exec(log) ?? [];
          if (address) resolve(address);
        });
        closed.then(() => reject(new Error(log)));
      });
      const client = await RpcClient.connect(url);
      expect(await client.call('dev_advance', { eras: 1 })).toMatchObject({ era: 1 });
      client.close();
    } finally {
      // To the whole group, as Ctrl-C in a terminal.
      process.kill(-npx.pid, 'SIGINT');
      await closed;
    }
  });

  test.skipIf(skip)('the four entry points import with their types', async () => {
    fs.writeFileSync(path.join(folder, 'program.ts'), PROGRAM);
    const tsc = path.join(PACKAGE_ROOT, 'node_modules/.bin/tsc');
    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2023'];
    const checked = await run(tsc, [...flags, 'program.ts'], { cwd: folder }).catch((error) => error);
    expect(checked.stdout).toBe('');
    const { stdout } = await run(process.execPath, ['program.js'], { cwd: folder, env: userEnv() });
    expect(stdout).toBe('2 25n function Staking\n');
  });
});

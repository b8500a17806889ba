// The path of docs/tutorial.md, from the packed package.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { linkPackages, writeFiles } from '../cli/tools/runtime-builder/support.ts';
import { namedBlocks } from '../support/docs.ts';
import { installTarball, npm, run } from '../support/install.ts';
import { runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, include, send } from '../support/polkadot-js.ts';

test('an author goes from loam new to an upgraded chain', { timeout: 600_000 }, async () => {
  const installed = await installTarball();
  await npm(installed, 'exec', '--no', '--', 'loam', 'new', 'my-chain');
  const cwd = path.join(installed, 'my-chain');
  expect(fs.existsSync(path.join(cwd, 'node_modules'))).toBe(false);
  await npm(cwd, 'install', '--prefer-offline', '--no-audit', '--no-fund');
  expect((await npm(cwd, 'test')).stdout).toMatch(/pass 2\b/);

  const inProject = { cwd, command: path.join(cwd, 'node_modules/.bin/loam') };
  const { scripts } = JSON.parse(fs.readFileSync(path.join(cwd, 'package.json'), 'utf8'));
  const node = await startLoam(scripts.start.split(' ').slice(1), inProject);
  onTestFinished(() => node.stop());
  const before = await connectApi(node.url);
  const alice = devPair('//Alice');
  await expect(send(before.tx.template.causeError(), alice)).rejects.toThrow('Template.NoneValue');
  await send(before.tx.template.doSomething(42), alice);
  await before.disconnect();

  const { 'sign.mjs': script, ...files } = namedBlocks('tutorial.md');
  writeFiles(cwd, files);
  await node.waitFor(/Upgraded to version 102/);
  expect((await npm(cwd, 'test')).stdout).toMatch(/pass 3\b/);

  const client = writeFiles(linkPackages(tempFolder(), '@polkadot'), { 'sign.mjs': script });
  const { stdout } = await run(process.execPath, ['sign.mjs', node.url], { cwd: client });
  expect(JSON.parse(stdout)).toEqual({ text: 'Lovely', mood: { Stars: '5' }, signedAt: expect.any(String) });

  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());
  expect((await api.query.template.something()).toJSON()).toBe(42);
  const { event } = (await send(api.tx.guestbook.sign('Hi', 'Calm'), alice)).findRecord(
    'guestbook',
    'Signed',
  );
  expect(event.data.toHuman()).toMatchObject({ who: alice.address, entry: { text: 'Hi', mood: 'Calm' } });
  const { dispatchError } = await include(api.tx.guestbook.sign('Again', 'Calm'), alice);
  expect(api.registry.findMetaError(dispatchError.asModule)).toMatchObject({
    name: 'AlreadySigned',
    docs: ['A guest signs only once.'],
  });

  await npm(cwd, 'run', 'build');
  const upgrade = await runLoam(
    ['upgrade', 'dist/runtime.js', '--url', node.url, '--suri', '//Alice'],
    inProject,
  );
  expect(upgrade.stdout + upgrade.stderr).toContain('Upgraded loam from version 102 to 200');
  expect((await api.rpc.state.getRuntimeVersion()).specVersion.toNumber()).toBe(200);
});

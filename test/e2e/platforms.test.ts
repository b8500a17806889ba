// The same chain on every supported Node, and with no native addon for hashes and signatures.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { distPath, PACKAGE_ROOT } from '../../node/support/assets.ts';
import { run } from '../support/install.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, LOAM, send } from '../support/polkadot-js.ts';

/** Paths of other Node binaries, which .ci/run installs. */
const otherNodes = process.env.LOAM_OTHER_NODES?.split(path.delimiter).filter(Boolean) ?? [];

const blocks = path.join(tempFolder(), 'blocks');
let hashes;

async function ends(node) {
  const client = await RpcClient.connect(node.url);
  const found = [await client.call('chain_getBlockHash', 0), await client.call('chain_getBlockHash')];
  client.close();
  return found;
}

beforeAll(async () => {
  const base = ['--dev', '--base-path', tempFolder()];
  const node = await startLoam(base);
  const api = await connectApi(node.url);
  for (const scheme of ['ed25519', 'ecdsa']) {
    const pair = devPair('//Sender', scheme);
    await send(api.tx.balances.transferKeepAlive(pair.address, 10n * LOAM), devPair('//Alice'));
    await send(api.tx.staking.bond(LOAM, 'Staked'), pair);
  }
  await api.rpc('dev_setBlockBuildMode', 'Manual');
  await api.rpc('dev_advance', { eras: 1 });
  hashes = await ends(node);
  await api.disconnect();
  await node.stop();
  expect((await runLoam(['export-blocks', ...base, blocks])).code).toBe(0);
});

async function expectSameChain(options) {
  const base = ['--dev', '--base-path', tempFolder()];
  const imported = await runLoam(['import-blocks', ...base, blocks], options);
  expect(imported.code, imported.stderr).toBe(0);
  const node = await startLoam(
    [...base, '--sealing', 'manual', '--listen-addr', '/ip4/127.0.0.1/tcp/0'],
    options,
  );
  expect(await ends(node)).toEqual(hashes);
  const client = await RpcClient.connect(node.url);
  expect(await client.call('dev_advance', { eras: 1 })).toMatchObject({ era: 2 });
  client.close();
  expect((await node.stop()).code).toBe(0);
}

test('without native addons, the same blocks give the same hashes', () =>
  expectSameChain({ env: { LOAM_NO_NATIVE: '1' } }));

test.skipIf(otherNodes.length === 0)('other versions of Node give the same hashes', async () => {
  for (const execPath of otherNodes) await expectSameChain({ execPath });
});

test('the runtime has the same bytes when built in another folder, by each Node', async () => {
  const copy = tempFolder();
  for (const name of [
    'package.json',
    'tsconfig.json',
    'primitives',
    'runtime',
    'consensus',
    'chain-spec',
    'rpc',
    'node',
    'cli',
    'scripts',
  ]) {
    fs.cpSync(path.join(PACKAGE_ROOT, name), path.join(copy, name), { recursive: true });
  }
  fs.symlinkSync(path.join(PACKAGE_ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  for (const execPath of otherNodes.length ? otherNodes : [process.execPath]) {
    await run(execPath, ['--import', 'tsx', 'scripts/build/index.ts'], { cwd: copy });
    expect(
      fs.readFileSync(path.join(copy, 'dist/runtime.js')).equals(fs.readFileSync(distPath('runtime.js'))),
    ).toBe(true);
  }
});

// A chain that the first release stored takes this runtime, and then switches its bonds both ways.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { builtInRuntime } from '../../node/support/assets.ts';
import { unpack } from '../../scripts/release/stored-files.ts';
import { runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair } from '../support/polkadot-js.ts';

const LOAM = 10n ** 12n;

test('a released chain keeps its locks through an upgrade, until polkadotRules is set', async () => {
  const folder = tempFolder();
  unpack(fs.readFileSync(new URL('fixtures/format-1.br', import.meta.url)), folder);
  const bundle = path.join(folder, 'runtime.js');
  fs.writeFileSync(bundle, builtInRuntime());
  const node = await startLoam(['--dev', '--base-path', folder]);
  onTestFinished(() => node.stop());
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());

  const upgrade = (...args) => runLoam(['upgrade', ...args, '--url', node.url, '--suri', '//Alice']);
  async function bondAfter(...args) {
    const { code, stderr } = await upgrade(...args);
    expect(code, stderr).toBe(0);
    const { query } = await api.at(await api.rpc('dev_newBlock'));
    const { address } = devPair('//Alice//stash');
    const { reserved, frozen } = (await query.system.account(address)).data;
    const holds = (await query.balances.holds(address)).map(({ id }) => id.toHuman());
    return [reserved.toBigInt() / LOAM, frozen.toBigInt() / LOAM, ...holds];
  }

  expect((await upgrade()).stderr).toContain('or change a parameter with --set');
  expect((await upgrade('--set', 'staking.polkadotRules=true')).stderr).toContain(
    'polkadotRules: unknown key',
  );
  expect(await bondAfter(bundle)).toEqual([0n, 100_000n]);
  expect(await bondAfter('--set', 'staking.polkadotRules=true')).toEqual([
    100_000n,
    0n,
    { Staking: 'Staking' },
  ]);

  // The released chain has a slash of a tenth waiting.
  const { query } = await api.at((await api.rpc('dev_advance', { eras: 2, sparse: true })).hash);
  expect((await query.system.account(devPair('//Bob//stash').address)).data.reserved.toBigInt()).toBe(
    90_000n * LOAM,
  );
  expect(await bondAfter('--set', 'staking.polkadotRules=false')).toEqual([0n, 100_000n]);
});

// A chain that the first release stored has no pools, and gets them by an upgrade.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { builtInRuntime } from '../../node/support/assets.ts';
import { unpack } from '../../scripts/release/stored-files.ts';
import { runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, LOAM, send } from '../support/polkadot-js.ts';

const [alice, bob, eve, validator] = ['//Alice', '//Bob', '//Eve//stash', '//Dave//stash'].map((uri) =>
  devPair(uri),
);

test('a released chain is upgraded, and then a pool is made, joined and elected', async () => {
  const folder = tempFolder();
  unpack(fs.readFileSync(new URL('fixtures/format-1.br', import.meta.url)), folder);
  const bundle = path.join(folder, 'runtime.js');
  fs.writeFileSync(bundle, builtInRuntime());
  const node = await startLoam(['--dev', '--base-path', folder]);
  onTestFinished(() => node.stop());
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());
  expect(api.tx.nominationPools).toBeUndefined();
  await send(api.tx.proxy.addProxy(bob.address, 'Staking', 0), eve);

  const { code, stderr } = await runLoam(['upgrade', bundle, '--url', node.url, '--suri', '//Alice']);
  expect(code, stderr).toBe(0);
  await vi.waitFor(() => expect(api.tx.nominationPools).toBeDefined(), { timeout: 60_000 });
  const [pools, query] = [api.tx.nominationPools, api.query.nominationPools];
  await send(pools.create(1000n * LOAM, alice.address, alice.address, alice.address), alice);
  await send(pools.nominate(1, [validator.address]), alice);
  // A stash with a locked bond joins, through a proxy that is older than the pallet.
  await send(api.tx.proxy.proxy(eve.address, null, pools.join(500n * LOAM, 1)), bob);
  expect([(await query.palletVersion()).toNumber(), (await query.maxPools()).isNone]).toEqual([8, true]);
  const { reserved, frozen } = (await api.query.system.account(eve.address)).data;
  expect([reserved.toBigInt() / LOAM, frozen.toBigInt() / LOAM]).toEqual([501n, 50_000n]);

  const { era } = await api.rpc('dev_advance', { eras: 2, sparse: true });
  const [stash] = (await query.reversePoolIdLookup.keys())[0].args;
  const { others } = await api.query.staking.erasStakers(era, validator.address);
  expect(others.find(({ who }) => who.eq(stash)).value.toBigInt()).toBe(1500n * LOAM);
});

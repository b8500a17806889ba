// A chain that the first release stored gains the later pallets by an upgrade, with no genesis for them.
import fs from 'node:fs';
import path from 'node:path';
import { createKeyMulti, encodeAddress } from '@polkadot/util-crypto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { builtInRuntime } from '../../node/support/assets.ts';
import { unpack } from '../../scripts/release/stored-files.ts';
import { runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, LOAM, send } from '../support/polkadot-js.ts';

test('on a released chain, after an upgrade, a shared account takes a name', async () => {
  const folder = tempFolder();
  unpack(fs.readFileSync(new URL('fixtures/format-1.br', import.meta.url)), folder);
  const bundle = path.join(folder, 'runtime.js');
  fs.writeFileSync(bundle, builtInRuntime());
  const node = await startLoam(['--dev', '--base-path', folder]);
  onTestFinished(() => node.stop());
  const api = await connectApi(node.url);
  onTestFinished(() => api.disconnect());
  expect([api.tx.multisig, api.tx.identity]).toEqual([undefined, undefined]);

  const { code, stderr } = await runLoam(['upgrade', bundle, '--url', node.url, '--suri', '//Alice']);
  expect(code, stderr).toBe(0);
  await vi.waitFor(() => expect(api.tx.multisig).toBeDefined(), { timeout: 60_000 });

  const { balances, identity, multisig } = api.tx;
  const [alice, bob] = ['//Alice', '//Bob'].map((uri) => devPair(uri));
  const shared = encodeAddress(createKeyMulti([alice.address, bob.address], 2));
  await send(balances.transferKeepAlive(shared, 10n * LOAM), alice);
  const naming = identity.setIdentity({ display: { Raw: 'Ours' } });
  const opening = (refTime) => multisig.asMulti(2, [bob.address], null, naming, { refTime });
  await expect(send(opening(2n ** 64n - 1n), alice)).rejects.toThrow(/^1010.*exhaust/);
  await send(opening(0), alice);
  const { when } = (await api.query.multisig.multisigs(shared, naming.method.hash)).unwrap();
  const { weight } = await naming.paymentInfo(shared);
  await send(multisig.asMulti(2, [alice.address], when, naming, weight), bob);

  expect((await api.derive.accounts.identity(shared)).display).toBe('Ours');
  // 1 LOAM, and a thousandth for each of the identity's 13 bytes.
  expect((await api.query.system.account(shared)).data.reserved.toBigInt()).toBe(1_013_000_000_000n);
  expect(
    [await api.query.multisig.palletVersion(), await api.query.identity.palletVersion()].map(Number),
  ).toEqual([1, 2]);
});

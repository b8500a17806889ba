import path from 'node:path';
import { expect, it } from 'vitest';
import { alice, bob, FLAGS, stashes } from '../support/dev-node.ts';
import { runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, LOAM } from '../support/polkadot-js.ts';

it('exports a chain that every `loam dev` command steered, and a fresh node imports it', async () => {
  const [steeredPath, freshPath] = [tempFolder(), tempFolder()];
  const steered = await startLoam([...FLAGS, '--base-path', steeredPath]);
  const api = await connectApi(steered.url);
  const run = (...args) => runLoam(['dev', ...args, '--url', steered.url]);
  const dev = async (...args) => {
    const { code, stdout, stderr } = await run(...args);
    expect([code, stderr]).toEqual([0, '']);
    return stdout.trim();
  };
  const transfer = await api.tx.balances.transferKeepAlive(bob.address, LOAM).signAsync(alice);
  await dev('new-block', '--count', '4', '--transactions', transfer.toHex());
  await dev('set-storage', `{"Staking": {"MinValidatorBond": ${2n ** 70n + 1n}}}`);
  await dev('dispatch', '--origin', 'root', '--call', api.tx.staking.setValidatorCount(3).method.toHex());
  const failed = await run('dispatch', '--origin', '//Bob', '--call', api.tx.staking.chill().method.toHex());
  expect([failed.code, JSON.parse(failed.stdout).error]).toEqual([1, 'Staking.NotController']);
  const id = await dev('snapshot');
  await dev('advance', '--sessions', '2');
  await dev('revert', id);
  await dev('offend', '--validator', '//Bob//stash', '--perbill', '12.5%');
  await dev('set-offline', '--validator', '//Dave//stash');
  await dev('time-travel', '2031-01-01');
  await dev('set-block-build-mode', 'manual');
  expect(JSON.parse(await dev('advance', '--eras', '3', '--sparse'))).toMatchObject({ era: 3 });
  await dev('reorg', '--depth', '2');
  await dev('set-head', '-1');
  const { hash } = JSON.parse(await dev('create-block', '--empty'));
  expect(await dev('finalize-block', hash)).toBe('true');
  await api.disconnect();
  await steered.stop();
  expect((await run('snapshot')).stderr).toMatch(/nothing is listening/);

  const file = path.join(tempFolder(), 'blocks');
  expect((await runLoam(['export-blocks', file, '--dev', '--base-path', steeredPath])).code).toBe(0);
  expect((await runLoam(['import-blocks', file, '--dev', '--base-path', freshPath])).code).toBe(0);
  const fresh = await startLoam(['--dev', '--sealing', 'manual', '--base-path', freshPath]);
  const copy = await connectApi(fresh.url);
  expect((await copy.rpc.chain.getFinalizedHead()).toHex()).toBe(hash);
  expect((await copy.query.staking.minValidatorBond()).toBigInt()).toBe(2n ** 70n + 1n);
  expect((await copy.query.staking.ledger(stashes[1])).unwrap().active.toBigInt()).toBe(87_500n * LOAM);
  await copy.disconnect();
  await fresh.stop();
});

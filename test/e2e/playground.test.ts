// The playground preset.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { distPath } from '../../node/support/assets.ts';
import { RpcClient, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair, include, LOAM, send } from '../support/polkadot-js.ts';
import { alice, bob, charlie, dave, eve, ferdie, VALIDATORS } from './rpc/dev-node.ts';

const { startDevChain } = await import(distPath('testing.js'));
const ED = 10n ** 9n;
const WAITING = [0, 1, 2].map((index) => devPair(`//Candidate//${index}`).address);

let chain;
let api;
beforeAll(async () => {
  chain = await startDevChain({ chain: 'playground' });
  api = await connectApi(chain.url);
});
afterAll(() => api.disconnect().then(chain.stop));

describe('the preset', () => {
  let genesis;
  beforeAll(async () => {
    genesis = await api.at(api.genesisHash);
  });

  test('has named validators with a commission, whose own stake is small', async () => {
    const { staking } = genesis.query;
    expect(genesis.consts.staking.maxExposurePageSize.toNumber()).toBe(512);
    expect((await genesis.query.session.validators()).map(String).sort()).toEqual(VALIDATORS.toSorted());
    expect((await staking.counterForValidators()).toNumber()).toBe(7);
    for (const stash of [...VALIDATORS, ...WAITING]) {
      expect((await api.derive.accounts.identity(stash)).display).toMatch(/^[A-Z]/);
      expect((await staking.validators(stash)).commission.toNumber()).toBeGreaterThan(0);
    }
    for (const stash of VALIDATORS) {
      const { own, total } = (await staking.erasStakersOverview(0, stash)).unwrap();
      // Apps leaves the own stake out, so it must earn under a fiftieth of what the commission does.
      const commission = (await staking.validators(stash)).commission.toBigInt();
      expect((own.toBigInt() * 10n ** 9n) / total.toBigInt()).toBeLessThan(commission / 50n);
    }
    // With room to spare, so that votes are not scaled down.
    expect((await genesis.query.balances.totalIssuance()).toBigInt()).toBeLessThan(
      2n ** 65n - 5_000_000n * LOAM,
    );
  });

  test('leaves Alice and her friends free to start, and has a feed that they can answer', async () => {
    for (const { address } of [alice, bob, charlie, dave, eve, ferdie]) {
      const { free, reserved, frozen } = (await genesis.query.system.account(address)).data;
      expect([free, reserved, frozen].map((each) => each.toBigInt())).toEqual([1_000_000n * LOAM, 0n, 0n]);
    }
    await send(api.tx.chainlinkFeed.submit(0, 1, 4217), alice);
    expect((await api.query.chainlinkFeed.rounds(0, 1)).toJSON()).toMatchObject({ answer: 4217 });
  });

  test('is the same when built afresh, and after a restart its waiting validators can author', async () => {
    const flags = ['--dev', '--chain', 'playground', '--base-path', tempFolder(), '--sealing', 'manual'];
    // Any --set passes over the genesis that the build made.
    await (await startLoam([...flags, '--set', 'staking.validatorCount=4'])).stop();
    const node = await startLoam(flags);
    const client = await RpcClient.connect(node.url);
    try {
      expect(await client.call('chain_getBlockHash', 0)).toBe(api.genesisHash.toHex());
      const call = api.tx.staking.setValidatorCount(7).method.toHex();
      await client.call('dev_dispatch', { origin: 'root', call });
      await client.call('dev_advance', { eras: 2, sparse: true });
      const points = await client.call('state_getStorage', api.query.staking.erasRewardPoints.key(1));
      const authors = Object.keys(api.createType('PalletStakingEraRewardPoints', points).individual.toJSON());
      expect(authors.sort()).toEqual([...VALIDATORS, ...WAITING].sort());
      for (const stash of WAITING) {
        const keys = (await genesis.query.session.nextKeys(stash)).unwrap().toHex();
        expect(await client.call('author_hasSessionKeys', keys)).toBe(true);
      }
      expect(node.output).not.toContain('--chain playground');
    } finally {
      client.close();
      await node.stop();
    }
  });

  test('is named by --dev, below its link to Apps', async () => {
    const node = await startLoam(['--dev']);
    await node.waitFor(/open Apps at \S+\n.*--chain playground/);
    expect((await node.stop()).code).toBe(0);
  });
});

test('a staker with a proxy can send what polkadot-js calls transferable, less the fee', async () => {
  const { balances, proxy, staking, utility } = api.tx;
  const setUp = [staking.bond(400_000n * LOAM, 'Staked'), proxy.addProxy(bob.address, 'Staking', 0)];
  await send(utility.batchAll(setUp), dave);
  const transferable = (await api.derive.balances.all(dave.address)).transferable.toBigInt();
  const transfer = (amount) => balances.transferKeepAlive(ferdie.address, amount);
  const fee = (await transfer(transferable).paymentInfo(dave)).partialFee.toBigInt();

  const snapshot = await chain.snapshot();
  expect((await include(transfer(transferable - fee + 1n), dave)).dispatchError).toBeDefined();
  await chain.revert(snapshot);
  await send(transfer(transferable - fee), dave);
  const { free, reserved } = (await api.query.system.account(dave.address)).data;
  // The bond, and 1.01 LOAM for the proxy.
  expect([free.toBigInt(), reserved.toBigInt()]).toEqual([ED, 400_001_010n * (LOAM / 1000n)]);
});

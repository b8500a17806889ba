import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { freePort } from '../../../scripts/free-port.ts';
import { tempFolder } from '../../support/node.ts';
import { LOAM, send } from '../../support/polkadot-js.ts';
import { alice, bob, charlie, hashOf, stashOf, useDevNode, VALIDATORS } from './dev-node.ts';

const SIDECAR = createRequire(import.meta.url).resolve('@substrate/api-sidecar/build/src/main.js');

const node = useDevNode([]);

describe('@substrate/api-sidecar', () => {
  let sidecar;
  let base;

  beforeAll(async () => {
    const port = await freePort();
    base = `http://127.0.0.1:${port}`;
    const env = {
      ...process.env,
      NODE_ENV: 'production',
      SAS_SUBSTRATE_URL: node.url,
      SAS_EXPRESS_PORT: String(port),
    };
    sidecar = spawn(process.execPath, [SIDECAR], { env, cwd: tempFolder() });
    let output = '';
    await new Promise((resolve, reject) => {
      const read = (text) => {
        output += text;
        if (output.includes('Listening on')) resolve();
      };
      sidecar.stdout.on('data', read);
      sidecar.stderr.on('data', read);
      sidecar.on('exit', () => reject(new Error(output)));
    });
    await node.call('dev_advance', { eras: 2 });
  });
  afterAll(() => void sidecar.kill());

  async function ask(route, body) {
    const post = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const response = await fetch(base + route, body && post);
    const json = await response.json();
    expect(response.status, JSON.stringify(json)).toBe(200);
    return json;
  }

  test('a block, with its author, its transfer and the fee paid', async () => {
    const result = await send(node.api.tx.balances.transferKeepAlive(bob.address, LOAM), alice);
    const fee = result.findRecord('transactionPayment', 'TransactionFeePaid').event.data[1].toString();
    const block = await ask(`/blocks/${result.status.value.toHex()}`);
    expect(VALIDATORS).toContain(block.authorId);
    expect(block.finalized).toBe(true);
    expect(block.extrinsics.at(-1)).toMatchObject({
      hash: result.txHash.toHex(),
      method: { pallet: 'balances', method: 'transferKeepAlive' },
      signature: { signer: { id: alice.address } },
      args: { dest: { id: bob.address }, value: String(LOAM) },
      success: true,
      paysFee: true,
    });
    const paid = block.extrinsics.at(-1).events.find(({ method }) => method.method === 'TransactionFeePaid');
    expect(paid.data).toEqual([alice.address, fee, '0']);
    expect(Number((await ask('/blocks/head')).number)).toBeGreaterThanOrEqual(Number(block.number));
  });

  test('balances, with the staking lock', async () => {
    const bond = String(50_000n * LOAM);
    expect(await ask(`/accounts/${stashOf('Eve')}/balance-info`)).toMatchObject({
      tokenSymbol: 'LOAM',
      free: String(1_000_000n * LOAM),
      frozen: bond,
      locks: [{ amount: bond }],
    });
  });

  test('staking info', async () => {
    const [stash, bond] = [stashOf('Eve'), String(50_000n * LOAM)];
    expect(await ask(`/accounts/${stash}/staking-info`)).toMatchObject({
      controller: stash,
      numSlashingSpans: '0',
      staking: { stash, total: bond, active: bond, unlocking: [] },
    });
  });

  test('staking payouts agree with what the chain then pays', async () => {
    const stash = stashOf('Eve');
    const { erasPayouts } = await ask(`/accounts/${stash}/staking-payouts?era=1&depth=1`);
    const { nominatorStakingPayout } = erasPayouts[0].payouts.find(
      ({ validatorId }) => validatorId === VALIDATORS[0],
    );
    const { events } = await send(node.api.tx.staking.payoutStakers(VALIDATORS[0], 1), alice);
    const { event } = events.find(({ event }) => event.method === 'Rewarded' && event.data[0].eq(stash));
    expect(nominatorStakingPayout).toBe(event.data[2].toString());
  });

  test('staking progress', async () => {
    const { hash, number, era } = await node.call('dev_advance', { eras: 1 });
    const progress = await ask(`/pallets/staking/progress?at=${hash}`);
    expect(progress).toMatchObject({
      activeEra: String(era),
      forceEra: 'NotForcing',
      idealValidatorCount: '4',
      unappliedSlashes: [],
      nextSessionEstimate: String(number + 10),
      nextActiveEraEstimate: String(number + 30),
    });
    expect(progress.validatorSet.sort()).toEqual(VALIDATORS.toSorted());
  });

  test('proxies, the node and the runtime', async () => {
    await send(node.api.tx.proxy.addProxy(alice.address, 'Staking', 0), bob);
    const { delegatedAccounts } = await ask(`/accounts/${bob.address}/proxy-info`);
    expect(delegatedAccounts).toEqual([{ delegate: alice.address, proxyType: 'Staking', delay: '0' }]);
    expect(await ask('/node/version')).toMatchObject({ clientImplName: 'loam', chain: 'Loam Development' });
    expect(await ask('/node/network')).toMatchObject({ numPeers: '0', isSyncing: false });
    expect(await ask('/runtime/spec')).toMatchObject({
      specName: node.api.runtimeVersion.specName.toString(),
    });
  });

  test('a transaction is priced and sent', async () => {
    const tx = await node.transfer(charlie);
    const { partialFee } = await ask('/transaction/fee-estimate', { tx });
    expect(Number(partialFee) / Number((await node.call('payment_queryInfo', tx)).partialFee)).toBeCloseTo(
      1,
      3,
    );
    expect(await ask('/transaction', { tx })).toEqual({ hash: hashOf(tx) });
  });
});

// polkadot-api and dedot, unmodified, over the new RPC and the legacy one.
import { once } from 'node:events';
import { DedotClient, WsProvider } from 'dedot';
import { createClient } from 'polkadot-api';
import { getTxCreator } from 'polkadot-api/tx-creator';
import { getWsProvider } from 'polkadot-api/ws';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { devPair, LOAM } from '../../support/polkadot-js.ts';
import { Inbox } from '../../support/rpc.ts';
import { alice, bob, charlie, dave, useDevNode, VALIDATORS } from './dev-node.ts';

const node = useDevNode([], { withApi: false });
const TARGETS = VALIDATORS.slice(0, 2);
const isNew = (method) => method.includes('_v1_');

/** Stands between a client and the node, to record its calls and to hide the new methods from it. */
async function relay(rpc) {
  const called = new Set();
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (client) => {
    const upstream = new WebSocket(node.url);
    const open = once(upstream, 'open');
    client.on('message', (data) => {
      called.add(JSON.parse(data).method);
      open.then(() => upstream.send(String(data)));
    });
    client.on('close', () => upstream.close());
    upstream.on('message', (data) => {
      const message = JSON.parse(data);
      if (rpc === 'legacy' && message.result?.methods) {
        message.result.methods = message.result.methods.filter((method) => !isNew(method));
      }
      client.send(JSON.stringify(message));
    });
  });
  await once(server, 'listening');
  return { url: `ws://127.0.0.1:${server.address().port}`, called, close: () => server.close() };
}

function expectOnly(rpc, called) {
  const reading = [...called].filter((method) => /^(chainHead|transaction|state|author)/.test(method));
  expect(reading.filter((method) => isNew(method) !== (rpc === 'new'))).toEqual([]);
  expect(reading).toContain(rpc === 'new' ? 'chainHead_v1_storage' : 'state_call');
}

async function expectFollows(finalizedBlocks) {
  for (let i = 0; i < 3; i++) {
    const hash = await node.call('dev_newBlock');
    const block = (await finalizedBlocks.until((block) => block.hash === hash)).at(-1);
    expect(block.number).toBe(await node.numberOf(hash));
  }
}

describe.each([
  ['new', alice],
  ['legacy', bob],
])('polkadot-api over the %s RPC', (rpc, sender) => {
  const signer = getTxCreator(sender.publicKey, 'Sr25519', (payload) => sender.sign(payload));
  const to = devPair(`//Papi//${rpc}`).address;
  const id = (value) => ({ type: 'Id', value });
  let link;
  let client;
  let api;
  beforeAll(async () => {
    link = await relay(rpc);
    client = createClient(getWsProvider(link.url, { websocketClass: WebSocket }));
    api = client.getUnsafeApi();
  });
  afterAll(() => {
    client.destroy();
    link.close();
  });

  test('reads storage, constants and the chain spec', async () => {
    expect((await api.query.System.Account.getValue(sender.address)).data.free).toBe(1_000_000n * LOAM);
    const validators = await api.query.Staking.Validators.getEntries();
    expect(validators.map(({ keyArgs }) => keyArgs[0]).sort()).toEqual(VALIDATORS.toSorted());
    expect(await api.constants.Staking.SessionsPerEra()).toBe(3);
    expect((await client.getChainSpecData()).properties.tokenSymbol).toBe('LOAM');
  });

  test('follows finalized blocks', async () => {
    const blocks = new Inbox();
    const subscription = client.finalizedBlock$.subscribe(blocks.push);
    await expectFollows(blocks);
    subscription.unsubscribe();
  });

  test('sends a transfer', async () => {
    const tx = api.tx.Balances.transfer_keep_alive({ dest: id(to), value: 2n * LOAM });
    expect(await tx.getEstimatedFees(signer)).toBeGreaterThan(0n);
    const { ok, events } = await tx.createAndSubmit(signer);
    expect(ok).toBe(true);
    expect(events.find(({ value }) => value.type === 'Transfer').value.value).toEqual({
      from: sender.address,
      to,
      amount: 2n * LOAM,
    });
    expect((await api.query.System.Account.getValue(to)).data.free).toBe(2n * LOAM);
  });

  test('bonds and nominates, and sees the map change', async () => {
    const maps = new Inbox();
    const subscription = api.query.Staking.Nominators.watchEntries().subscribe(maps.push);
    await maps.next();
    const calls = [
      api.tx.Staking.bond({ value: 1000n * LOAM, payee: { type: 'Staked' } }),
      api.tx.Staking.nominate({ targets: TARGETS.map(id) }),
    ].map((tx) => tx.decodedCall);
    expect((await api.tx.Utility.batch_all({ calls }).createAndSubmit(signer)).ok).toBe(true);
    const { deltas } = (await maps.until(({ deltas }) => deltas)).at(-1);
    subscription.unsubscribe();
    expect(deltas.upserted.map(({ args, value }) => [args, value.targets.toSorted()])).toEqual([
      [[sender.address], TARGETS.toSorted()],
    ]);
  });

  test('keeps up with eras that pass at once', async () => {
    const { era } = await node.call('dev_advance', { eras: 3 });
    await expect
      .poll(async () => (await api.query.Staking.ActiveEra.getValue()).index, { timeout: 60_000 })
      .toBe(era);
    expectOnly(rpc, link.called);
  });

  // Its emulation over the legacy methods has no way to see finality move back.
  test.runIf(rpc === 'new')('carries on after dev_revert', async () => {
    const balance = async () => (await api.query.System.Account.getValue(to)).data.free;
    const pay = (value) =>
      api.tx.Balances.transfer_keep_alive({ dest: id(to), value }).createAndSubmit(signer);
    const snapshot = await node.call('dev_snapshot');
    await pay(LOAM);
    await node.call('dev_revert', snapshot);
    await expect.poll(balance, { timeout: 60_000 }).toBe(2n * LOAM);
    await pay(5n * LOAM);
    expect(await balance()).toBe(7n * LOAM);
  });
});

describe.each([
  ['new', charlie],
  ['legacy', dave],
])('dedot over the %s RPC', (rpc, sender) => {
  const to = devPair(`//Dedot//${rpc}`).address;
  let link;
  let client;
  beforeAll(async () => {
    link = await relay(rpc);
    client = await DedotClient.new({
      provider: new WsProvider(link.url),
      rpcVersion: rpc === 'new' ? 'v2' : 'legacy',
    });
  });
  afterAll(async () => {
    await client.disconnect();
    link.close();
  });

  test('reads storage and constants', async () => {
    expect((await client.query.system.account(sender.address)).data.free).toBe(1_000_000n * LOAM);
    expect((await client.query.session.validators()).map((id) => id.address()).sort()).toEqual(
      VALIDATORS.toSorted(),
    );
    const list = rpc === 'new' ? 'entries' : 'pagedEntries';
    expect(await client.query.staking.validators[list]()).toHaveLength(4);
    expect(client.consts.staking.sessionsPerEra).toBe(3);
  });

  test('follows finalized blocks', async () => {
    const blocks = new Inbox();
    const unsubscribe = client.block.finalized(blocks.push);
    await blocks.next();
    await expectFollows(blocks);
    unsubscribe();
  });

  test('sends a transfer', async () => {
    const result = await client.tx.balances
      .transferKeepAlive(to, 2n * LOAM)
      .signAndSend(sender)
      .untilFinalized();
    expect(result.dispatchError).toBeUndefined();
    expect(client.events.balances.Transfer.find(result.events).palletEvent.data.amount).toBe(2n * LOAM);
    expect((await client.query.system.account(to)).data.free).toBe(2n * LOAM);
  });

  test('bonds and nominates', async () => {
    const { staking, utility } = client.tx;
    const calls = [staking.bond(1000n * LOAM, { type: 'Staked' }).call, staking.nominate(TARGETS).call];
    expect(
      (await utility.batchAll(calls).signAndSend(sender).untilFinalized()).dispatchError,
    ).toBeUndefined();
    const { targets } = await client.query.staking.nominators(sender.address);
    expect(targets.map((id) => id.address()).sort()).toEqual(TARGETS.toSorted());
  });

  test('keeps up with eras that pass at once', async () => {
    const { era } = await node.call('dev_advance', { eras: 3 });
    await expect
      .poll(async () => (await client.query.staking.activeEra()).index, { timeout: 60_000 })
      .toBe(era);
    expectOnly(rpc, link.called);
  });

  test('carries on after dev_revert', async () => {
    const balance = async () => (await client.query.system.account(to)).data.free;
    const pay = (value) =>
      client.tx.balances.transferKeepAlive(to, value).signAndSend(sender).untilFinalized();
    const snapshot = await node.call('dev_snapshot');
    await pay(LOAM);
    await node.call('dev_revert', snapshot);
    await expect.poll(balance, { timeout: 60_000 }).toBe(2n * LOAM);
    await pay(5n * LOAM);
    expect(await balance()).toBe(7n * LOAM);
  });
});

// One network of real processes goes through all of these, in order.
import fs from 'node:fs';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startNetwork } from '../../support/network.ts';
import { connectApi, devPair, include, LOAM, send } from '../../support/polkadot-js.ts';

let network;
let api;
const apis = [];

async function connect(node) {
  apis.push(await connectApi(node.url));
  return apis.at(-1);
}

const finalState = async () => api.at(await api.rpc.chain.getFinalizedHead());

async function untilPaid(address, amount) {
  const key = api.query.system.account.key(address);
  for (const node of network.running) {
    await network.until(`the transfer to be final on ${node.name}`, async () => {
      const stored = await node.call('state_getStorage', key, await node.call('chain_getFinalizedHead'));
      return stored && api.createType('FrameSystemAccountInfo', stored).data.free.toBigInt() === amount;
    });
  }
}

beforeAll(async () => {
  network = await startNetwork({
    epochSlots: 6,
    set: ['staking.sessionsPerEra=1', 'staking.validatorCount=5'],
  });
  api = await connect(network.nodes[0]);
});

afterAll(async () => {
  await Promise.all(apis.map((client) => client.disconnect()));
  await network?.stop();
});

it('finalizes on every node a transfer that was sent to one', async () => {
  const { address } = devPair('//Recipient');
  const statuses = [];
  await api.tx.balances
    .transferKeepAlive(address, 7n * LOAM)
    .signAndSend(devPair('//Alice'), { era: 0 }, ({ status }) => statuses.push(status.type));
  await untilPaid(address, 7n * LOAM);
  await network.until('the last status', () => statuses.includes('Finalized'));
  expect(statuses[0]).toBe('Ready');
});

it('tells of its peers over RPC, at /health and in its metrics', async () => {
  const [alice, ...others] = network.nodes;
  const ids = others.map(({ peerId }) => peerId).sort();
  const peers = await api.rpc.system.peers();
  expect(peers.map(({ peerId, roles }) => `${peerId} ${roles}`).sort()).toEqual(
    ids.map((id) => `${id} AUTHORITY`),
  );
  expect((await alice.call('system_reservedPeers')).sort()).toEqual(ids);
  await expect(alice.call('system_addReservedPeer', '/ip4/127.0.0.1/tcp/1')).rejects.toThrow(
    'must end in /p2p/<peer id>',
  );
  await expect(alice.call('system_removeReservedPeer', 'nobody')).rejects.toThrow(
    '"nobody" is not a peer id',
  );
  const health = async () => (await fetch(`${alice.process.httpUrl}/health`)).json();
  await expect
    .poll(health, { timeout: 60_000 })
    .toEqual({ peers: 3, isSyncing: false, shouldHavePeers: true });

  const before = await alice.finalized();
  const metrics = await (await fetch(/Metrics are at (\S+)/.exec(alice.output)[1])).text();
  const value = (series) =>
    Number(
      metrics
        .split('\n')
        .find((line) => line.startsWith(series))
        ?.split(' ')
        .at(-1),
    );
  expect(value('substrate_sub_libp2p_peers_count{chain="local_testnet"}')).toBe(3);
  expect(value('substrate_block_height{status="finalized",chain="local_testnet"}')).toBeGreaterThanOrEqual(
    before,
  );
  expect(value('substrate_node_roles')).toBe(4);
  for (const direction of ['in', 'out']) {
    expect(value(`substrate_sub_libp2p_network_bytes_total{direction="${direction}"`)).toBeGreaterThan(0);
  }
  const dashboard = fs.readFileSync('docker/grafana/dashboards/loam.json', 'utf8');
  for (const name of dashboard.match(/\b(substrate|loam|process)_\w+/g))
    expect(value(name), name).not.toBeNaN();
});

it('heals a 2-2 partition, and loses the transfers of neither side', async () => {
  const [alice, bob, charlie, dave] = network.nodes;
  const otherSide = await connect(charlie);
  await network.partition([alice, bob], [charlie, dave]);
  for (const node of network.nodes)
    await network.until('the cut', async () => (await node.peerCount()) === 1);
  const cutAt = Math.max(...(await Promise.all(network.nodes.map((node) => node.best()))));
  const [left, right] = [devPair('//Left').address, devPair('//Right').address];
  // Immortal, because a mortal transaction dies with the fork on which its era began.
  await Promise.all([
    include(api.tx.balances.transferKeepAlive(left, LOAM), devPair('//Alice'), { era: 0 }),
    include(otherSide.tx.balances.transferKeepAlive(right, LOAM), devPair('//Bob'), { era: 0 }),
  ]);
  await network.untilBest(cutAt + 4);
  expect(await alice.hashAt(cutAt + 4)).not.toBe(await charlie.hashAt(cutAt + 4));
  for (const node of network.nodes) expect(await node.finalized()).toBeLessThanOrEqual(cutAt);

  await network.heal();
  await network.untilFinalized(cutAt + 5);
  await untilPaid(left, LOAM);
  await untilPaid(right, LOAM);
});

it('syncs a fresh node from genesis across set changes', async () => {
  const [alice] = network.nodes;
  const setId = async () => (await (await finalState()).query.grandpa.currentSetId()).toNumber();
  await network.until('three set changes', async () => (await setId()) >= 3);
  const height = await alice.finalized();
  const fifth = await network.add('fifth', ['--validator']);
  await network.untilFinalized(height + 2);
  expect(await fifth.call('system_syncState')).toMatchObject({ startingBlock: 0 });
});

it('elects that node once it has bonded and set keys, and pays it for its blocks', async () => {
  const fifth = network.nodes[4];
  const stash = devPair('//Eve');
  const { staking, session, utility } = api.tx;
  const payee = devPair('//Payee').address;
  const keys = await fifth.call('author_rotateKeys');
  const calls = [
    staking.bond(100_000n * LOAM, { Account: payee }),
    session.setKeys(keys, '0x'),
    staking.validate({ commission: 0 }),
  ];
  await send(utility.batchAll(calls), stash, { era: 0 });

  let era = (await api.query.staking.activeEra()).unwrap().index.toNumber();
  await network.until('a finished era in which it authored', async () => {
    const { query } = await finalState();
    for (const active = (await query.staking.activeEra()).unwrap().index.toNumber(); era < active; era++) {
      if ((await query.staking.erasRewardPoints(era)).toJSON().individual[stash.address] > 0) return true;
    }
  });
  expect(fifth.output).toContain('authored here');
  const { query } = await finalState();
  const { total, individual } = (await query.staking.erasRewardPoints(era)).toJSON();
  const pot = (await query.staking.erasValidatorReward(era)).unwrap().toBigInt();
  await send(staking.payoutStakers(stash.address, era), devPair('//Bob'), { era: 0 });
  const paid = await network.until('the payout', async () =>
    (await (await finalState()).query.system.account(payee)).data.free.toBigInt(),
  );
  // It has no nominators, so it gets its share of the points, which is kept in parts per billion.
  expect(Number(paid) / Number(pot)).toBeCloseTo(individual[stash.address] / total, 8);
});

it('has blamed no honest peer', () => {
  for (const { output } of network.nodes) expect(output).not.toMatch(/Dropped peer|Banned peer|^\S+ error/m);
});

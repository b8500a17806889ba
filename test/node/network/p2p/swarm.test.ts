// The peer protocols over real sockets, in this process.
import { once } from 'node:events';
import net from 'node:net';
import { StreamCloseEvent, StreamResetEvent } from '@libp2p/interface';
import { multiaddr } from '@multiformats/multiaddr';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { describe as describeError } from '../../../../node/network/p2p/errors.ts';
import * as limits from '../../../../node/network/p2p/limits.ts';
import { generateNodeKey, peerIdOf } from '../../../../node/network/p2p/node-key.ts';
import { decodeResponse, PART, WHOLE_BLOCK } from '../../../../node/network/sync/messages.ts';
import { DEFAULT_POOL } from '../../../../node/service/config.ts';
import { startNetworking } from '../../../../node/service/peers/index.ts';
import { TransactionPool } from '../../../../node/service/pool/index.ts';
import { configureLogs } from '../../../../node/support/log.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { tempFolder } from '../../../support/node.ts';
import { field, frame, framesOf, leb128, TestPeer, u32 } from '../../../support/test-peer.ts';
import { GENESIS, MemoryChain, makeBlock, makeBlocks } from '../sync/memory-chain.ts';

const MIB = 1024 * 1024;
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

let log = '';
let started = [];
configureLogs({ sink: (line) => (log += line) });
afterEach(async () => {
  await Promise.all(started.map((part) => part.stop()));
  started = [];
  log = '';
});

/** Every transaction is valid, and propagates unless it ends in 0xff. */
const validate = ({ bytes }) => ({
  ok: true,
  value: {
    priority: 1n,
    requires: [],
    provides: [bytes.subarray(0, 12)],
    longevity: 64n,
    propagate: bytes.at(-1) !== 0xff,
  },
});

async function startNode({ chain = new MemoryChain(), ...flags } = {}) {
  const pool = new TransactionPool(
    { validate, validateBurst: async (all) => all.map(validate) },
    DEFAULT_POOL,
  );
  const defaults = {
    listenAddresses: ['/ip4/127.0.0.1/tcp/0'],
    publicAddresses: [],
    bootNodes: [],
    reservedNodes: [],
    inPeers: 32,
    outPeers: 8,
  };
  const node = { chain, pool, failures: [] };
  const networking = await startNetworking({
    config: { name: 'loam', validator: true, network: { ...defaults, ...flags } },
    chain,
    pool,
    info: { bootNodes: [] },
    folder: tempFolder(),
    attach(network) {
      node.network = network;
      return { importBlock: async (block) => chain.importBlock(block) };
    },
    onFailure: (error) => node.failures.push(error),
  });
  started.push(networking, pool);
  const { peers } = networking;
  return Object.assign(node, {
    peers,
    address: peers.listenAddresses()[0],
    count: () => peers.peers().length,
  });
}

async function connect(node, options) {
  const peer = await TestPeer.connect(node.address, GENESIS.hash, options);
  started.push(peer);
  return peer;
}

describe('nodes', () => {
  it('find each other through one boot node, and share its chain', async () => {
    const blocks = makeBlocks(GENESIS, 300);
    const boot = await startNode({ chain: new MemoryChain(blocks) });
    const others = await Promise.all([1, 2, 3].map(() => startNode({ bootNodes: [boot.address] })));
    await until(() => others.every((node) => node.count() === 3 && node.chain.best.number === 300));
    others[0].chain.add(makeBlock(others[0].chain.best));
    await until(() => [boot, ...others].every((node) => node.chain.best.number === 301));
    expect(log).not.toContain('warn');
  });

  it('find each other through a boot node that has no slot for them', async () => {
    const boot = await startNode({ inPeers: 0, outPeers: 0 });
    const others = await Promise.all([1, 2].map(() => startNode({ bootNodes: [boot.address] })));
    await until(() => others.every((node) => node.count() === 1));
    expect(boot.count()).toBe(0);
    expect(log).toContain(
      `Not accepted by boot node ${boot.address}: it closed the substream without an answer`,
    );
  });

  it('say in words why a boot node that hangs up has not accepted them', async () => {
    const closed = await startNode({ reservedOnly: true });
    await startNode({ bootNodes: [closed.address] });
    await until(() => log.includes(`boot node ${closed.address}: `));
    expect(log).not.toContain('[object');
    const events = [new StreamCloseEvent(), new StreamResetEvent(new Error('it was reset'))];
    expect(events.map(describeError)).toEqual(['the connection was closed', 'it was reset']);
  });

  it.each(['', '/ws'])('sync blocks of many megabytes over tcp%s', async (suffix) => {
    const blocks = makeBlocks(GENESIS, 5, '', [new Uint8Array(3.5 * MIB)]);
    const source = await startNode({
      chain: new MemoryChain(blocks),
      listenAddresses: [`/ip4/127.0.0.1/tcp/0${suffix}`],
    });
    const fresh = await startNode({ bootNodes: [source.address] });
    await until(() => fresh.chain.best.number === 5);
    expect(log).not.toContain('warn');
  });

  it('relay transactions and GRANDPA messages, and part when no longer reserved', async () => {
    const [a, b, c] = await Promise.all([1, 2, 3].map(() => startNode({ reservedOnly: true })));
    const heard = [];
    b.network.grandpa.listen({ onOpen() {}, onClose() {}, onMessage: (_, message) => heard.push(message) });
    a.network.grandpa.listen({
      onOpen: (peer) => a.network.grandpa.send(peer, Uint8Array.of(9)),
      onClose() {},
      onMessage() {},
    });
    const statuses = [];
    const hash = await a.pool.submit(Uint8Array.of(4, 1), 'rpc', (status) => statuses.push(status));
    for (const [from, to] of [
      [a, b],
      [b, a],
      [b, c],
      [c, b],
    ])
      from.peers.addReservedPeer(to.address);
    await until(() => c.pool.has(hash) && heard.length > 0);
    expect(heard).toEqual([Uint8Array.of(9)]);
    expect(statuses).toEqual([{ type: 'ready' }, { type: 'broadcast', peers: [b.peers.localPeerId()] }]);
    b.peers.removeReservedPeer(a.peers.localPeerId());
    await until(() => a.count() === 0);
    expect(b.peers.reservedPeers()).toEqual([c.peers.localPeerId()]);
  });

  it('name the flag when the port is busy', async () => {
    const { address } = await startNode();
    await expect(startNode({ listenAddresses: [address] })).rejects.toThrow(/EADDRINUSE.*--port/);
  });

  it('stop syncing at a local fault, and blame no peer', async () => {
    const source = await startNode({ chain: new MemoryChain(makeBlocks(GENESIS, 3)) });
    const chain = new MemoryChain();
    chain.importBlock = () => Promise.reject(new Error('The disk is full'));
    const node = await startNode({ chain, bootNodes: [source.address] });
    await until(() => node.failures.length > 0);
    expect(node.failures).toEqual([new Error('The disk is full')]);
    expect(node.count()).toBe(1);
  });
});

describe('another implementation', () => {
  const blocksFrom = (number, parts = WHOLE_BLOCK) => Buffer.concat([field(1, parts), field(3, u32(number))]);

  it("meets Substrate's handshakes and protocol version", async () => {
    const node = await startNode({ chain: new MemoryChain(makeBlocks(GENESIS, 2)) });
    const peer = await connect(node);
    expect((await peer.open('grandpa/1')).answer).toBeUndefined();
    expect((await peer.join()).answer).toEqual(
      Buffer.concat([Buffer.of(4), u32(2), node.chain.best.hash, GENESIS.hash]),
    );
    expect((await peer.open('grandpa/1', Buffer.alloc(0))).answer).toEqual(Buffer.of(4));
    const { protocolVersion, protocols } = await peer.libp2p.services.identify.identify(peer.connection);
    expect(protocolVersion).toBe('/substrate/1.0');
    expect(protocols).toEqual(
      expect.arrayContaining(['/ipfs/ping/1.0.0', `${peer.prefix}kad`, `${peer.prefix}transactions/1`]),
    );
    expect(node.peers.peers()).toEqual([
      { peerId: peer.id, roles: 'FULL', bestHash: GENESIS.hash, bestNumber: 0 },
    ]);
  });

  it('hears of a block, and is given it, only once it is on disk', async () => {
    const node = await startNode();
    const peer = await connect(node);
    await peer.join();
    const disk = Promise.withResolvers();
    node.chain.flushed = vi.fn(() => disk.promise);
    node.chain.add(makeBlock(GENESIS));
    let response;
    peer.request(blocksFrom(1)).then((bytes) => (response = bytes));
    await until(() => node.chain.flushed.mock.calls.length >= 2);
    await peer.open('grandpa/1');
    expect([response, peer.received['block-announces/1']]).toEqual([undefined, []]);
    disk.resolve();
    await until(() => response && peer.received['block-announces/1'].length > 0);
    expect(decodeResponse(response).length).toBe(1);
  });

  it('hears of the best block before any fork, as Substrate takes only the first four of a burst', async () => {
    const node = await startNode();
    const peer = await connect(node);
    await peer.join();
    for (const mark of 'abcdef') node.chain.add(makeBlock(GENESIS, mark));
    await until(() => peer.received['block-announces/1'].length === 6);
    expect(peer.received['block-announces/1'].map((message) => message.at(-2))).toEqual([1, 0, 0, 0, 0, 0]);
  });

  it('is given a header however often it asks', async () => {
    const peer = await connect(await startNode());
    await peer.join();
    const responses = await Promise.all([1, 2, 3, 4].map(() => peer.request(blocksFrom(0, PART.header))));
    expect(responses.map((response) => decodeResponse(response).length)).toEqual([1, 1, 1, 1]);
  });

  it('is refused beyond --in-peers', async () => {
    const node = await startNode({ inPeers: 1 });
    await (await connect(node)).join();
    await expect((await connect(node)).join()).rejects.toThrow('refused');
  });

  // Only Linux answers on all of 127.0.0.0/8.
  it.runIf(process.platform === 'linux').each(['', '/ws'])(
    'gets in on tcp%s while another address holds all the silent sockets that it may',
    async (suffix) => {
      const node = await startNode({
        inPeers: 1,
        outPeers: 0,
        listenAddresses: [`/ip4/127.0.0.1/tcp/0${suffix}`],
      });
      const to = { host: '127.0.0.1', port: Number(node.address.split('/')[4]), localAddress: '127.0.0.2' };
      const sockets = Array.from({ length: 200 }, () =>
        net
          .connect(to)
          .on('error', () => {})
          .resume(),
      );
      started.push({ stop: () => sockets.map((socket) => socket.destroy()) });
      await until(() => sockets.filter(({ closed }) => !closed).length <= 65);
      await (await connect(node)).join();
      expect(sockets.some(({ closed }) => !closed)).toBe(true);
    },
  );

  it('is read no faster than the rate, is made to wait with its bytes, and loses nothing', async () => {
    const node = await startNode();
    const heardAt = [];
    const cost = 500;
    node.network.grandpa.listen({
      onOpen() {},
      onClose() {},
      onMessage: (_, message) => heardAt.push([message.at(-1), performance.now()]),
      // The first uses up the whole burst, and the rest are free once three have been paid for.
      costOf: ([index]) => [limits.GOSSIP_BURST_MS, cost, cost, cost][index] ?? 0,
    });
    const peer = await connect(node);
    await peer.join();
    const stream = await peer.open('grandpa/1');
    const indices = [...Array(24).keys()];
    for (const index of indices) stream.send(frame(Buffer.alloc(MIB, index)));
    await until(() => heardAt.length >= 3);
    if (heardAt.length < 5) expect(stream.writeBufferLength).toBeGreaterThan(8 * MIB);
    await until(() => heardAt.length === indices.length);
    expect(heardAt.map(([index]) => index)).toEqual(indices);
    expect(heardAt[4][1] - heardAt[0][1]).toBeGreaterThan(3 * cost - 10);
    expect(node.count()).toBe(1);
  });

  it('gets each transaction once, none of its own or of those that must not spread, and none if light', async () => {
    const node = await startNode();
    const [full, light] = [await connect(node), await connect(node, { role: 2 })];
    for (const peer of [full, light]) await peer.join();
    const [fromFull, fromLight] = [await full.open('transactions/1'), await light.open('transactions/1')];
    fromFull.send(frame(Buffer.from('040401', 'hex')));
    await node.pool.submit(Uint8Array.of(4, 0xff), 'local');
    await until(() => node.pool.all().length === 2);
    fromLight.send(frame(Buffer.from('0804010402', 'hex')));
    await until(() => full.received['transactions/1'].length > 0);
    expect(full.received['transactions/1']).toEqual([Buffer.from('040402', 'hex')]);
    expect(light.received['transactions/1']).toEqual([]);
  });

  it('is caught up on a full pool at its own pace', async () => {
    const node = await startNode();
    const count = 190;
    for (let index = 0; index < count; index++)
      await node.pool.submit(scale.bytes.encode(new Uint8Array(110_000).fill(index)), 'rpc');
    const peer = await connect(node);
    await peer.join();
    await until(() => peer.received['transactions/1'].length === count);
    expect(node.count()).toBe(1);
  });

  it('may have only so many transactions waiting for validation', async () => {
    const node = await startNode();
    node.pool.submit = vi.fn(() => new Promise(() => {}));
    const peer = await connect(node);
    await peer.join();
    const stream = await peer.open('transactions/1');
    const list = scale.vec(scale.bytes).encode(Array.from({ length: 5000 }, (_, index) => u32(index)));
    stream.send(Buffer.concat([frame(list), frame(list), frame(Buffer.of(1))]));
    await peer.closed;
    expect(node.pool.submit).toHaveBeenCalledTimes(limits.MAX_PENDING_TRANSACTIONS);
  });

  it('may have only so many requests open', async () => {
    const peer = await connect(await startNode());
    const streams = [];
    const refused = Promise.withResolvers();
    while (streams.length < limits.MAX_INBOUND_REQUESTS)
      streams.push(await peer.connection.newStream(`${peer.prefix}sync/2`));
    peer.connection
      .newStream(`${peer.prefix}sync/2`)
      .then((extra) => framesOf(extra).next())
      .catch(refused.resolve);
    await refused.promise;
    expect(streams.map(({ status }) => status)).toEqual(streams.map(() => 'open'));
  });

  it('gets one block at a time while others leave their responses unread', async () => {
    const node = await startNode({
      chain: new MemoryChain(makeBlocks(GENESIS, 16, '', [new Uint8Array(MIB)])),
    });
    const [idle, peer] = [await connect(node), await connect(node)];
    for (const each of [idle, peer]) await each.join();
    const served = vi.spyOn(node.chain, 'body');
    // Seven blocks each, so that 4 MiB of the budget are left, and then three more.
    for (const [index, from] of [idle, idle, idle, idle, peer].entries()) {
      const stream = await from.connection.newStream(`${from.prefix}sync/2`);
      stream.pause();
      stream.send(frame(blocksFrom(index + 1)));
    }
    await until(() => served.mock.calls.length > 4 * 8);
    expect(decodeResponse(await peer.request(blocksFrom(6))).length).toBe(1);
    await idle.stop();
    await until(() => node.count() === 1);
    expect(decodeResponse(await peer.request(blocksFrom(7))).length).toBe(7);
  });

  it('has its echo of an included transaction kept from the pool', async () => {
    const node = await startNode();
    const included = Uint8Array.of(4, 1);
    await node.pool.submit(included, 'rpc');
    node.pool.bestChanged([], [{ hash: GENESIS.hash, number: 1, body: () => [included] }]);
    const peer = await connect(node);
    await peer.join();
    (await peer.open('transactions/1')).send(frame(Buffer.from('0804010402', 'hex')));
    await until(() => node.pool.all().length > 0);
    expect(node.pool.all().map(({ bytes }) => bytes[1])).toEqual([2]);
  });

  it('is cut off when it stops reading', async () => {
    const node = await startNode();
    const peer = await connect(node);
    await peer.join();
    await new Promise((onOpen) => node.network.grandpa.listen({ onOpen, onClose() {} }));
    peer.inbound['grandpa/1'].pause();
    for (let sent = 0; sent < 7; sent++) node.network.grandpa.send(peer.id, new Uint8Array(MIB));
    await peer.closed;
    expect(node.count()).toBe(0);
  });

  it('is banned for asking a third time for the same bodies, and cannot come back', async () => {
    const node = await startNode();
    const peer = await connect(node);
    await peer.join();
    await Promise.allSettled([1, 2, 3].map(() => peer.request(blocksFrom(0))));
    await peer.closed;
    expect(log).toContain(`Banned peer ${peer.id}: it keeps repeating one block request`);
    await expect(peer.dial(node.address).then(() => peer.join())).rejects.toThrow();
  });

  it.each([
    ['block-announces/1', limits.MAX_ANNOUNCE_BYTES],
    ['grandpa/1', limits.MAX_GRANDPA_BYTES],
    ['transactions/1', limits.MAX_TRANSACTIONS_BYTES],
    ['sync/2', limits.MAX_REQUEST_BYTES],
    ['a handshake', limits.MAX_HANDSHAKE_BYTES],
    ['a response', limits.MAX_RESPONSE_BYTES],
  ])('is dropped at the length of an oversized message: %s', async (where, limit) => {
    const node = await startNode();
    const peer = await connect(node);
    const announces = await peer.join();
    const length = leb128(limit + 1);
    const bare = (name) => peer.connection.newStream(peer.prefix + name);
    peer.onRequest = () => length;
    if (where === 'a response') announces.send(frame(makeBlock(GENESIS).encodedHeader));
    else if (where === 'block-announces/1') announces.send(length);
    else if (where === 'a handshake') (await bare('grandpa/1')).send(length);
    else (await (where === 'sync/2' ? bare(where) : peer.open(where))).send(length);
    await peer.closed;
    expect(log).toContain(`Dropped peer ${peer.id}: a message is over the limit of ${limit} bytes`);
  });

  it('has its pings echoed, but not without limit while it reads none', async () => {
    const peer = await connect(await startNode());
    const stream = await peer.connection.newStream('/ipfs/ping/1.0.0');
    stream.send(Buffer.alloc(32, 7));
    const [{ data }] = await once(stream, 'message');
    expect(Buffer.from(data.subarray())).toEqual(Buffer.alloc(32, 7));
    stream.pause();
    stream.send(Buffer.alloc(2 * MIB));
    await until(() => stream.status === 'reset');
  });

  it('learns of other nodes by FIND_NODE, and can store nothing', async () => {
    const boot = await startNode();
    const other = await startNode({ bootNodes: [boot.address] });
    const peer = await connect(boot);
    const ask = async (type, key) => {
      const stream = await peer.connection.newStream(`${peer.prefix}kad`);
      stream.send(frame(Buffer.concat([field(1, type), field(2, key)])));
      return (await framesOf(stream).next()).value;
    };
    const address = Buffer.from(multiaddr(other.address.split('/p2p')[0]).bytes);
    await until(async () => (await ask(4, Buffer.alloc(32))).includes(address));
    const contentId = Buffer.concat([Buffer.from('01551220', 'hex'), Buffer.alloc(32)]);
    for (const type of [2, 3]) await expect(ask(type, contentId)).rejects.toThrow('reset');
  });

  it.each([
    ['a malformed frame', (socket) => socket._socket.write(Buffer.alloc(16, 0xff))],
    ['an oversized message', (socket) => socket.send(Buffer.alloc(limits.MAX_WEBSOCKET_MESSAGE_BYTES + 1))],
  ])('loses its WebSocket for %s, as caller and as called', async (_, offend) => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    started.push({ stop: () => server.close() });
    const called = once(server, 'connection');
    const node = await startNode({
      listenAddresses: ['/ip4/127.0.0.1/tcp/0/ws'],
      bootNodes: [`/ip4/127.0.0.1/tcp/${server.address().port}/ws/p2p/${peerIdOf(generateNodeKey())}`],
    });
    const caller = new WebSocket(`ws://127.0.0.1:${node.address.split('/')[4]}`);
    await once(caller, 'open');
    for (const socket of [caller, (await called)[0]]) {
      offend(socket.on('error', () => {}));
      await until(() => socket.readyState === WebSocket.CLOSED);
    }
    await (await connect(node)).join();
  });

  it('is dropped for another genesis, with both in the log', async () => {
    const node = await startNode();
    const peer = await connect(node, { claimedGenesis: Buffer.alloc(32, 0xab) });
    await expect(peer.join()).rejects.toThrow('refused');
    await peer.closed;
    expect(log).toContain(
      `wrong genesis: ours is 0x${Buffer.from(GENESIS.hash).toString('hex')}, theirs is 0x${'ab'.repeat(32)}`,
    );
  });

  it.each(['', '/ws'])(
    'is cut off for speaking no libp2p on tcp%s, and others still get in',
    async (suffix) => {
      const node = await startNode({ listenAddresses: [`/ip4/127.0.0.1/tcp/0${suffix}`] });
      const socket = net
        .connect(Number(node.address.split('/')[4]), '127.0.0.1')
        .on('error', () => {})
        .resume();
      socket.write(
        suffix ? 'GET / HTTP/1.1\r\nUpgrade: nonsense\r\n\xff\r\n\r\n' : frame(Buffer.from('no protocol')),
      );
      await once(socket, 'close').catch(() => {});
      const peer = await connect(node);
      (await peer.join()).send(frame(Buffer.of(1)));
      await peer.closed;
      expect(log).toContain('an announcement does not decode');
    },
  );
});

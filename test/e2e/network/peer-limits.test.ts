// What one peer or address may take of the built node, and what that node must not do to Substrate's peers.
import { randomBytes } from 'node:crypto';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import {
  blockRequest,
  checkedBlocks,
  decodeRequest,
  decodeResponse,
  WHOLE_BLOCK,
} from '../../../node/network/sync/messages.ts';
import { toHex } from '../../../primitives/hex.ts';
import { RpcClient, startLoam } from '../../support/node.ts';
import { field, frame, TestPeer, u32 } from '../../support/test-peer.ts';

const MIB = 1024 * 1024;
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });

let node;
let client;
let peers = [];
const peerIds = async () => (await client.call('system_peers')).map(({ peerId }) => peerId);

beforeAll(async () => {
  const flags = ['--listen-addr', '/ip4/127.0.0.1/tcp/0', '--in-peers', '5'];
  node = await startLoam(['--dev', '--sealing', 'manual', ...flags]);
  client = await RpcClient.connect(node.url);
});
afterEach(async () => {
  await Promise.all(peers.map((peer) => peer.stop()));
  peers = [];
  await until(async () => (await peerIds()).length === 0);
});
afterAll(() => node.stop());

async function connect(options?) {
  const [address] = await client.call('system_localListenAddresses');
  const genesis = Buffer.from((await client.call('chain_getBlockHash', 0)).slice(2), 'hex');
  const peer = await TestPeer.connect(address, genesis, options);
  peers.push(peer);
  return peer;
}

// Only Linux answers on all of 127.0.0.0/8.
test.runIf(process.platform === 'linux')(
  'an address that has every slot gives one up to another',
  async () => {
    for (let index = 0; index < 5; index++) await (await connect()).join();
    await (await connect({ from: '127.0.0.2' })).join();
    await peers[4].closed;
    expect(await peerIds()).toEqual(peers.toSpliced(4, 1).map(({ id }) => id));
  },
);

test('valid announcements past the first 1,024 are read at 256 a second, and none is lost', async () => {
  const stream = await (await connect({ role: 2 })).join();
  const count = 1024 + 256;
  // A header whose number takes two bytes, then "is best" and no data.
  const announcement = (number) =>
    frame(
      Buffer.concat([
        Buffer.alloc(32),
        u32(4 * number + 1).subarray(0, 2),
        Buffer.alloc(65),
        Buffer.of(1, 0),
      ]),
    );
  const startedAt = performance.now();
  stream.send(Buffer.concat(Array.from({ length: count }, (_, index) => announcement(101 + index))));
  await until(async () => (await client.call('system_peers'))[0].bestNumber === 100 + count);
  expect(performance.now() - startedAt).toBeGreaterThan(1000);
});

test('no yamux frame is over the 1 MiB that rust-yamux takes, however wide the window', async () => {
  await client.call('dev_setStorage', [['0x10', `0x${randomBytes(3 * MIB).toString('hex')}`]]);
  const peer = await connect();
  await peer.join();
  const request = Buffer.concat([field(1, WHOLE_BLOCK), field(3, u32(1))]);
  const { response, largestFrame } = await peer.requestThroughWideWindow(request);
  expect(largestFrame).toBe(MIB);
  // It checks each body against the root in its header.
  const blocks = checkedBlocks(blockRequest(1, 128), decodeResponse(response));
  expect(toHex(blocks.at(-1).hash)).toBe(await client.call('chain_getBlockHash'));
});

test('the third request for the same blocks differs, since Substrate would ban a repeat', async () => {
  const peer = await connect({ best: { number: 60, hash: Buffer.alloc(32, 1) } });
  const counts = [];
  peer.onRequest = (request) => {
    counts.push(decodeRequest(request).count);
    // The answer is lost.
    return Buffer.alloc(0);
  };
  await peer.join();
  await until(() => counts.length >= 3);
  expect(counts.slice(0, 3).map((count) => count - counts[0])).toEqual([0, 0, 1]);
});

// The limits of the whole node, reached by clients that each keep to their own, under a cap on its heap.
import { once } from 'node:events';
import net from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import * as limits from '../../../rpc/limits.ts';
import { SMALL_HEAP } from '../../support/node.ts';
import { failure, httpRequest, rawSocket, request, upgrade } from '../../support/rpc.ts';
import { CODE_KEY, useDevNode } from './dev-node.ts';
import { Follower } from './follower.ts';

const MIB = 1024 * 1024;
const { QUOTAS } = limits;
const node = useDevNode(['--sealing', 'manual'], { withApi: false, env: SMALL_HEAP });
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const clients = (count) => Promise.all(times(count, () => node.connect()));
const PATIENTLY = { timeout: 60_000 };

async function webSocket() {
  const raw = await rawSocket(node.url);
  onTestFinished(() => raw.socket.terminate());
  return raw;
}

async function tcpSocket() {
  const socket = net.connect(Number(new URL(node.url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  return socket;
}

const postHead = (length) =>
  `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n\r\n`;
const post = (body) => postHead(JSON.stringify(body).length) + JSON.stringify(body);

/** Keys that make a reply of nearly the largest size. */
async function largeRead() {
  const size = 2 * (await node.call('state_getStorageSize', CODE_KEY));
  return Array(Math.floor((14 * MIB) / size)).fill(CODE_KEY);
}

const closings = (kind) =>
  node.process.output.match(new RegExp(`Closed an RPC.* bytes of ${kind}`, 'g')) ?? [];

test('watched keys: greedy clients are refused, a modest one is not, and a closed one makes room', async () => {
  const [modest, ...greedy] = await clients(9);
  const keys = times(1000, (i) => `0x${String(i).padStart(2 * limits.MAX_WATCHED_KEY_BYTES, '0')}`);
  let subscribed = 0;
  const refusals = await Promise.all(
    greedy.map(async (client) => {
      const subscribeUntilRefused = async () => {
        for (; ; subscribed++) await client.call('state_subscribeStorage', keys);
      };
      return failure(subscribeUntilRefused());
    }),
  );
  for (const { code, data } of refusals) {
    expect([code, data]).toEqual([-32009, expect.stringContaining(`${QUOTAS.keyBytes.shared} bytes`)]);
  }
  expect(subscribed).toBeGreaterThan(55);
  expect(subscribed).toBeLessThan(66);
  await modest.call('state_subscribeStorage', keys.slice(0, 200));

  // Storage operations keep their keys too.
  const hash = await node.call('chain_getBlockHash');
  const queries = keys.map((key) => ({ key, type: 'value' }));
  const follower = await Follower.start(modest);
  expect(await follower.call('storage', hash, queries)).toEqual({ result: 'limitReached' });
  expect((await failure(modest.call('archive_v1_storage', hash, queries))).code).toBe(-32009);
  expect(await follower.storage(hash, Array(16).fill({ key: CODE_KEY, type: 'hash' }))).toHaveLength(16);

  for (const client of greedy) client.close();
  await expect
    .poll(() => follower.call('storage', hash, queries), PATIENTLY)
    .toHaveProperty('result', 'started');
});

test('subscriptions', async () => {
  const { assured, shared } = QUOTAS.subscriptions;
  const subscribe = async (count) => {
    const replies = await (await webSocket()).ask(
      times(count, (id) => request('state_subscribeStorage', [[]], id)),
    );
    return replies.map(({ error }) => error);
  };
  const greedy = Math.ceil(shared / (1024 - assured));
  const errors = (await Promise.all(times(greedy, () => subscribe(1024)))).flat();
  expect(errors.filter((error) => !error)).toHaveLength(shared + greedy * assured);
  expect(await subscribe(assured + 1)).toEqual([
    ...Array(assured).fill(undefined),
    {
      code: -32006,
      message: 'Too many subscriptions on the node',
      data: expect.stringContaining(`${shared}`),
    },
  ]);
});

test('follows, of which every client gets the two that the specification promises', async () => {
  const { assured, shared } = QUOTAS.follows;
  const each = limits.MAX_FOLLOWS_PER_CONNECTION;
  const [late, ...early] = await clients(1 + shared / (each - assured));
  const follow = (client) => client.call('chainHead_v1_follow', false);
  const [id] = await Promise.all(early.flatMap((client) => times(each, () => follow(client))));
  await Promise.all([follow(late), follow(late)]);
  expect((await failure(follow(late))).code).toBe(-32800);
  await early[0].call('chainHead_v1_unfollow', id);
  await follow(late);
});

test('unread replies: those who leave most are closed, over WebSocket and HTTP', async () => {
  const read = request('state_queryStorageAt', [await largeRead()]);
  for (const { socket, send } of await Promise.all(times(8, webSocket))) {
    socket.pause();
    send(read);
  }
  for (const socket of await Promise.all(times(8, tcpSocket))) socket.pause().write(post(read));
  // Nine such replies fit.
  await expect.poll(() => closings('unread replies').length, PATIENTLY).toBeGreaterThanOrEqual(7);
  expect(await node.call('system_name')).toBe('Loam');
});

test('notifications that wait for the reply to their batch count as unread', async () => {
  const { send, closed } = await webSocket();
  const keys = await largeRead();
  send(times(1000, (id) => request('state_subscribeStorage', [keys], id)));
  expect(await closed).toBe(1006);
  expect(await node.call('system_name')).toBe('Loam');
});

test('requests that never end: those who have sent most are closed', async () => {
  const part = Buffer.alloc(14 * MIB, ' ');
  for (const socket of await Promise.all(times(10, tcpSocket)))
    socket.write(postHead(15 * MIB), () => socket.write(part));
  for (const { socket } of await Promise.all(times(10, webSocket)))
    socket.send(part, { fin: false, mask: true });
  // Eighteen such parts fit.
  await expect.poll(() => closings('unserved requests').length, PATIENTLY).toBeGreaterThanOrEqual(2);
  expect(await node.call('system_name')).toBe('Loam');
});

test('idle sockets make way for a health check', async () => {
  const sockets = [];
  while (sockets.length < 100 + limits.SPARE_SOCKETS) sockets.push(await tcpSocket());
  expect((await httpRequest(`${node.httpUrl}/health`, { method: 'GET' })).status).toBe(200);
  await expect.poll(() => sockets[0].resume().destroyed, PATIENTLY).toBe(true);
  expect(await node.call('system_name')).toBe('Loam');
});

test('requests that were queued on a socket give their places back when it closes', async () => {
  const socket = await tcpSocket();
  socket.write(post(request('dev_newBlock', [{ count: 1e9 }])) + post(request('system_name')).repeat(120));
  await expect.poll(async () => (await upgrade(node.url)).status, PATIENTLY).toBe(429);
  socket.destroy();
  await node.process.waitFor(/its caller has left/);
  await clients(90);
});

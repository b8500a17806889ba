// The transport, with small methods whose timing a test controls.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { MAX_CALLS_IN_FLIGHT, MAX_SEND_BACKLOG_BYTES, MAX_WORK_BYTES } from '../../rpc/limits.ts';
import { method, subscription } from '../../rpc/method.ts';
import * as p from '../../rpc/params.ts';
import { DEFAULT_ORIGINS } from '../../rpc/server/access.ts';
import { startServer } from '../../rpc/server/server.ts';
import { RpcClient } from '../support/node.ts';
import { httpRequest, rawSocket, request, watch } from '../support/rpc.ts';

const MIB = 1024 * 1024;
const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

function gate() {
  const gate = {};
  gate.promise = new Promise((open, fail) => Object.assign(gate, { open, fail }));
  return gate;
}

async function serve(options = {}) {
  const seen = { calls: 0, sinks: new Set(), logs: [], release: gate() };
  const counted = (run) => (args) => {
    seen.calls++;
    return run(args);
  };
  const group = {
    echo: method({ params: { value: p.json }, run: counted(({ value }) => value) }),
    filler: method({ params: { size: p.u32 }, run: counted(({ size }) => 'x'.repeat(size)) }),
    held: method({ params: {}, run: counted(() => seen.release.promise) }),
    broken: method({ params: {}, run: () => undefined.field }),
    feed: subscription({
      notification: 'item',
      unsubscribe: ['unfeed'],
      params: {},
      async start(_, sink) {
        sink.send('first');
        await Promise.resolve();
        seen.sinks.add(sink);
        return () => seen.sinks.delete(sink);
      },
    }),
  };
  const record = (line) => seen.logs.push(line);
  const server = await startServer({
    port: 0,
    fallBack: false,
    external: false,
    allowUnsafe: true,
    origins: DEFAULT_ORIGINS,
    hosts: [],
    limits: {
      maxConnections: 10,
      maxSubscriptionsPerConnection: 10,
      maxRequestBytes: MIB,
      maxResponseBytes: MIB,
      maxBatchLength: Number.POSITIVE_INFINITY,
    },
    groups: [group],
    barrier: () => undefined,
    health: () => ({ peers: 0, isSyncing: false, shouldHavePeers: true }),
    log: { debug() {}, warn: record, error: record },
    ...options,
  });
  servers.push(server);
  return { server, seen, url: server.url, httpUrl: server.url.replace('ws', 'http') };
}

/** Returns once the server has had a few turns of its event loop. */
async function roundTrips(url) {
  for (let i = 0; i < 3; i++) await httpRequest(`${url}/health`, { method: 'GET' });
}

describe('requests', () => {
  test('ids of every kind come back as they were, and a request with none is not run', async () => {
    const { url, seen } = await serve();
    const { ask, send } = await rawSocket(url);
    send({ jsonrpc: '2.0', method: 'echo', params: [0] });
    for (const id of [0, -1, 1.5, '', 'a"b\n', null]) {
      expect(await ask(request('echo', [7], id))).toEqual({ jsonrpc: '2.0', id, result: 7 });
    }
    expect(seen.calls).toBe(6);
  });

  test('arguments go by position or by name', async () => {
    const { ask } = await rawSocket((await serve()).url);
    expect((await ask(request('filler', { size: 2 }))).result).toBe('xx');
    expect((await ask(request('filler', ['0x3', 'ignored']))).result).toBe('xxx');
  });

  test('a batch answers each member in order, the bad ones too', async () => {
    const { httpUrl } = await serve();
    const body = [request('echo', ['a'], 1), 5, request('none', [], 2), request('echo', ['b'], 3)];
    const { json } = await httpRequest(httpUrl, { body });
    expect(json.map(({ id, result, error }) => [id, result ?? error.code])).toEqual([
      [1, 'a'],
      [null, -32600],
      [2, -32601],
      [3, 'b'],
    ]);
  });

  test("a method's own bug is logged and answered as internal", async () => {
    const { url, seen } = await serve();
    const { ask } = await rawSocket(url);
    expect((await ask(request('broken'))).error.code).toBe(-32603);
    expect(seen.logs).toEqual([expect.stringContaining('broken failed: TypeError')]);
  });

  test('a slow call does not hold up later ones', async () => {
    const { url, seen } = await serve();
    const client = await RpcClient.connect(url);
    const slow = client.call('held');
    expect(await client.call('echo', 1)).toBe(1);
    seen.release.open('late');
    expect(await slow).toBe('late');
  });

  test('a node without peers that should have some is alive but not ready', async () => {
    const { httpUrl } = await serve();
    expect((await httpRequest(`${httpUrl}/health`, { method: 'GET' })).status).toBe(200);
    expect((await httpRequest(`${httpUrl}/health/readiness`, { method: 'GET' })).status).toBe(500);
  });
});

describe('subscriptions', () => {
  test('no notification precedes the reply with its id, in a batch either', async () => {
    const { url, seen } = await serve();
    const { send, inbox } = await rawSocket(url);
    send([request('feed', [], 1), request('held', [], 2)]);
    await vi.waitFor(() => expect(seen.calls).toBe(1));
    seen.release.open();
    const [{ result: id }] = await inbox.next();
    expect(await inbox.next()).toEqual({
      jsonrpc: '2.0',
      method: 'item',
      params: { subscription: id, result: 'first' },
    });
  });

  test('only its own connection ends one, and a closed connection ends all', async () => {
    const { url, seen } = await serve();
    const [client, other] = [await RpcClient.connect(url), await RpcClient.connect(url)];
    const [{ id }] = [await watch(client, 'feed'), await watch(client, 'feed')];
    expect(await other.call('unfeed', id)).toBe(false);
    expect([await client.call('unfeed', id), await client.call('unfeed', id)]).toEqual([true, false]);
    expect(seen.sinks.size).toBe(1);
    client.close();
    await vi.waitFor(() => expect(seen.sinks.size).toBe(0));
  });
});

describe('the barrier', () => {
  test('nothing leaves until the disk has caught up, and then in order', async () => {
    const disk = gate();
    let pending = disk.promise;
    const { url, httpUrl, seen } = await serve({ barrier: () => pending });
    const { send, inbox } = await rawSocket(url);
    const answered = vi.fn();
    const overHttp = httpRequest(httpUrl, { body: request('echo', ['http']) }).finally(answered);
    send(request('echo', ['held']));
    await vi.waitFor(() => expect(seen.calls).toBe(2));
    await roundTrips(httpUrl);
    pending = undefined;
    send(request('echo', ['behind']));
    await vi.waitFor(() => expect(seen.calls).toBe(3));
    await roundTrips(httpUrl);
    expect(inbox.all).toEqual([]);
    expect(answered).not.toHaveBeenCalled();

    disk.open();
    expect([(await inbox.next()).result, (await inbox.next()).result]).toEqual(['held', 'behind']);
    expect((await overHttp).json.result).toBe('http');
  });

  test('what a failed write held back is never sent', async () => {
    const { url, httpUrl } = await serve({ barrier: () => Promise.reject(new Error('disk full')) });
    const { send, inbox, closed } = await rawSocket(url);
    send(request('echo', [1]));
    await closed;
    expect(inbox.all).toEqual([]);
    expect((await httpRequest(httpUrl, { body: request('echo', [1]) })).status).toBe(503);
  });
});

describe('pressure', () => {
  test('the requests of a client that does not read wait, and none is lost', async () => {
    const { url, httpUrl, seen } = await serve();
    const { socket, send, inbox } = await rawSocket(url);
    socket.pause();
    for (let id = 0; id < 100; id++) send(request('filler', [MIB / 2], id));
    await vi.waitFor(() => expect(seen.calls).toBeGreaterThan(0));
    for (let i = 0; i < 10; i++) await roundTrips(httpUrl);
    // The kernel's buffers take a few megabytes.
    expect(seen.calls).toBeLessThan(50);
    socket.resume();
    const replies = await inbox.until(({ id }) => id === 99);
    expect(replies.map(({ id }) => id)).toEqual([...Array(100).keys()]);
  });

  test('a subscriber that never reads is closed, and the others miss nothing', async () => {
    const { url, seen, server } = await serve();
    const deaf = await rawSocket(url);
    await deaf.ask(request('feed'));
    deaf.socket.pause();
    const feed = await watch(await RpcClient.connect(url), 'feed');
    await feed.next();

    const filler = 'x'.repeat(MIB / 2);
    let sent = 0;
    for (; seen.sinks.size === 2; sent++) {
      expect(sent * filler.length).toBeLessThan(4 * MAX_SEND_BACKLOG_BYTES);
      for (const sink of seen.sinks) sink.send([sent, filler]);
      expect((await feed.next())[0]).toBe(sent);
      await server.catchUp();
    }
    expect(sent * filler.length).toBeGreaterThan(MAX_SEND_BACKLOG_BYTES);
    expect(seen.logs).toEqual([expect.stringMatching(/left more than \d+ bytes unread/)]);
    expect(server.connectionCount()).toBe(1);
  });

  test('calls past the bound on those in flight wait for a place', async () => {
    const { url, httpUrl, seen } = await serve();
    const client = await RpcClient.connect(url);
    const calls = Array.from({ length: MAX_CALLS_IN_FLIGHT + 10 }, () => client.call('held'));
    await vi.waitFor(() => expect(seen.calls).toBe(MAX_CALLS_IN_FLIGHT), 30_000);
    await roundTrips(httpUrl);
    expect(seen.calls).toBe(MAX_CALLS_IN_FLIGHT);
    seen.release.open(1);
    expect(new Set(await Promise.all(calls))).toEqual(new Set([1]));
  });

  test("large requests wait while all clients' calls take too much memory, and small ones do not", async () => {
    const { url, httpUrl, seen } = await serve();
    // Each value is reckoned at 256 bytes, so four of these are over the limit.
    const values = Array(MAX_WORK_BYTES / 256 / 4).fill(0);
    const [modest, ...greedy] = await Promise.all(Array.from({ length: 7 }, () => RpcClient.connect(url)));
    const calls = greedy.map((client) => client.call('held', values));
    await vi.waitFor(() => expect(seen.calls).toBe(4), 30_000);
    calls.push(httpRequest(httpUrl, { body: request('held', [values]) }).then(({ json }) => json.result));
    await roundTrips(httpUrl);
    expect(await modest.call('echo', 'small')).toBe('small');
    expect(seen.calls).toBe(5);
    seen.release.open(1);
    expect(await Promise.all(calls)).toEqual(Array(7).fill(1));
  });
});

describe('listening', () => {
  test('a busy port is an error if it was asked for, and otherwise gives way to a free one', async () => {
    const { port } = (await serve()).server;
    await expect(serve({ port })).rejects.toThrow(`RPC port ${port} is in use`);
    const { server, seen } = await serve({ port, fallBack: true });
    expect(server.port).not.toBe(port);
    expect(seen.logs).toEqual([`RPC port ${port} is in use; taking a free one`]);
  });

  test('closing tells clients that read, and does not wait for those that do not', async () => {
    const { url, server } = await serve();
    const [reading, deaf] = [await rawSocket(url), await rawSocket(url)];
    deaf.socket.pause();
    for (let i = 0; i < 50; i++) deaf.send(request('filler', [MIB / 2]));
    await reading.ask(request('echo'));
    await server.close();
    expect(await reading.closed).toBe(1001);
    deaf.socket.terminate();
  });
});

// Each limit's refusal, under a cap on the node's heap and on time.
import { compactAddLength, hexToU8a, stringToHex, u8aToHex } from '@polkadot/util';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as limits from '../../../rpc/limits.ts';
import { QUICKLY, SMALL_HEAP } from '../../support/node.ts';
import { failure, httpRequest, rawSocket, request, upgrade, watch } from '../../support/rpc.ts';
import { DevNode, NUMBER_KEY, useDevNode } from './dev-node.ts';
import { Follower } from './follower.ts';

const MB = 1024 * 1024;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const refusal = (code, words) => ({ code, message: expect.stringContaining(words) });
const store = (node, prefix, count, size) =>
  node.call(
    'dev_setStorage',
    times(count, (i) => [stringToHex(`${prefix}${i}`), `0x${'01'.repeat(size)}`]),
  );

describe('set by flags', QUICKLY, () => {
  const flags = {
    connections: 4,
    'subscriptions-per-connection': 2,
    'request-size': 1,
    'response-size': 1,
    'batch-request-len': 3,
  };
  const args = Object.entries(flags).flatMap(([name, value]) => [`--rpc-max-${name}`, String(value)]);
  const node = useDevNode(['--sealing', 'manual', ...args], { withApi: false, env: SMALL_HEAP });
  const post = (body, headers) => httpRequest(node.httpUrl, { body, headers });

  test('request size', async () => {
    const key = (size) => `0x${'00'.repeat(size / 2)}`;
    expect(await node.call('state_getStorage', key(MB - 100))).toBeNull();
    expect(await failure(node.call('state_getStorage', key(MB)))).toMatchObject(
      refusal(-32007, '--rpc-max-request-size'),
    );
    for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) {
      const { status, json } = await post(request('state_getStorage', [key(MB)]), {
        connection: 'keep-alive',
        ...headers,
      });
      expect([status, json.error.code]).toEqual([413, -32007]);
    }
    const { send, closed } = await rawSocket(node.url);
    send(request('state_getStorage', [key(3 * MB)]));
    expect(await closed).toBe(1009);
  });

  test('response size, of one call and of a batch', async () => {
    for (const part of 'ab') await store(node, `big/${part}`, 1, 300_000);
    const tooBig = refusal(-32008, '--rpc-max-response-size');
    expect(await failure(node.call('state_getPairs', stringToHex('big/')))).toMatchObject(tooBig);
    const key = stringToHex('big/a0');
    expect(
      await failure(
        node.call(
          'state_queryStorageAt',
          times(50_000, () => key),
        ),
      ),
    ).toMatchObject(tooBig);
    expect((await post(times(2, () => request('state_getStorage', [key])))).json.error.code).toBe(-32011);
  });

  test('batch length', async () => {
    expect((await post(times(3, () => request('system_name')))).json).toHaveLength(3);
    const { error } = (await post(times(4, () => request('system_name')))).json;
    expect([error.code, error.data]).toEqual([
      -32010,
      expect.stringContaining('--rpc-max-batch-request-len'),
    ]);
  });

  test('subscriptions', async () => {
    const subscribe = () => node.call('chain_subscribeNewHeads');
    const [id] = [await subscribe(), await subscribe()];
    expect(await failure(subscribe())).toMatchObject(
      refusal(-32006, '--rpc-max-subscriptions-per-connection'),
    );
    await node.call('chain_unsubscribeNewHeads', id);
    await subscribe();
  });

  test('connections', async () => {
    const clients = [await node.connect(), await node.connect(), await node.connect()];
    for (const { status, text } of [await upgrade(node.url), await post(request('system_name'))]) {
      expect([status, text]).toEqual([429, expect.stringContaining('--rpc-max-connections')]);
    }
    for (const path of ['/health', '/health/readiness']) {
      expect((await httpRequest(node.httpUrl + path, { method: 'GET' })).status).toBe(200);
    }
    clients[0].close();
    await expect.poll(async () => (await upgrade(node.url)).status, { timeout: 30_000 }).toBe(101);
  });

  test('batches can be turned off', async () => {
    const strict = await new DevNode().start(['--rpc-disable-batch-requests'], { withApi: false });
    const { json } = await httpRequest(strict.httpUrl, { body: [request('system_name')] });
    await strict.stop();
    expect(json.error.code).toBe(-32005);
  });
});

describe('fixed', () => {
  const node = useDevNode(['--sealing', 'manual'], { withApi: false, env: SMALL_HEAP });
  const { call } = node;

  test('values in a request', QUICKLY, async () => {
    const nested = `${'['.repeat(7_000_000)}${']'.repeat(7_000_000)}`;
    const body = `{"jsonrpc":"2.0","id":7,"method":"system_name","params":${nested}}`;
    expect((await httpRequest(node.httpUrl, { body })).json).toMatchObject({
      id: 7,
      error: { code: -32007, data: expect.stringContaining(String(limits.MAX_VALUES_PER_REQUEST)) },
    });
  });

  test('keys a page', QUICKLY, async () => {
    await store(node, 'page/', 1001, 1);
    expect(await call('state_getKeysPaged', stringToHex('page/'), 1000)).toHaveLength(1000);
    expect(await failure(call('state_getKeysPaged', null, 1001))).toMatchObject(refusal(4002, 'max: 1000'));
  });

  test('call depth', QUICKLY, async () => {
    // An unsigned `system.remark` of nothing, inside `utility.batch`es of one call.
    const submit = (depth) => {
      const extrinsic = hexToU8a(`0x04${'0c0004'.repeat(depth - 1)}000000`);
      return failure(call('author_submitExtrinsic', u8aToHex(compactAddLength(extrinsic))));
    };
    // This one decodes, and lacks only a signature.
    expect((await submit(256)).code).toBe(1011);
    for (const depth of [257, 1_000_000]) {
      expect(await submit(depth)).toMatchObject(refusal(1002, 'nested more than 256 deep'));
    }
  });

  test.each([
    ['state_queryStorageAt', limits.MAX_ITEMS_PER_CALL, '0x00'],
    ['chain_getBlockHash', limits.MAX_ITEMS_PER_CALL, 0],
    ['state_getReadProof', limits.MAX_PROOF_KEYS, '0x00'],
  ])('%s takes %i items', async (name, limit, item) => {
    await call(name, Array(limit).fill(item));
    expect(await failure(call(name, Array(limit + 1).fill(item)))).toMatchObject(
      refusal(-32602, `limit of ${limit}`),
    );
  });

  test('watched keys, by length and by number', async () => {
    const client = await node.connect();
    const subscribe = (keys) => client.call('state_subscribeStorage', keys);
    const long = `0x${'00'.repeat(limits.MAX_WATCHED_KEY_BYTES + 1)}`;
    expect(await failure(subscribe([long]))).toMatchObject(
      refusal(-32602, `${limits.MAX_WATCHED_KEY_BYTES} bytes`),
    );
    const many = Array(limits.MAX_ITEMS_PER_CALL).fill('0x00');
    const ids = await Promise.all(
      times(limits.MAX_WATCHED_KEYS_PER_CONNECTION / many.length, () => subscribe(many)),
    );
    expect(await failure(subscribe(['0x00']))).toMatchObject(refusal(-32602, 'watched keys'));
    await client.call('state_unsubscribeStorage', ids[0]);
    await subscribe(['0x00']);
  });

  test('a subscriber that never reads is closed, while blocks are made and others miss none', async () => {
    const [deaf, reader] = [await rawSocket(node.url), await node.connect()];
    onTestFinished(() => deaf.socket.terminate());
    for (let id = 0; id < 500; id++) {
      deaf.send(request('chain_subscribeNewHeads', [], id));
      expect((await deaf.inbox.until((message) => message.id === id)).at(-1)).toHaveProperty('result');
    }
    deaf.socket.pause();
    const heads = await watch(reader, 'chain_subscribeNewHeads');
    const first = await node.numberOf();
    await reader.call('dev_newBlock', { count: 200 });
    await node.process.waitFor(/Closed an RPC connection that left more than \d+ bytes unread/);
    expect(heads.all.map(({ number }) => Number(number))).toEqual(times(201, (i) => first + i));
  });

  test('follows', async () => {
    const client = await node.connect();
    const followers = await Promise.all(
      times(limits.MAX_FOLLOWS_PER_CONNECTION, () => Follower.start(client)),
    );
    expect((await failure(Follower.start(client))).code).toBe(-32800);
    await followers[0].call('unfollow');
    await Follower.start(client);
  });

  test('operations, and the queries of one', async () => {
    const hash = await call('dev_newBlock');
    const { ask, inbox, send, socket } = await rawSocket(node.url);
    const { result: id } = await ask(request('chainHead_v1_follow', [false]));
    const batch = async (requests) => {
      send(requests);
      return (await inbox.until(Array.isArray)).at(-1).map(({ result, error }) => error?.code ?? result);
    };
    // The operations of a batch begin only after its reply, so all of these are under way together.
    const count = limits.MAX_OPERATIONS_PER_FOLLOW;
    const results = await batch([
      ...times(count + 1, () => request('chainHead_v1_body', [id, hash])),
      request('chainHead_v1_continue', [id, '0']),
      request('chainHead_v1_stopOperation', [id, '0']),
    ]);
    expect(results.slice(count - 1)).toEqual([
      { result: 'started', operationId: String(count - 1) },
      { result: 'limitReached' },
      -32803,
      null,
    ]);
    const done = await inbox.until(({ params }) => params.result.operationId === String(count - 1));
    expect(done).toHaveLength(count - 1);

    const queries = times(limits.MAX_QUERIES_PER_OPERATION + 3, () => ({ key: NUMBER_KEY, type: 'hash' }));
    expect(await batch([request('chainHead_v1_storage', [id, hash, queries])])).toMatchObject([
      { discardedItems: 3 },
    ]);
    socket.close();
  });
});

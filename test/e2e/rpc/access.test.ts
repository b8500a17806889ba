// Who may connect, and what they may call. Every connection here is to loopback; only headers vary.
import { describe, expect, test } from 'vitest';
import { runLoam } from '../../support/node.ts';
import { failure, httpRequest, request, upgrade, watch } from '../../support/rpc.ts';
import { NUMBER_KEY, useDevNode } from './dev-node.ts';

const BARE = { withApi: false };
const post = (node, headers) => httpRequest(node.httpUrl, { headers, body: request('system_name') });

async function expectAllowed(node, headers) {
  expect((await post(node, headers)).json.result).toBe('Loam');
  expect((await upgrade(node.url, headers)).status).toBe(101);
}

async function expectRefused(node, headers, reason) {
  for (const { status, text } of [await post(node, headers), await upgrade(node.url, headers)]) {
    expect([status, text]).toEqual([403, expect.stringMatching(reason)]);
  }
}

describe('by default', () => {
  const node = useDevNode([], BARE);

  test.each([
    'http://localhost:3000',
    'https://localhost',
    'http://127.0.0.1:8080',
    'https://polkadot.js.org',
  ])('a page of %s is allowed', async (origin) => {
    await expectAllowed(node, { origin });
    const { status, headers } = await httpRequest(node.httpUrl, { method: 'OPTIONS', headers: { origin } });
    expect([status, headers['access-control-allow-origin']]).toEqual([204, origin]);
  });

  test.each([
    'https://other.example',
    'http://localhost.other.example',
    'http://localhost:80.other.example',
    'https://polkadot.js.org.other.example',
    'https://polkadotxjs.org',
    'http://polkadot.js.org',
    'null',
    '',
  ])('a page of "%s" is refused', (origin) => expectRefused(node, { origin }, /Origin header .* --rpc-cors/));

  test.each(['localhost:9944', 'LOCALHOST', '127.0.0.1:1', '[::1]:9944'])('Host %s is allowed', (host) =>
    expectAllowed(node, { host }),
  );

  test.each(['other.example', 'localhost.other.example:9944', '127.0.0.1.other.example'])(
    'Host %s is refused',
    (host) => expectRefused(node, { host }, /Host header .* --rpc-hosts/),
  );

  test('a refusal is logged, since a browser hides it', async () => {
    await post(node, { origin: 'https://logged.example' });
    await node.process.waitFor(/Refused an RPC client.*logged\.example.*--rpc-cors/);
  });

  test('a form cannot post a call', async () => {
    expect((await post(node, { 'content-type': 'text/plain' })).status).toBe(415);
  });

  test('GET /health gives system_health', async () => {
    const { json } = await httpRequest(`${node.httpUrl}/health`, { method: 'GET' });
    expect(json).toEqual(await node.call('system_health'));
  });
});

describe('with lists, and safe methods only', () => {
  const lists = ['--rpc-cors', 'https://*.app.example,http://tool.example:81', '--rpc-hosts', 'node.example'];
  const node = useDevNode([...lists, '--rpc-methods', 'safe'], BARE);

  test('the origins replace the defaults', async () => {
    await expectAllowed(node, { origin: 'https://my.app.example' });
    await expectAllowed(node, { origin: 'http://tool.example:81' });
    for (const origin of ['http://tool.example:82', 'http://localhost:3000', 'https://node.example']) {
      await expectRefused(node, { origin }, /--rpc-cors/);
    }
  });

  test('the hosts add to loopback', async () => {
    await expectAllowed(node, { host: 'node.example:9944' });
    await expectAllowed(node, {});
    await expectRefused(node, { host: 'my.app.example' }, /--rpc-hosts/);
  });

  test('an unsafe method is refused on loopback too', async () => {
    expect((await failure(node.call('dev_newBlock'))).code).toBe(-32601);
  });
});

describe('an external server', () => {
  const node = useDevNode(['--unsafe-rpc-external', '--rpc-cors', 'all', '--sealing', 'manual'], BARE);
  const UNSAFE = 'RPC call is unsafe to be called externally';

  test('refuses each unsafe method, whoever calls, and still lists it', async () => {
    const { methods } = await node.call('rpc_methods');
    const controls = methods.filter((name) => /^(dev|engine)_/.test(name));
    expect(controls).toContain('dev_setStorage');
    const author = [
      'removeExtrinsic',
      'insertKey',
      'rotateKeys',
      'rotateKeysWithOwner',
      'hasKey',
      'hasSessionKeys',
    ];
    const system = [
      'peers',
      'addReservedPeer',
      'removeReservedPeer',
      'addLogFilter',
      'resetLogFilter',
      'dryRun',
      'dryRunAt',
    ];
    for (const name of [
      ...controls,
      ...author.map((n) => `author_${n}`),
      ...system.map((n) => `system_${n}`),
    ]) {
      expect(methods).toContain(name);
      const [{ error }] = (await httpRequest(node.httpUrl, { body: [request(name)] })).json;
      expect([name, error.code, error.message]).toEqual([name, -32601, UNSAFE]);
      expect((await failure(node.call(name))).code).toBe(-32601);
    }
    expect(await node.numberOf()).toBe(0);
  });

  test('refuses the unsafe state_ methods with their own code', async () => {
    const genesis = await node.call('chain_getBlockHash', 0);
    for (const params of [
      ['state_getPairs', '0x'],
      ['state_queryStorage', [], genesis],
      ['state_subscribeStorage'],
    ]) {
      const { code, message } = await failure(node.call(...params));
      expect([code, message]).toEqual([4003, expect.stringContaining(UNSAFE)]);
    }
    const keyed = await watch(node.client, 'state_subscribeStorage', [NUMBER_KEY]);
    expect((await keyed.next()).block).toBe(genesis);
  });

  test('allowing every origin does not allow every host', async () => {
    await expectAllowed(node, { origin: 'https://other.example' });
    await expectRefused(node, { host: 'other.example' }, /--rpc-hosts/);
  });

  test('a validator refuses --rpc-external alone', async () => {
    const { code, stderr } = await runLoam(['--dev', '--rpc-external', '--rpc-port', '0']);
    expect([code, stderr]).toEqual([1, expect.stringContaining('--unsafe-rpc-external')]);
  });
});

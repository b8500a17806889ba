// The transports, and the flags that no other test gives, on the built command. Bundling can break what works
// from source, so the last test holds every flag to having a test among the end-to-end ones.
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import tls from 'node:tls';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { createProgram } from '../../cli/program.ts';
import { freePort } from '../../scripts/free-port.ts';
import { withNode } from '../../scripts/with-node.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair } from '../support/polkadot-js.ts';
import { TestPeer } from '../support/test-peer.ts';

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;
const hasIpv6 = Object.values(os.networkInterfaces()).some((all) =>
  all.some(({ address }) => address === '::1'),
);
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 20 });
const hex = (bytes) => `0x${Buffer.from(bytes).toString('hex')}`;

const started = [];
afterAll(() => Promise.all(started.map((part) => part.stop())));

async function start(args, options?) {
  const node = await startLoam(args, options);
  started.push(node);
  const client = await RpcClient.connect(node.url);
  return Object.assign(node, { call: client.call.bind(client) });
}

async function succeed(args, options?) {
  const { code, stdout, stderr } = await runLoam(args, options);
  expect(code, stderr).toBe(0);
  return stdout.trim();
}

/** Ends TLS in front of a port of ours, as an operator's proxy would. Gives the file of its certificate. */
async function tlsProxy(port, target) {
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => path.join(tempFolder(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost';
  const names = ['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', key, '-out', cert], {
    stdio: 'ignore',
  });
  const server = tls.createServer({ key: fs.readFileSync(key), cert: fs.readFileSync(cert) }, (outer) => {
    const inner = net.connect(target, '127.0.0.1');
    for (const [from, to] of [
      [outer, inner],
      [inner, outer],
    ])
      from.on('error', () => to.destroy()).pipe(to);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  started.push({ stop: () => server.close() });
  return cert;
}

const follow = (address, options?) =>
  start(
    [
      ...['--chain', 'dev', '--tmp', '--no-prometheus', '--listen-addr', '/ip4/127.0.0.1/tcp/0/ws'],
      ...['-l', 'network=debug', '--reserved-only', '--reserved-nodes', address],
    ],
    options,
  );

test('--public-addr is told to peers, and --in-peers and --reserved-only refuse a stranger', async () => {
  const publicAddress = `/dns4/localhost/tcp/${await freePort()}/tls/ws`;
  const listen = `/ip4/127.0.0.1/tcp/${await freePort()}/ws`;
  const source = await start([
    ...['--dev', '--in-peers', '1', '--out-peers', '0'],
    ...['--listen-addr', listen, '--public-addr', publicAddress],
  ]);
  const follower = await follow(`${listen}/p2p/${await source.call('system_localPeerId')}`);
  const peerCount = async (node) => (await node.call('system_peers')).length;
  await until(async () => (await peerCount(follower)) + (await peerCount(source)) === 2);

  const genesis = Buffer.from((await source.call('chain_getBlockHash', 0)).slice(2), 'hex');
  const stranger = await TestPeer.connect(listen, genesis);
  started.push(stranger);
  const { listenAddrs } = await stranger.libp2p.services.identify.identify(stranger.connection);
  expect(listenAddrs.map(String)).toContain(publicAddress);
  await expect(stranger.join()).rejects.toThrow('refused');
  const [closed] = await follower.call('system_localListenAddresses');
  await expect(stranger.dial(closed).then(() => stranger.join())).rejects.toBeDefined();
  expect([await peerCount(source), await peerCount(follower)]).toEqual([1, 1]);
  await Promise.all([source.stop(), follower.stop()]);
});

describe('transports', () => {
  const ports = {};
  let source;
  let env;

  beforeAll(async () => {
    for (const name of ['tcp', 'ws', 'tls']) ports[name] = await freePort();
    const hosts = ['/ip4/127.0.0.1', ...(hasIpv6 ? ['/ip6/::1'] : [])];
    const listen = hosts.flatMap((host) => [`${host}/tcp/${ports.tcp}`, `${host}/tcp/${ports.ws}/ws`]);
    source = await start(['--dev', '--out-peers', '0', '--listen-addr', ...listen]);
    await source.call('dev_newBlock');
    env = hasOpenssl ? { NODE_EXTRA_CA_CERTS: await tlsProxy(ports.tls, ports.ws) } : {};
  });

  test.for([
    ['/ip4/127.0.0.1/tcp/{tcp}', true],
    ['/ip4/127.0.0.1/tcp/{ws}/ws', true],
    ['/ip6/::1/tcp/{tcp}', hasIpv6],
    ['/ip6/::1/tcp/{ws}/ws', hasIpv6],
    ['/dns/localhost/tcp/{tcp}', true],
    ['/dns4/localhost/tcp/{ws}/ws', true],
    ['/dns4/localhost/tcp/{tls}/tls/ws', hasOpenssl],
    ['/ip4/127.0.0.1/tcp/{tls}/wss', hasOpenssl],
  ])('a block comes over %s', async ([form, isPossible], { skip }) => {
    skip(!isPossible, 'this machine has no IPv6 loopback, or no openssl');
    const address = form.replace(/\{(\w+)\}/, (_, name) => ports[name]);
    // A new node each time, which knows no other way to the source.
    const follower = await follow(`${address}/p2p/${await source.call('system_localPeerId')}`, { env });
    const joined = await until(() => /joined from (\S+?)(\/p2p\/\w+)?,/.exec(follower.output));
    expect(joined[1]).toBe(address);
    const hash = await until(() => follower.call('chain_getBlockHash', 1));
    expect(hash).toBe(await source.call('chain_getBlockHash', 1));
    await follower.stop();
  });
});

test.concurrent.for(['Eve', 'Ferdie', 'One', 'Two'])(
  'the flag of //%s gives a node those keys',
  async (name) => {
    const flag = { Eve: '--eve', Ferdie: '--ferdie', One: '--one', Two: '--two' }[name];
    const holds = await withNode(['--dev', flag], (client) =>
      Promise.all(
        [name, 'Nobody'].map((who) =>
          client.call('author_hasKey', hex(devPair(`//${who}`).publicKey), 'babe'),
        ),
      ),
    );
    expect(holds).toEqual([true, false]);
  },
);

describe('one dev node', () => {
  const keystore = tempFolder();
  let node;
  const dev = (...args) => succeed(['dev', ...args, '--url', node.url]);
  const best = async () => Number((await node.call('chain_getHeader')).number);

  beforeAll(async () => {
    const flags = ['--pruning', '4', '--keep-blocks', '4', '--pool-kbytes', '1'];
    node = await start(['--dev', '--sealing', 'manual', '--keystore-path', keystore, ...flags]);
  });

  test('--pruning and --keep-blocks drop what `dev new-block --to` has left behind', async () => {
    const first = await node.call('dev_newBlock');
    await dev('new-block', '--to', '8');
    expect(await best()).toBe(8);
    await until(async () => (await node.call('chain_getBlock', first)) === null);
    await expect(node.call('state_getStorage', '0x00', first)).rejects.toThrow(/State already discarded/);
  });

  test('`dev create-block` takes --parent and --finalize', async () => {
    const parent = await node.call('chain_getBlockHash');
    await node.call('engine_createBlock', true, false);
    await node.call('engine_createBlock', true, false);
    const { hash } = JSON.parse(await dev('create-block', '--empty', '--finalize', '--parent', parent));
    expect(await node.call('chain_getFinalizedHead')).toBe(hash);
    expect(await node.call('chain_getHeader')).toMatchObject({ parentHash: parent });
  });

  test('`dev set-offline --online` brings a validator back', async () => {
    const setOffline = (name, offline) =>
      node.call('dev_setOffline', { validator: `//${name}//stash`, offline });
    // The pre-digest, up to the end of the authority's index.
    const nextAuthor = async () =>
      (await node.call('chain_getHeader', await node.call('dev_newBlock'))).digest.logs[0].slice(0, 24);
    for (const name of ['Bob', 'Charlie', 'Dave']) await setOffline(name, true);
    const alice = await nextAuthor();
    await setOffline('Bob', false);
    await setOffline('Alice', true);
    expect(await nextAuthor()).not.toBe(alice);
    await dev('set-offline', '--validator', '//Alice//stash', '--online');
    await setOffline('Bob', true);
    expect(await nextAuthor()).toBe(alice);
  });

  test('--pool-kbytes bounds the pool', async () => {
    const api = await connectApi(node.url);
    const remark = (size, nonce) =>
      api.tx.system.remark(hex(new Uint8Array(size))).signAndSend(devPair('//Alice'), { nonce });
    await remark(500, 0);
    await expect(remark(600, 1)).rejects.toThrow(/1016/);
    await api.disconnect();
  });

  test('`key insert --keystore-path` reaches it', async () => {
    const key = await succeed([
      'key',
      'insert',
      '--keystore-path',
      keystore,
      '--key-type',
      'babe',
      '--suri',
      '//Zed',
    ]);
    await until(() => node.call('author_hasKey', key, 'babe'));
  });
});

test.concurrent('--disable-log-color holds on a terminal', async () => {
  const env = {
    NODE_OPTIONS: '--import=data:text/javascript,process.stderr.isTTY=true',
    NO_COLOR: undefined,
    FORCE_COLOR: '1',
  };
  // It warns of the first flag, and then ends for lack of --runtime.
  const warning = async (...flags) =>
    (await runLoam(['--no-hardware-benchmarks', '--watch', ...flags], { env })).stderr;
  expect(await warning()).toContain('\x1b[');
  expect(await warning('--disable-log-color')).toMatch(/^[\d:]+ warn {2}cli: Ignoring /);
});

test.concurrent('`export-chain-spec --output` writes a file', async () => {
  const file = path.join(tempFolder(), 'spec.json');
  expect(await succeed(['export-chain-spec', '--dev', '--output', file])).toBe('');
  expect(JSON.parse(fs.readFileSync(file, 'utf8')).id).toBe('dev');
});

test.concurrent('`key generate-node-key --default-base-path` uses the data folder', async () => {
  const home = tempFolder();
  const env = { HOME: home, XDG_DATA_HOME: home, LOCALAPPDATA: home };
  await succeed(['key', 'generate-node-key', '--default-base-path'], { env });
  expect(fs.readdirSync(home, { recursive: true }).join('\n')).toMatch(
    /local_testnet.network.secret_ed25519$/m,
  );
});

test.concurrent('`testnet --compose --image` names the image', async () => {
  const folder = path.join(tempFolder(), 'network');
  await succeed(['testnet', '--validators', '1', '--compose', folder, '--image', 'example/loam:7']);
  expect(fs.readFileSync(path.join(folder, 'docker-compose.yml'), 'utf8')).toMatch(
    /image: "?example\/loam:7/,
  );
});

test('every flag in the help is given by an end-to-end test', () => {
  const tests = fs
    .readdirSync(import.meta.dirname, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => fs.readFileSync(path.join(import.meta.dirname, name), 'utf8'))
    .join('\n');
  const isGiven = (flag) => flag !== undefined && new RegExp(`[\\s'\`]${flag}[\\s'\`=]`).test(tests);
  const family = (command) => [command, ...command.commands.flatMap(family)];
  const shown = family(createProgram()).flatMap(({ options }) => options.filter(({ hidden }) => !hidden));
  expect(shown.length).toBeGreaterThan(100);
  expect(
    shown.filter(({ long, short }) => !isGiven(long) && !isGiven(short)).map(({ long }) => long),
  ).toEqual([]);
});

import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { RpcClient, runLoam, startLoam, tempFolder } from '../../support/node.ts';

/** The ids that Substrate's guides print for the node keys 1, 2 and 3. */
const IDS = [
  '12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp',
  '12D3KooWHdiAxVd8uMQR1hGWXccidmfCwLqcMpGwR6QcTP6QRMuD',
  '12D3KooWSCufgHzV4fCwRijfH2k3abrpAJxTKxEvN1FDuRXA2U9x',
];
const FIRST_KEY = ['--node-key', `${'0'.repeat(63)}1`];

let started = [];
afterEach(async () => {
  await Promise.all(started.map((node) => node.stop('SIGKILL')));
  started = [];
});

async function start(listen, args, options) {
  const node = await startLoam(['--tmp', '--no-prometheus', '--listen-addr', listen, ...args], options);
  started.push(node);
  const client = await RpcClient.connect(node.url);
  return Object.assign(node, { call: client.call.bind(client) });
}

/** A port on 127.0.0.1 that hangs up on every caller, and so stays ours. */
async function deafPort() {
  const server = net.createServer((socket) => socket.resetAndDestroy()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  started.push({ stop: () => server.close() });
  return server.address().port;
}

it('tells apart an unreachable boot node, a wrong peer id and a wrong genesis', async () => {
  const other = await start('/ip4/127.0.0.1/tcp/0', [...FIRST_KEY, '--set', 'babe.epochDuration=11']);
  const [at] = (await other.call('system_localListenAddresses'))[0].split('/p2p/');
  const boot = [
    `${at}/p2p/${IDS[0]}`,
    `${at}/p2p/${IDS[1]}`,
    `/ip4/127.0.0.1/tcp/${await deafPort()}/p2p/${IDS[2]}`,
  ];
  const node = await start('/ip4/127.0.0.1/tcp/0', ['--bootnodes', ...boot]);
  const [ours, theirs] = await Promise.all([node, other].map(({ call }) => call('chain_getBlockHash', 0)));
  await node.waitFor(
    new RegExp(`Wrong genesis at boot node ${boot[0]}: ours is ${ours}, theirs is ${theirs}`),
  );
  await node.waitFor(
    new RegExp(`Wrong peer id at boot node ${boot[1]}: expected ${IDS[1]}, found ${IDS[0]}`),
  );
  await node.waitFor(new RegExp(`Cannot reach boot node ${boot[2]}: .`));
  expect(await node.call('system_peers')).toEqual([]);
});

// Only Linux answers on all of 127.0.0.0/8.
it.runIf(process.platform === 'linux')(
  'joins a /dns4 boot node that starts last, and again when it has moved',
  async () => {
    const port = await deafPort();
    const hosts = path.join(tempFolder(), 'hosts.json');
    const point = (address) => {
      fs.writeFileSync(`${hosts}.new`, JSON.stringify({ 'boot.test': address }));
      fs.renameSync(`${hosts}.new`, hosts);
    };
    point(undefined);
    const env = {
      NODE_OPTIONS: `--import=${new URL('../../support/hosts-file.mjs', import.meta.url)}`,
      LOAM_TEST_HOSTS: hosts,
    };
    const node = await start(
      '/ip4/127.0.0.1/tcp/0',
      ['--bootnodes', `/dns4/boot.test/tcp/${port}/p2p/${IDS[0]}`],
      { env },
    );
    const peersAre = (ids) =>
      vi.waitFor(
        async () => expect((await node.call('system_peers')).map(({ peerId }) => peerId)).toEqual(ids),
        60_000,
      );
    await node.waitFor(/Cannot reach boot node .*ENOTFOUND boot\.test/);
    for (const address of ['127.0.0.2', '127.0.0.3']) {
      const boot = await start(`/ip4/${address}/tcp/${port}`, FIRST_KEY);
      point(address);
      await peersAre([IDS[0]]);
      await boot.stop('SIGKILL');
      await peersAre([]);
    }
    expect(node.output).toContain('Reached boot node /dns4/boot.test');
  },
);

it('refuses to start with a boot node that has no peer id', async () => {
  const { code, stderr } = await runLoam([
    '--tmp',
    '--no-prometheus',
    '--rpc-port=0',
    '--listen-addr=/ip4/127.0.0.1/tcp/0',
    '--bootnodes=/ip4/127.0.0.1/tcp/1',
  ]);
  expect(code).toBe(1);
  expect(stderr).toContain('error: The boot node "/ip4/127.0.0.1/tcp/1" must end in /p2p/<peer id>');
});

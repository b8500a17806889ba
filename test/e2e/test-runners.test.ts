// Loam under the tools that spawn Substrate nodes. Each test takes the steps that the tool's source takes.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { encodeAddress } from '@polkadot/util-crypto';
import { isInteger, parse, stringify } from 'lossless-json';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../scripts/free-port.ts';
import { LoamProcess, RpcClient, runLoam, tempFolder } from '../support/node.ts';
import { devPair } from '../support/polkadot-js.ts';

function spawned(args, options) {
  const node = new LoamProcess(args, options);
  onTestFinished(() => node.stop());
  return node;
}

test("subxt's runner and the SDK's tests find the ports, the identity and the database in the log", async () => {
  // The bare level is subxt's; one that would silence these lines is passed over.
  const env = { RUST_LOG: 'info,libp2p_tcp=debug,node=error' };
  const node = spawned(['--dev', '--port=0', '--rpc-port=0', '--alice', `--base-path=${tempFolder()}`], {
    env,
  });
  await node.waitFor(/Running JSON-RPC server.*\n/);
  const lines = node.stderr.split('\n').slice(0, 50);
  const after = (words) => lines.find((line) => line.includes(words)).split(words)[1];
  const lastNumber = (text) => Number(text.replace(/\D+$/, ''));

  const port = lastNumber(after('Running JSON-RPC server: addr=127.0.0.1:'));
  expect(after('Running JSON-RPC server: addr=').split(',')).toEqual([
    `127.0.0.1:${port}`,
    expect.any(String),
  ]);
  const client = await RpcClient.connect(`ws://127.0.0.1:${port}`);
  const peerPort = lastNumber(after('libp2p_tcp: New listen address: /ip4/127.0.0.1/tcp/'));
  expect(await client.call('system_localListenAddresses')).toContain(
    `/ip4/127.0.0.1/tcp/${peerPort}/p2p/${after('Local node identity is: ')}`,
  );
  expect(fs.readdirSync(/Database: .+ at (\S+)/.exec(node.stderr)[1])).toContain('CURRENT');
  await node.waitFor(/Imported #1 /);
  client.close();
});

const hex = (bytes) => Buffer.from(bytes).toString('hex');

/** Zombienet derives every key of a node from its name. */
async function zombie(name) {
  const seed = `//${name[0].toUpperCase()}${name.slice(1)}`;
  const [sr, ed, ec] = ['sr25519', 'ed25519', 'ecdsa'].map((scheme) => devPair(seed, scheme).publicKey);
  const [rpcPort, peerPort, metricsPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const nodeKey = createHash('sha256').update(name).digest('hex');
  return {
    name,
    seed,
    sr,
    ed,
    ec,
    stash: devPair(`${seed}//stash`).address,
    nodeKey,
    rpcPort,
    peerPort,
    metricsPort,
  };
}

const each = (names, value) => Object.fromEntries(names.split(' ').map((name) => [name, value]));

/** Its validators replace the preset's, each with the session keys of every runtime that Zombienet knows. */
function customize({ session, staking, balances }, nodes) {
  const bond = staking.stakers[0][2];
  const funds = new Map([...balances.balances, ...nodes.map(({ stash }) => [stash, 2n * bond])]);
  balances.balances = [...funds];
  session.keys = nodes.map(({ stash, sr, ed, ec }) => {
    const keys = {
      ...each('babe im_online parachain_validator authority_discovery para_validator', encodeAddress(sr)),
      ...each('para_assignment aura nimbus vrf mixnet bcsv', encodeAddress(sr)),
      ...each('grandpa ftsv', encodeAddress(ed)),
      beefy: encodeAddress(ec),
    };
    return [stash, stash, keys];
  });
  staking.stakers = nodes.map(({ stash }) => [stash, stash, bond, 'Validator']);
  staking.invulnerables = nodes.map(({ stash }) => stash);
  staking.validatorCount = nodes.length;
}

function writeKeystore(folder, { seed, sr, ed, ec }) {
  const keys = {
    ...each('aura babe imon audi asgn para nmbs rand mixn bcsv', sr),
    ...each('gran rate ftsv', ed),
    beef: ec,
  };
  fs.mkdirSync(folder, { recursive: true });
  for (const [type, key] of Object.entries(keys))
    fs.writeFileSync(path.join(folder, hex(type) + hex(key)), `"${seed}"`);
}

const SAMPLE = /^([a-z\d]+(?:_[a-z\d]+)*)\{(.*)\} (NaN|[+-]Inf|-?\d+(?:\.\d*)?(?:e[+-]?\d+)?)$/i;

/** By name without its prefix or the `chain` label. As strict as the parser of Zombienet's Rust version. */
async function metricsOf({ metricsPort }) {
  const page = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  const metrics = {};
  for (const family of page.trimEnd().split('\n\n')) {
    const samples = family.split('\n').filter((line) => !line.startsWith('#'));
    expect(samples, family).not.toEqual([]);
    for (const sample of samples) {
      expect(sample).toMatch(SAMPLE);
      const [, name, labels, value] = SAMPLE.exec(sample);
      expect(value).not.toBe('Nan');
      const others = labels.replace(/,?chain="\w+"/, '').replace(/^,/, '');
      metrics[name.replace(/^substrate_/, '') + (others && `{${others}}`)] = Number(value);
    }
  }
  return metrics;
}

test("Zombienet's native provider gets two validators that finalize", { timeout: 120_000 }, async () => {
  const folder = tempFolder();
  const [plainFile, rawFile] = ['local-plain.json', 'local.json'].map((name) => path.join(folder, name));
  const buildSpec = async (chain, ...flags) => {
    const built = await runLoam(['build-spec', '--chain', chain, '--disable-default-bootnode', ...flags]);
    expect([built.code, built.stderr]).toEqual([0, '']);
    return parse(built.stdout, null, (digits) => (isInteger(digits) ? BigInt(digits) : Number(digits)));
  };
  // It picks its flags by the help, and this one would mean the flags of 2022.
  expect((await runLoam(['--help'])).stdout).not.toContain('--ws-port');

  const nodes = [await zombie('alice'), await zombie('validator-b')];
  const plain = await buildSpec('local');
  const { patch } = plain.genesis.runtimeGenesis;
  patch.babe.slotDuration = 500;
  customize(patch, nodes);
  fs.writeFileSync(plainFile, stringify(plain));
  const raw = await buildSpec(plainFile, '--raw');
  fs.writeFileSync(rawFile, stringify(raw));

  const bootnodes = [];
  for (const node of nodes) {
    const data = path.join(folder, node.name, 'data');
    const address = `/ip4/127.0.0.1/tcp/${node.peerPort}/ws`;
    writeKeystore(path.join(data, 'chains', raw.id, 'keystore'), node);
    node.process = spawned([
      ...[
        '--chain',
        rawFile,
        '--name',
        node.name,
        '--rpc-cors',
        'all',
        '--rpc-methods',
        'unsafe',
        '--no-mdns',
      ],
      ...['--node-key', node.nodeKey, '--no-telemetry', '--prometheus-external', '--validator'],
      ...(bootnodes.length > 0 ? ['--bootnodes', ...bootnodes] : []),
      ...['--prometheus-port', String(node.metricsPort), '--rpc-port', String(node.rpcPort)],
      ...['--listen-addr', address, '--base-path', data],
    ]);
    const peerId = (await runLoam(['key', 'inspect-node-key'], { input: node.nodeKey })).stdout.trim();
    bootnodes.push(`${address}/p2p/${peerId}`);
    await node.process.waitFor(/Running JSON-RPC server/);
    // "is up"
    expect((await metricsOf(node)).process_start_time_seconds).toBeGreaterThan(1);
  }

  for (const node of nodes) {
    const reports = async () => {
      const metrics = await metricsOf(node);
      expect(metrics).toMatchObject({
        node_roles: 4,
        sub_libp2p_peers_count: 1,
        sub_libp2p_is_major_syncing: 0,
      });
      expect(metrics['block_height{status="finalized"}']).toBeGreaterThanOrEqual(3);
      expect(metrics['block_height{status="best"}']).toBeGreaterThanOrEqual(3);
    };
    await vi.waitFor(reports, { timeout: 100_000, interval: 250 });
    await node.process.waitFor(/Imported #\d+ \(\S+\), authored here\n/);
    await node.process.waitFor(/Imported #\d+ \(\S+\)\n/);
    await node.process.waitFor(/Idle \(1 peers\), best: #\d+ .*finalized #\d/);
    expect(node.process.output).not.toContain('error');
  }
});

// Starting a Wasm runtime with the built command, on a toy runtime of our own.
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { blake2AsU8a, signatureVerify } from '@polkadot/util-crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { distPath } from '../../node/support/assets.ts';
import { Header } from '../../primitives/block/index.ts';
import { utf8Encode } from '../../primitives/bytes.ts';
import { fromHex, toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import { RpcClient, runLoam, startLoam, tempFolder } from '../support/node.ts';
import { devPair } from '../support/polkadot-js.ts';
import { CONFIG_KEY, savedAs, TOY_SLOT, toyFrame } from '../support/toy-frame.ts';

const { startDevChain } = await import(distPath('testing.js'));

const KEY = toHex(utf8Encode(CONFIG_KEY));
const PEER = '12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp';
const [alice, bob, stranger] = [devPair('//Alice'), devPair('//Bob', 'ed25519'), devPair('//Nobody')];
const plain = savedAs('plain.wasm', toyFrame());
const aura = savedAs('aura.wasm', toyFrame({ authorities: [bob.publicKey, stranger.publicKey] }));

async function start(...args) {
  const node = await startLoam(args);
  const rpc = await RpcClient.connect(node.url);
  onTestFinished(() => node.stop());
  return { node, rpc };
}

async function output(...args) {
  const { code, stdout, stderr } = await runLoam(args);
  expect(code, stderr).toBe(0);
  return stdout;
}

describe('a genesis', () => {
  test("is the runtime's defaults, its preset and --set, with every digit", async () => {
    const set = { 'bank.limits.high': 2n ** 100n + 1n, 'sudo.key': '//Alice' };
    const chain = await startDevChain({ runtime: plain, preset: 'other', set });
    onTestFinished(() => chain.stop());
    const rpc = await RpcClient.connect(chain.url);
    expect(await rpc.call('system_chain')).toBe('toy other');
    expect(scale.str.decode(fromHex(await rpc.call('state_getStorage', KEY)))).toBe(
      `{"bank":{"fee":1,"rich":[["a",${2n ** 128n - 1n}]],"limits":{"low":2,"high":${2n ** 100n + 1n}}},"sudo":{"key":"${alice.address}"}}`,
    );
  });

  test('keeps its child tries through build-spec, the base path and export-state', async () => {
    const [built, raw] = await Promise.all(
      [[], ['--raw']].map((form) => output('build-spec', '--dev', '--runtime', plain, ...form)),
    );
    const { genesis } = JSON.parse(raw);
    expect(genesis.raw.childrenDefault).toEqual({ [KEY]: { [KEY]: genesis.raw.top[KEY] } });

    const base = tempFolder();
    const { node, rpc } = await start('--dev', '--chain', savedAs('plain.json', built), '-d', base);
    await rpc.call('dev_newBlock');
    await node.stop();
    const kept = fs.readFileSync(path.join(base, 'chains/dev/chain-spec.json'), 'utf8');
    // The raw spec opens the same folder only if it has the same genesis.
    const exported = await output('export-state', '--chain', savedAs('raw.json', raw), '-d', base);
    expect([JSON.parse(kept).genesis, JSON.parse(exported).genesis]).toEqual([genesis, genesis]);
  });

  const runtime = (options) => ['--runtime', savedAs('bad.wasm', toyFrame(options))];
  const oversized = savedAs('big.wasm', toyFrame());
  fs.truncateSync(oversized, 51 << 20);

  test.concurrent.each([
    [/does not load/, ['--runtime', savedAs('cut.wasm', toyFrame().subarray(0, 300))]],
    [/is not Wasm/, ['--runtime', savedAs('empty.wasm', '')]],
    [/more than the 50 MiB/, ['--runtime', oversized]],
    [/no preset "live". Give --preset one of: development, other/, ['--runtime', plain, '--preset', 'live']],
    [/--preset names a preset of a Wasm runtime/, ['--preset', 'development']],
    [/bank has no genesis key "fees". Did you mean fee\?/, ['--runtime', plain, '--set', 'bank.fees=2']],
    [/has no staking.devStakers/, ['--runtime', plain, '--dev-stakers', '1,1']],
    [/no GenesisBuilder API. Give a raw chain spec/, runtime({ apis: [] })],
    [/GenesisBuilder_build_state failed: it trapped/, runtime({ build: 'unreachable' })],
    [/ran for over 1000 ms/, [...runtime({ build: '(loop (br 0)) unreachable' }), '--genesis-timeout', '1']],
    [/joins no network/, ['--runtime', plain, '--bootnodes', `/ip4/127.0.0.1/tcp/1/p2p/${PEER}`]],
  ])('is refused with %s, and leaves no folder', async (reason, args) => {
    const outer = tempFolder();
    const { code, stderr } = await runLoam([
      '--dev',
      '--rpc-port',
      '0',
      '-d',
      path.join(outer, 'a/b'),
      ...args,
    ]);
    expect(stderr).toMatch(reason);
    expect([code, fs.readdirSync(outer)]).toEqual([1, []]);
  });
});

describe('a dev chain', () => {
  test('is remembered by its base path', async () => {
    const spec = savedAs('spec.json', await output('build-spec', '--dev', '--runtime', aura, '--raw'));
    const base = tempFolder();
    const withoutDev = await runLoam(['--chain', spec, '-d', base, '--rpc-port', '0']);
    expect(withoutDev.stderr).toContain(
      'This is an Aura chain, which Loam runs only as a dev chain: add --dev',
    );

    await (await start('--dev', '--chain', spec, '-d', base)).node.stop();
    const { rpc } = await start('--chain', spec, '-d', base, '--no-prometheus');
    expect(await rpc.call('dev_newBlock')).toMatch(/^0x/);
    expect(await rpc.call('system_localListenAddresses')).toEqual([]);
  });

  test.each([
    ['a Wasm runtime', ['--runtime', plain]],
    ["Loam's runtime", []],
  ])("of %s dials neither its spec's boot nodes nor its telemetry", async (_, runtime) => {
    let connections = 0;
    const listener = net.createServer((socket) => {
      connections++;
      socket.destroy();
    });
    await new Promise((resolve) => listener.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => listener.close());
    const address = `/ip4/127.0.0.1/tcp/${listener.address().port}`;
    const spec = {
      ...JSON.parse(await output('build-spec', '--dev', '--raw', ...runtime)),
      bootNodes: [`${address}/p2p/${PEER}`],
      telemetryEndpoints: [[`${address}/ws`, 0]],
    };
    const args = [
      '--chain',
      savedAs('spec.json', JSON.stringify(spec)),
      '--listen-addr',
      '/ip4/127.0.0.1/tcp/0',
    ];
    const { node, rpc } = await start('--dev', ...args);
    await rpc.call('dev_newBlock', { count: 50 });
    await node.stop();
    expect(connections).toBe(0);
    if (runtime.length > 0) return;

    // The listener does hear a node that follows the chain.
    const dialled = new Promise((resolve) => listener.once('connection', resolve));
    await start('--tmp', '--no-prometheus', ...args);
    await dialled;
  });
});

describe('an Aura chain', () => {
  async function headerAt(rpc, hash) {
    const { parentHash, number, stateRoot, extrinsicsRoot, digest } = await rpc.call('chain_getHeader', hash);
    const items = digest.logs.map((item) => item.slice(2)).join('');
    const fields = [parentHash, toHex(scale.compactU32.encode(Number(number))), stateRoot, extrinsicsRoot];
    const count = toHex(scale.compactU32.encode(digest.logs.length));
    return Header.decode(fromHex(`0x${[...fields, count].map((hex) => hex.slice(2)).join('')}${items}`));
  }

  test('is sealed in turn, by a dev key or in place of a stranger, and imports only with such seals', async () => {
    const base = tempFolder();
    const flags = ['--dev', '--runtime', aura];
    const time = ['--sealing', 'manual', '--genesis-time', String(1000 * TOY_SLOT), '--finality-lag', '2'];
    const { node, rpc } = await start(...flags, ...time, '-d', base);
    for (const [slot, signer] of [
      [1000n, bob],
      [1001n, alice],
      [1002n, bob],
    ]) {
      const header = await headerAt(rpc, await rpc.call('dev_newBlock'));
      const seal = header.digest.pop().value;
      expect(header.digest).toEqual([
        { type: 'PreRuntime', value: { engine: 'aura', data: scale.u64.encode(slot) } },
      ]);
      const { crypto } = signatureVerify(blake2AsU8a(Header.encode(header)), seal.data, signer.publicKey);
      expect([seal.engine, crypto]).toEqual(['aura', signer.type]);
    }

    // Bob's signature of the same empty block would be the same.
    const replaced = await rpc.call('chain_getBlockHash', 3);
    const best = await rpc.call('dev_reorg', { depth: 1 });
    expect(await rpc.call('chain_getBlockHash', 3)).not.toBe(replaced);
    const seal = (await rpc.call('chain_getHeader', best)).digest.logs.at(-1);
    await node.stop();

    const input = await output('export-blocks', '--dev', '-d', base);
    const forged = input.replace(seal, `${seal.slice(0, 16)}${'00'.repeat(32)}${seal.slice(80)}`);
    const [honest, refused] = await Promise.all(
      [input, forged].map((input) => runLoam(['import-blocks', ...flags, '-d', tempFolder()], { input })),
    );
    expect(honest.stderr).toContain(`Best #4 (${best})`);
    expect(refused.stderr).toContain('Block 4 is refused: its seal is not a signature by the author');
  });

  test.each(['slots', 'instant'])('seals by the clock with %s sealing', async (sealing) => {
    const { node } = await start('--dev', '--runtime', aura, '--sealing', sealing);
    expect((await node.waitFor(/Imported #3 .*sealed here/)).input).not.toContain('Cannot seal');
  });
});

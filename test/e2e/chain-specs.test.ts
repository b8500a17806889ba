import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { withNode } from '../../scripts/with-node.ts';
import { runLoam, startLoam, tempFolder } from '../support/node.ts';
import { connectApi, devPair } from '../support/polkadot-js.ts';

function saved(content) {
  const file = path.join(tempFolder(), 'spec.json');
  fs.writeFileSync(file, content);
  return file;
}

async function buildSpec(...args) {
  const { code, stdout, stderr } = await runLoam(['build-spec', ...args]);
  expect(code, stderr).toBe(0);
  return stdout;
}

const withDevNode = (args, use) => withNode(['--dev', '--sealing', 'manual', ...args], use);
const genesisOf = (...args) => withDevNode(args, (client) => client.call('chain_getBlockHash', 0));
const headOf = (...args) => withDevNode(args, (client) => client.call('chain_getBlockHash'));
const extend = (...args) => withDevNode(args, (client) => client.call('dev_newBlock', { count: 2 }));

async function refusal(...args) {
  const { code, stdout, stderr } = await runLoam(args);
  expect({ code, stdout }, stderr).toEqual({ code: 1, stdout: '' });
  const [, message] = /^error: (.*)\n$/m.exec(stderr);
  expect(stderr.endsWith(`${message}\n`)).toBe(true);
  return message;
}

let plain;
let raw;
let devGenesis;
beforeAll(async () => {
  [plain, raw, devGenesis] = await Promise.all([
    buildSpec('--dev'),
    buildSpec('--dev', '--raw'),
    genesisOf(),
  ]);
});

const withoutCode = () => plain.replace(/,\s*"code": "0x\w+"/, '');

describe('one genesis', () => {
  test('from the preset, its plain spec with or without code, and its raw spec', async () => {
    expect(withoutCode().length).toBeLessThan(20_000);
    for (const spec of [plain, withoutCode(), raw])
      expect(await genesisOf('--chain', saved(spec))).toBe(devGenesis);
  });

  test.each([
    ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['quoted balances', (text) => text.replaceAll(/(\d{17,})(,?\n)/g, '"$1"$2')],
    [
      'keys that Substrate ignores, and those of a parachain',
      (text) =>
        text.replace(
          '{',
          '{"$schema": "a", "consensusEngine": null, "relay_chain": null, "badBlocks": null,',
        ),
    ],
    [
      'the old genesis.runtime',
      (text) => text.replace(/"runtimeGenesis": \{\s*"patch"/, '"runtime": {"runtime_genesis_config"'),
    ],
    [
      'spare session keys',
      (text) => text.replaceAll('"grandpa":', '"im_online": "//Eve", "beefy": "0x02", "grandpa":'),
    ],
    ['dev URIs', (text) => text.replace(/"key": "\w+"/, '"key": "//Alice"')],
  ])('from a file with %s', async (_, save) => {
    const content = save(withoutCode());
    expect(content).not.toEqual(withoutCode());
    expect(await buildSpec('--chain', saved(content), '--raw')).toBe(raw);
  });
});

test('--set changes constants and balances, exactly', async () => {
  const rich = devPair('//Rich').address;
  const amount = 2n ** 80n + 1n;
  const sets = [
    'babe.epochDuration=7',
    'staking.bondingDuration=9',
    `balances.balances[13]=["//Rich",${amount}]`,
  ];
  await withDevNode(
    sets.flatMap((set) => ['--set', set]),
    async (_, node) => {
      const api = await connectApi(node.url);
      expect(api.consts.babe.epochDuration.toNumber()).toBe(7);
      expect(api.consts.staking.bondingDuration.toNumber()).toBe(9);
      expect((await api.query.system.account(rich)).data.free.toBigInt()).toBe(amount);
      await api.disconnect();
    },
  );
});

describe('a genesis that is wrong is refused with its path', () => {
  test.each([
    ['staking.validatorCuont=2', /staking\.validatorCuont/],
    ['stakin.validatorCount=2', /stakin\b/],
    ['staking.validatorCount="many"', /staking\.validatorCount/],
    ['balances.balances[0][1]=1.2089258196146292e24', /balances\.balances\[0\]\[1\].*rounded/],
    ['staking.stakers[0][2]=2000000000000000000', /staking\.stakers\[0\]/],
    ['staking.slashDeferDuration=3', /staking\.slashDeferDuration/],
    ['session.keys[0][2].grnadpa=//Eve', /session\.keys\[0\]\[2\]\.grnadpa: unknown key.*grandpa/],
    ['session.keys=[]', /session\.keys/],
    ['babe.epochDuration=0', /babe\.epochDuration/],
    ['sudo.key=5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQZ', /sudo\.key/],
  ])('%s', async (set, cause) => {
    expect(await refusal('build-spec', '--dev', '--set', set)).toMatch(cause);
  });

  test('and so are a missing file, a cut one, and edits to a raw one', async () => {
    expect(await refusal('--chain', 'develop')).toContain('neither a preset');
    expect(await refusal('--chain', saved(plain.slice(0, 500)))).toMatch(/not JSON.*line \d+/);
    expect(await refusal('--chain', saved(raw), '--set', 'babe.epochDuration=5')).toContain('is raw');
  });

  test('a chain id cannot leave the base path', async () => {
    const outer = tempFolder();
    const spec = saved(withoutCode().replace('"id": "dev"', '"id": "../../escaped"'));
    expect(await refusal('--chain', spec, '--base-path', path.join(outer, 'base'))).toContain(
      'id: it names a folder',
    );
    expect(fs.readdirSync(outer)).toEqual([]);
  });
});

describe("a spec from Substrate's world", () => {
  const rawWith = (fields) => saved(JSON.stringify({ ...JSON.parse(raw), ...fields }));
  const top = { '0x3a636f6465': '0x00' };

  test.each([
    [{ codeSubstitutes: { 5: '0x00' } }, 'codeSubstitutes: Loam runs only the code that the chain holds'],
    [{ genesis: { raw: { top, childrenDefault: { '0x01': top } } } }, 'does not load'],
    [{ genesis: { raw: { top: {}, childrenDefault: {} } } }, 'there is no runtime under :code'],
    [{ genesis: { raw: { top: { '0x3a636f6465': '0x0061736d01000000' } } } }, 'does not load'],
    [{ genesis: { stateRootHash: `0x${'00'.repeat(32)}` } }, 'a node needs the state'],
  ])('with %j passes through build-spec, and the node says why it cannot run it', async (fields, reason) => {
    const [spec, base] = [rawWith(fields), tempFolder()];
    expect(JSON.parse(await buildSpec('--chain', spec, '--raw'))).toMatchObject(fields);
    expect(await refusal('--dev', '--chain', spec, '--base-path', base)).toContain(reason);
    expect(fs.readdirSync(base)).toEqual([]);
  });

  test('keeps out its badBlocks, and whatever contradicts its forkBlocks', async () => {
    const base = ['--base-path', tempFolder()];
    const second = await extend(...base);
    const { stdout: input } = await runLoam(['export-blocks', '--dev', ...base]);
    const importWith = (fields) =>
      runLoam(['import-blocks', '--chain', rawWith(fields), '--base-path', tempFolder()], { input });
    const [bad, forked, agreed] = await Promise.all([
      importWith({ badBlocks: [second] }),
      importWith({ forkBlocks: [[1, second]] }),
      importWith({ forkBlocks: [[2, second]], badBlocks: [devGenesis] }),
    ]);
    expect([bad.code, forked.code, agreed.code]).toEqual([1, 1, 0]);
    expect(bad.stderr).toContain(`#2 (${second}) is among the chain spec's badBlocks`);
    expect(forked.stderr).toContain(`forkBlocks require ${second}`);
  });

  test('starts with a warning for a boot node of another transport, and for a mistyped key', async () => {
    const peer = '12D3KooWEyoppNCUx8Yx66oV9fJnriXwCcXwDDUA2kj6vnc6iDEp';
    const spec = rawWith({ bootNodes: [`/ip4/127.0.0.1/udp/1/quic-v1/p2p/${peer}`], forkID: 'a' });
    const node = await startLoam([
      '--chain',
      spec,
      '--tmp',
      '--no-prometheus',
      '--listen-addr',
      '/ip4/127.0.0.1/tcp/0',
    ]);
    const { stderr } = await node.stop();
    expect(stderr).toMatch(/warn .*quic-v1.*passed over/);
    expect(stderr).toMatch(/warn .*forkID is ignored; did you mean forkId\?/);
  });
});

describe('a base path', () => {
  test('reopens with the flags that it began with, or with none, and refuses others', async () => {
    const base = ['--base-path', tempFolder()];
    const began = ['--set', 'babe.epochDuration=7'];
    const head = await extend(...base, ...began);
    // The stored values come from a flag, the preset and the runtime's default.
    const changes = [
      ['babe.epochDuration', 8, 7],
      ['staking.validatorCount', 2, 4],
      ['proxy.maxProxies', 5, 32],
    ];
    const flags = changes.flatMap(([path, value]) => ['--set', `${path}=${value}`]);
    const message = await refusal('--dev', ...base, ...flags, '--set', 'babe.slotDuration=3000');
    for (const [path, value, stored] of changes) {
      expect(message).toContain(
        `--set ${path}=${value} differs from what the chain began with (${path}=${stored})`,
      );
    }
    expect(message).not.toContain('slotDuration');
    expect(await refusal('--dev', ...base, '--dev-stakers', '1,1')).toContain('--dev-stakers 1,1 differs');
    for (const flags of [began, [], ['--set', 'babe.slotDuration=3000']]) {
      expect(await headOf(...base, ...flags)).toBe(head);
    }
  });

  test('refuses a file with another genesis, showing both hashes, and keeps its own raw spec', async () => {
    const folder = tempFolder();
    const base = ['--base-path', folder];
    const other = saved(
      withoutCode().replace('Loam Development', 'Mine').replace('"epochDuration": 10', '"epochDuration": 9'),
    );
    const head = await extend(...base, '--chain', other);
    const message = await refusal('--dev', ...base, '--chain', saved(raw));
    expect(message).toContain(devGenesis);
    expect(message).toContain(await genesisOf('--chain', other));

    expect(await headOf(...base, '--chain', path.join(folder, 'chains/dev/chain-spec.json'))).toBe(head);
    const byPreset = await withDevNode(base, (client) =>
      Promise.all([client.call('chain_getBlockHash'), client.call('system_chain')]),
    );
    expect(byPreset).toEqual([head, 'Mine']);
  });

  test('is purged only when stopped and confirmed, and keeps its keys', async () => {
    const folder = tempFolder();
    const purge = ['purge-chain', '--dev', '--base-path', folder];
    const [head, keys] = await withDevNode(['--base-path', folder], async (client) => {
      expect(await refusal(...purge, '-y')).toContain('in use');
      return [await client.call('dev_newBlock'), await client.call('author_rotateKeys')];
    });
    expect((await runLoam(purge, { input: 'n\n' })).code).toBe(1);
    expect(await headOf('--base-path', folder)).toBe(head);

    expect((await runLoam(purge, { input: 'y\n' })).code).toBe(0);
    await withDevNode(['--base-path', folder, '--set', 'babe.epochDuration=8'], async (client) => {
      expect((await client.call('chain_getHeader')).number).toBe('0x0');
      expect(await client.call('author_hasSessionKeys', keys)).toBe(true);
    });
  });

  test('that is temporary is gone after Ctrl-C', async () => {
    const TMPDIR = tempFolder();
    const node = await startLoam(['--dev'], { env: { TMPDIR } });
    expect(fs.readdirSync(TMPDIR)).toHaveLength(1);
    expect((await node.stop('SIGINT')).code).toBe(0);
    expect(fs.readdirSync(TMPDIR)).toEqual([]);
  });
});

test('a node from a raw spec holds the keys of its --dev-stakers validators', async () => {
  const spec = saved(await buildSpec('--dev', '--raw', '--dev-stakers', '6,2'));
  await withDevNode(['--chain', spec], async (client) => {
    const holds = (index) =>
      client.call(
        'author_hasKey',
        `0x${Buffer.from(devPair(`//Validator//${index}`).publicKey).toString('hex')}`,
        'babe',
      );
    expect(await Promise.all([0, 5, 6].map(holds))).toEqual([true, true, false]);
  });
});

import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { DEV_ACCOUNTS } from '../../../chain-spec/dev-accounts.ts';
import { quoted } from '../../../cli/tools/testnet/compose-file.ts';
import { decodeAddress } from '../../../primitives/crypto/index.ts';
import { fuzz } from '../../support/fuzz.ts';
import { LoamProcess, RpcClient, runLoam, startLoam, tempFolder } from '../../support/node.ts';
import { devPair } from '../../support/polkadot-js.ts';

const QUICK = ['--rpc-port', '0', '--set', 'babe.slotDuration=400'];

function startTestnet(args) {
  const testnet = new LoamProcess(['testnet', ...QUICK, ...args]);
  onTestFinished(() => testnet.stop());
  return testnet;
}

const nodesOf = ({ stdout }) =>
  [...stdout.matchAll(/^(\S+) +(ws:\S+) +pid (\d+)$/gm)].map(([, name, url, pid]) => ({
    name,
    url,
    pid: Number(pid),
  }));

function isAlive({ pid }) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe('loam testnet', () => {
  it('runs validators that find each other, goes on without one, and leaves nothing behind', async () => {
    const testnet = startTestnet(['--validators', '5']);
    await testnet.waitFor(/finalized #[1-9]/);
    const nodes = nodesOf(testnet);
    expect(nodes.map(({ name }) => name)).toEqual(['alice', 'bob', 'charlie', 'dave', 'validator-5']);
    const client = await RpcClient.connect(nodes[4].url);
    await vi.waitFor(async () => expect((await client.call('system_health')).peers).toBe(4), 60_000);

    process.kill(nodes[0].pid, 'SIGKILL');
    await testnet.waitFor(/alice ended \(SIGKILL\)/);
    const [, best] = await testnet.waitFor(/Best #(\d+).*alice down/);
    const finalized = () => Number([...testnet.stdout.matchAll(/^Best .* finalized #(\d+)/gm)].at(-1)[1]);
    await vi.waitUntil(() => finalized() > Number(best), 60_000);

    const [, folder] = /^Logs: +(.+)$/m.exec(testnet.stdout);
    expect(fs.readFileSync(path.join(folder, 'bob.log'), 'utf8')).toContain('Local node identity');
    expect((await testnet.stop('SIGINT')).code).toBe(0);
    expect(nodes.filter(isAlive)).toEqual([]);
    expect(fs.existsSync(folder)).toBe(false);
  });

  it('stops its nodes even when it is killed, and goes on from a base path', async () => {
    const args = ['--validators', '1', '--base-path', tempFolder()];
    const first = startTestnet(args);
    await first.waitFor(/finalized #[1-9]/);
    await first.stop('SIGKILL');
    const log = () => fs.readFileSync(path.join(args[3], 'alice.log'), 'utf8');
    await vi.waitUntil(() => !nodesOf(first).some(isAlive), 60_000);

    const other = await runLoam(['testnet', ...QUICK, ...args, '--set', 'babe.epochDuration=20']);
    expect([other.code, other.stderr]).toEqual([1, expect.stringContaining('is of another testnet')]);
    await startTestnet(args).waitFor(/finalized #[1-9]/);
    expect(log()).toMatch(/Going on from #[1-9]/);
  });
});

describe('loam testnet --compose', () => {
  const NAME = `a"b\\: #\${HOME} 'é𝄞`;

  it('writes a network whose keys are its own, and whose names stay text', async () => {
    const folder = path.join(tempFolder(), 'net');
    const at = (...parts) => path.join(folder, ...parts);
    const flags = [
      '--validators',
      '1',
      '--node-name',
      NAME,
      '--chain-name',
      `${NAME}\nservices:`,
      '--chain-id',
      'my.net',
    ];
    expect((await runLoam(['testnet', ...QUICK, ...flags, '--compose', folder])).code).toBe(0);

    const { services } = parse(fs.readFileSync(at('docker-compose.yml'), 'utf8'), { merge: true });
    expect(Object.keys(services)).toEqual(['validator-1', 'prometheus', 'grafana']);
    expect(services['validator-1'].command).toContain(`--name=${NAME.replace('$', () => '$$')}-1`);
    expect(fs.statSync(at('secrets')).mode & 0o777).toBe(0o700);
    const spec = fs.readFileSync(at('chain-spec.json'), 'utf8');
    const isInGenesis = (address) =>
      spec.includes(Buffer.from(decodeAddress(address).publicKey).toString('hex'));
    expect(Object.values(DEV_ACCOUNTS).flatMap(Object.values).filter(isInGenesis)).toEqual([]);
    const { sudo, stashes } = JSON.parse(fs.readFileSync(at('secrets', 'accounts.json'), 'utf8'));
    for (const { phrase } of [sudo, stashes['validator-1']])
      expect(isInGenesis(devPair(phrase).address)).toBe(true);

    // Its boot node is the node itself, so no name is looked up.
    const keys = [
      '--keystore-path',
      at('secrets/validator-1/keystore'),
      '--node-key-file',
      at('secrets/validator-1/node-key'),
    ];
    const local = ['--tmp', '--no-prometheus', '--listen-addr', '/ip4/127.0.0.1/tcp/0'];
    const node = await startLoam([
      '--chain',
      at('chain-spec.json'),
      '--validator',
      '--force-authoring',
      ...keys,
      ...local,
    ]);
    onTestFinished(() => node.stop());
    const [, id] = await node.waitFor(/Local node identity is: (\w+)/);
    expect(JSON.parse(spec).bootNodes).toEqual([`/dns4/validator-1/tcp/30333/p2p/${id}`]);
    await node.waitFor(/Imported #1 .*authored here/);

    const again = await runLoam(['testnet', '--compose', folder]);
    expect([again.code, again.stderr]).toEqual([1, expect.stringContaining('is not empty')]);
    expect(fs.readFileSync(at('chain-spec.json'), 'utf8')).toBe(spec);
  });

  it.each([
    [['--chain-id', '../x'], 'id: it names a folder'],
    [['--node-name', 'a\nb'], 'printable characters'],
    [['--set', 'staking.validatorCuont=2'], 'validatorCuont'],
  ])('refuses %j and writes nothing', async (flags, message) => {
    const folder = path.join(tempFolder(), 'net');
    const { code, stderr } = await runLoam(['testnet', '--validators', '1', ...flags, '--compose', folder]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(fs.existsSync(folder)).toBe(false);
  });

  it('quotes any text so that YAML and Compose read it back', () => {
    const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: 'binary-ascii' }));
    const property = fc.property(texts, (text) => {
      expect(parse(`key: ${quoted(text)}`)).toEqual({ key: text.split('$').join('$$') });
    });
    fc.assert(property, fuzz(5, 300));
  });
});

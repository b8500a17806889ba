// Command lines as guides and scripts for Substrate write them, on the built command.
import { expect, test } from 'vitest';
import { withNode } from '../../scripts/with-node.ts';
import { runLoam, tempFolder } from '../support/node.ts';

const warnings = (output) => output.split('\n').filter((line) => / warn /.test(line));

test("a validator guide's flags start a node, with one notice for those that are ignored", async () => {
  const flags = [
    ...'--dev --sync Full --rpc-methods=Unsafe -l=warn,node=info --no-mdns --database=paritydb'.split(' '),
    ...'--wasm-execution=compiled --no-hardware-benchmarks --unsafe-force-node-key-generation'.split(' '),
    ...['--telemetry-url', 'ws://127.0.0.1:1/token 0', '--warm-up-trie-cache', '--keep-blocks', '10'],
  ];
  const node = await withNode(flags, async (client, running) => {
    await client.call('dev_newBlock');
    return running;
  });
  expect(warnings(node.output)).toEqual([
    expect.stringContaining(
      'Ignoring --database, --wasm-execution, --no-hardware-benchmarks, --unsafe-force-node-key-generation, ' +
        '--telemetry-url, --warm-up-trie-cache, which',
    ),
  ]);
  // The filter took effect, and no value of an ignored flag is shown.
  expect(node.output).not.toMatch(/ info {2}dev:|token/);
});

test.each([
  ['--dev --sync warp', 'Loam cannot fetch a state from peers'],
  ['--dev --rpc-rate-limit 10', '--rpc-rate-limit cannot be honoured: Loam does not limit the rate of calls'],
  ['--dev -- --chain polkadot', 'no relay chain'],
  ['tesnet', "unknown command 'tesnet'. Did you mean testnet?"],
  ['help key insrt', 'Did you mean insert?'],
])('loam %s is refused with its reason', async (line, reason) => {
  const { code, stdout, stderr } = await runLoam(line.split(' '));
  expect([code, stdout, stderr]).toEqual([1, '', expect.stringContaining(reason)]);
});

test('help and version are commands too', async () => {
  const lines = ['help', '--help', 'version', '--version', 'help dev advance'];
  const results = await Promise.all(lines.map((line) => runLoam(line.split(' '))));
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0, 0]);
  const [help, helpFlag, version, versionFlag, advance] = results.map(({ stdout }) => stdout);
  expect([help, version]).toEqual([helpFlag, versionFlag]);
  expect(version).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(advance).toContain('Usage: loam dev advance');
  expect(help).toContain('--rpc-port');
  expect(help).not.toMatch(/--database|--ws-port|--no-mdns/);
});

test('flags before a command go to it, and the notice follows the log format', async () => {
  const { stdout, stderr } = await runLoam([
    ...'--dev --rpc-port 1 --log-format JSON build-spec --base-path'.split(' '),
    tempFolder(),
  ]);
  expect(JSON.parse(stdout).id).toBe('dev');
  expect(JSON.parse(stderr).msg).toContain('Ignoring --rpc-port, --base-path,');
});

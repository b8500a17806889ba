// How command lines are read. Nothing is run: each action only records what it was given.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { createProgram } from '../../../../cli/program.ts';
import { ForeignOption } from '../../../../cli/tools/flags/foreign.ts';

const family = (command) => [command, ...command.commands.flatMap(family)];

async function read(line) {
  const program = createProgram();
  let result;
  for (const command of family(program)) {
    command.exitOverride().configureOutput({ outputError() {} });
    command.action(() => {
      result = { command: command.name(), operands: command.args, ...command.opts() };
    });
  }
  await program.parseAsync(line.split(' '), { from: 'user' });
  return result;
}

test.each([
  ['-l=runtime=debug,txpool=trace', { log: ['runtime=debug,txpool=trace'] }],
  ['-lsync=debug -l a --log=b -d=/x', { log: ['sync=debug', 'a', 'b'], basePath: '/x' }],
  ['-l a b=debug --dev', { log: ['a', 'b=debug'], dev: true }],
  ['build-spec -l a b', { command: 'build-spec', log: ['a', 'b'] }],
  ['export-blocks -l a out.json', { log: ['a'], operands: ['out.json'] }],
  ['revert --log a 5', { log: ['a'], operands: ['5'] }],
  ['--bootnodes a b --bootnodes=c --port 1', { bootnodes: ['a', 'b', 'c'], port: 1 }],
  [
    '--sync Full --rpc-methods=UNSAFE --sealing Manual',
    { sync: 'full', rpcMethods: 'unsafe', sealing: 'manual' },
  ],
  [
    'key inspect --output-type Json -n=kusama //A',
    { outputType: 'json', network: 'kusama', operands: ['//A'] },
  ],
  ['upgrade --scheme Ed25519 a.js', { scheme: 'ed25519' }],
  ['--chain dev --name key', { command: 'loam', chain: 'dev', name: 'key' }],
  ['--name -l=a --password=--dev', { name: '-l=a', password: '--dev' }],
  ['--chain= --rpc_no_batch_requests', { chain: '', rpcDisableBatchRequests: true }],
  ['--rpc-max-response-size 4096', { rpcMaxResponseSize: 500 }],
  ['purge-chain -yd /x', { yes: true, basePath: '/x' }],
  ['dev set-head -1', { operands: ['-1'] }],
  ['import-blocks -- -l=a', { operands: ['-l=a'] }],
  ['-l info build-spec --raw', { command: 'build-spec', log: ['info'], raw: true }],
  ['--dev -d /x purge-chain', { command: 'purge-chain', dev: true, basePath: '/x' }],
  ['--chain dev key generate-node-key', { command: 'generate-node-key', chain: 'dev' }],
])('loam %s', async (line, expected) => {
  expect(await read(line)).toMatchObject(expected);
});

test.each([
  ['--base-path --dev', 'argument missing: --dev is a flag'],
  ['--rpc-port', 'argument missing'],
  ['--dev=true', "unknown option '--dev=true'"],
  ['--valdator yes', 'Did you mean --validator?'],
  ['--sync slow', 'Allowed choices are full'],
  ['--sync FastUnsafe', 'cannot fetch a state from peers'],
  ['tesnet --validators 2', 'Did you mean testnet?'],
  ['advance --eras 1', 'Did you mean dev advance?'],
  ['key insrt', 'Did you mean insert?'],
  ['frobnicate', "unknown command 'frobnicate'. Try --help."],
  ['export-genesis-wasm', 'no relay chain'],
  ['purge-chain --relay', '--relay cannot be honoured'],
])('loam %s is refused', async (line, message) => {
  await expect(read(line)).rejects.toThrow(message);
});

test("each of Substrate's flags that Loam does not act on is out of the help, and under its heading in the docs", () => {
  const page = fs.readFileSync(new URL('../../../../docs/coming-from.md', import.meta.url), 'utf8');
  const under = (heading) => page.split(`### ${heading}\n`)[1].split('\n#')[0];
  const sections = {
    met: under('Ignored flags'),
    ignored: under('Ignored flags'),
    refused: under('Refused flags'),
  };
  const foreign = family(createProgram()).flatMap((command) =>
    command.options
      .filter((option) => option instanceof ForeignOption)
      .map((option) => ({ command, option })),
  );
  expect(foreign.map(({ option }) => option.long)).toContain('--database');
  const shown = ({ command, option }) => command.createHelp().visibleOptions(command).includes(option);
  expect(foreign.filter(shown)).toEqual([]);
  const missing = foreign.filter(({ option }) => !sections[option.treatment].includes(`\`${option.long}\``));
  expect(missing.map(({ option }) => option.long)).toEqual([]);
});

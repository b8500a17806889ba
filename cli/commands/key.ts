import { type Command, Option } from 'commander';
import { SIGNATURE_SCHEMES } from '../../primitives/crypto/types.ts';
import { addChainFlag } from '../tools/flags/chain-options.ts';
import { addForeignFlags } from '../tools/flags/foreign.ts';
import { addLogOptions, applyLogOptions } from '../tools/flags/log-options.ts';
import { addPasswordOptions } from '../tools/flags/password-options.ts';
import { KEY_FLAGS, LOG_FLAGS, PEER_ID_FLAGS } from '../tools/flags/substrate-flags.ts';
import { integerIn } from '../tools/flags/values.ts';

const work = () => import('../tools/keys/commands.ts');
const nodeKeys = () => import('../tools/keys/node-keys.ts');

function addSecretFlags(command: Command, defaultScheme: string): Command {
  const scheme = new Option('--scheme <scheme>', `the key's kind (default: ${defaultScheme})`).choices(
    SIGNATURE_SCHEMES,
  );
  return addPasswordOptions(command.addOption(scheme), 'for a phrase that has no ///password of its own');
}

function addOutputFlags(command: Command): Command {
  return addSecretFlags(addForeignFlags(command, KEY_FLAGS), 'sr25519')
    .option('-n, --network <network>', 'an SS58 prefix, or a name such as polkadot (default: 42)')
    .addOption(
      new Option('--output-type <type>', 'how to print the key').choices(['text', 'json']).default('text'),
    );
}

export function keyCommands(program: Command): void {
  const key = program.command('key').description('make, inspect and store keys');

  addOutputFlags(key.command('generate').description('make a new phrase, and print its key'))
    .option('-w, --words <count>', 'the length of the phrase: 12, 15, 18, 21 or 24', integerIn(12, 24), 12)
    .action(async (options) => (await work()).generate(options));

  addOutputFlags(
    key.command('inspect').description('print the public key and address of a secret URI or address'),
  )
    .argument(
      '[uri]',
      'a secret URI, a file that holds one, or an address with any /soft junctions (default: standard input)',
    )
    .option('--public', 'the argument is a public key in hex')
    .addOption(
      new Option(
        '--expect-public <key>',
        'fail unless the secret, before its junctions, gives this key',
      ).conflicts('public'),
    )
    .action(async (uri, options) => (await work()).inspect(uri, options));

  const insert = key.command('insert').description("store a key in a node's keystore");
  addSecretFlags(addChainFlag(insert), "the key type's")
    .requiredOption('--key-type <type>', 'babe, gran, or any four characters')
    .option('--suri <secret>', 'a secret URI, or a file that holds one (default: standard input)')
    .option('--dev', 'the dev preset')
    .option('-d, --base-path <folder>', 'where chains are stored (default: the user data folder)')
    .option('--keystore-path <folder>', "the keystore (default: in the chain's folder)");
  addForeignFlags(addLogOptions(insert), LOG_FLAGS).action(async (options) => {
    applyLogOptions(options);
    await (await work()).insert(options);
  });

  addChainFlag(key.command('generate-node-key'))
    .description("make a peer identity's secret; its peer id goes to standard error")
    .option('--file <file>', 'write the secret to a new file instead of standard output')
    .addOption(
      new Option('-d, --base-path <folder>', "store it where that chain's node looks for it").conflicts(
        'file',
      ),
    )
    .addOption(
      new Option('--default-base-path', 'the same, in the user data folder').conflicts(['file', 'basePath']),
    )
    .option('--bin', 'write 32 bytes in place of hex')
    .action(async (options) => (await nodeKeys()).generateNodeKey(options));

  addForeignFlags(key.command('inspect-node-key'), PEER_ID_FLAGS)
    .description('print the peer id of such a secret')
    .option('--file <file>', 'read the secret from a file instead of standard input')
    .option('--bin', 'expect 32 bytes in place of hex; a file may hold either')
    .action(async (options) => (await nodeKeys()).inspectNodeKey(options));
}

import { type Command, Option } from 'commander';
import { SIGNATURE_SCHEMES } from '../../primitives/crypto/types.ts';
import { inAnyCase, integerIn } from '../tools/flags/values.ts';

const work = () => import('../tools/keys/commands.ts');

function addSecretFlags(command: Command, defaultScheme: string): Command {
  const scheme = new Option('--scheme <scheme>', `the key's kind (default: ${defaultScheme})`).choices(
    SIGNATURE_SCHEMES,
  );
  return command
    .addOption(inAnyCase(scheme))
    .option('--password <password>', 'for a phrase that has no ///password of its own')
    .addOption(
      new Option('--password-filename <file>', 'read that password from a file').conflicts('password'),
    );
}

function addOutputFlags(command: Command): Command {
  return addSecretFlags(command, 'sr25519')
    .option('-n, --network <network>', 'an SS58 prefix, or substrate, polkadot or kusama (default: 42)')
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
    .argument('[uri]', 'a secret URI, a file that holds one, or an address (default: standard input)')
    .option('--public', 'the argument is a public key in hex')
    .action(async (uri, options) => (await work()).inspect(uri, options));

  addSecretFlags(key.command('insert').description("store a key in a node's keystore"), "the key type's")
    .requiredOption('--key-type <type>', 'babe, gran, or any four characters')
    .option('--suri <secret>', 'a secret URI, or a file that holds one (default: standard input)')
    .option('--chain <name or file>', 'dev, local or the path of a chain spec', 'local')
    .option('-d, --base-path <folder>', 'where chains are stored (default: the user data folder)')
    .option('--keystore-path <folder>', "the keystore (default: in the chain's folder)")
    .action(async (options) => (await work()).insert(options));

  key
    .command('generate-node-key')
    .description("make a peer identity's secret; its peer id goes to standard error")
    .option('--file <file>', 'write the secret to a new file instead of standard output')
    .action(async (options) => (await work()).generateNodeKey(options));

  key
    .command('inspect-node-key')
    .description('print the peer id of such a secret')
    .option('--file <file>', 'read the secret from a file instead of standard input')
    .action(async (options) => (await work()).inspectNodeKey(options));
}

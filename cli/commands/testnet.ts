import { type Command, InvalidArgumentError, Option } from 'commander';
import { integerIn, nodeName, port, repeated } from '../tools/flags/values.ts';
import type { TestnetOptions } from '../tools/testnet/plan.ts';

const MAX_TESTNET_VALIDATORS = 64;

function image(text: string): string {
  if (/^\w[\w./:@-]{0,254}$/.test(text)) return text;
  throw new InvalidArgumentError('Expected an image, such as loam or registry.example/loam:1.');
}

export function testnetCommand(program: Command): void {
  const forCompose = (flags: string, description: string) =>
    new Option(flags, `with --compose: ${description}`);
  program
    .command('testnet')
    .description('run a network of validators as local processes, or write one for Docker Compose')
    .option('--validators <count>', 'how many', integerIn(1, MAX_TESTNET_VALIDATORS), 4)
    .option(
      '--set <path=json>',
      'override a genesis key, such as babe.slotDuration=1000; repeatable',
      repeated,
    )
    .option(
      '--rpc-port <port>',
      "the first node's; the others count up, and 0 picks free ones (default: 9944)",
      port,
    )
    .option('-l, --log <filter...>', "the nodes' log levels, such as sync=debug; repeatable", repeated)
    .addOption(
      new Option('-d, --base-path <folder>', 'keep the chain there (default: a temporary folder)').conflicts(
        'compose',
      ),
    )
    .option('--compose <folder>', 'start nothing; write a chain spec, fresh keys and a compose file there')
    .addOption(forCompose('--chain-name <name>', "the chain's name (default: Loam Testnet)"))
    .addOption(forCompose('--chain-id <id>', "the chain's id (default: loam_testnet)"))
    .addOption(
      forCompose('--node-name <name>', "what each node's name starts with (default: validator)").argParser(
        nodeName,
      ),
    )
    .addOption(forCompose('--image <image>', 'the image that the nodes run (default: loam)').argParser(image))
    .action(async (options: TestnetOptions) => {
      const { compose, chainName, chainId, nodeName, image } = options;
      if (compose !== undefined)
        return (await import('../tools/testnet/compose.ts')).writeCompose(compose, options);
      if ((chainName ?? chainId ?? nodeName ?? image) !== undefined) {
        throw new Error('--chain-name, --chain-id, --node-name and --image need --compose');
      }
      await (await import('../tools/testnet/run.ts')).runTestnet(options);
    });
}

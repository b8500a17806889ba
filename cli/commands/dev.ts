import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_RPC } from '../../node/service/config.ts';
import { readTextFile } from '../../node/support/text-file.ts';
import { messageOf } from '../../primitives/errors.ts';
import { integerIn } from '../tools/flags/values.ts';

const count = integerIn(0, 0xffff_ffff);

/** `10%`, or parts per billion. */
function fraction(text: string): number {
  const [, whole, decimals = ''] = /^(\d{1,3})(?:\.(\d{1,7}))?%$/.exec(text) ?? [];
  const parts = whole === undefined ? text : whole + decimals.padEnd(7, '0');
  if (/^\d+$/.test(parts) && Number(parts) <= 1e9) return Number(parts);
  throw new InvalidArgumentError('Expected a percentage such as 10%, or parts per billion.');
}

/** JSON, or `@file`. Whole numbers too large for a JavaScript number go on as strings, unrounded. */
async function storageValues(text: string): Promise<unknown> {
  const { parse } = await import('lossless-json');
  const json = text.startsWith('@') ? readTextFile(text.slice(1)) : text;
  try {
    return parse(json, null, (digits) => (Number.isSafeInteger(Number(digits)) ? Number(digits) : digits));
  } catch (error) {
    throw new Error(`values is not JSON: ${messageOf(error)}`);
  }
}

async function send(url: string, method: string, params: unknown[]): Promise<void> {
  const { RemoteError, RpcClient, field } = await import('../tools/client/rpc-client.ts');
  const client = await RpcClient.connect(url);
  try {
    const result = await client.call(method, ...params);
    if (result !== null) console.log(typeof result === 'object' ? JSON.stringify(result) : String(result));
    if (field(result, 'success') === false) process.exitCode = 1;
  } catch (error) {
    if (!(error instanceof RemoteError) || !error.message.startsWith('Method not found')) throw error;
    throw new Error('That node has no dev controls. Start one that has with loam --dev');
  } finally {
    client.close();
  }
}

type Flags = Record<string, unknown>;

export function devCommands(program: Command): void {
  const dev = program
    .command('dev')
    .description('steer a running dev chain: blocks, eras, time, storage, slashes');

  /** `params` makes the method's arguments of the command's arguments and flags. */
  function control(
    usage: string,
    description: string,
    method: string,
    params: (args: string[], flags: Flags) => unknown[] | Promise<unknown[]>,
  ): Command {
    const command = dev
      .command(usage)
      .description(description)
      .addOption(
        new Option('--url <url>', "the node's address")
          .env('LOAM_URL')
          .default(`ws://127.0.0.1:${DEFAULT_RPC.port}`),
      );
    return command.action(async () => {
      const { url, ...flags } = command.opts();
      await send(url, method, await params(command.args, flags));
    });
  }
  const asObject = (_: string[], flags: Flags) => [flags];
  const asGiven = (args: string[]) => args;

  control('new-block', 'seal blocks', 'dev_newBlock', asObject)
    .option('--count <blocks>', 'how many (default: 1)', count)
    .option('--to <number>', 'up to this block', count)
    .option('--transactions <hex...>', "for the first block, in place of the pool's");
  control('advance', 'seal up to a later era or session', 'dev_advance', asObject)
    .option('--eras <count>', 'eras ahead', count)
    .option('--sessions <count>', 'sessions ahead', count)
    .option('--sparse', 'jump slots, and seal only a few blocks a session');
  control(
    'time-travel <date>',
    'seal a block at a later date or Unix milliseconds',
    'dev_timeTravel',
    asGiven,
  );
  control(
    'set-storage <values>',
    'edit storage, by JSON or @file',
    'dev_setStorage',
    async ([values = '']) => [await storageValues(values)],
  );
  control('dispatch', 'run a call as root or any account, with no key and no fee', 'dev_dispatch', asObject)
    .requiredOption('--origin <account>', 'root, an address, or a dev URI such as //Bob')
    .requiredOption('--call <hex>', 'the encoded call');
  control('offend', 'report an offence by an active validator', 'dev_offend', asObject)
    .requiredOption('--validator <stash>', 'an address, or a dev URI such as //Bob//stash')
    .requiredOption('--perbill <fraction>', 'the slash, in parts per billion or as 10%', fraction);
  control('set-offline', 'make a validator miss its slots', 'dev_setOffline', (_, { validator, online }) => [
    { validator, offline: !online },
  ])
    .requiredOption('--validator <stash>', 'an address, or a dev URI such as //Bob//stash')
    .option('--online', 'bring it back');
  control('snapshot', 'remember the chain, pool and clock, and print an id', 'dev_snapshot', asGiven);
  control('revert <id>', 'return to a snapshot', 'dev_revert', asGiven);
  control('reorg', 'replace unfinalized blocks with a longer fork', 'dev_reorg', asObject).requiredOption(
    '--depth <blocks>',
    'how many',
    count,
  );
  control(
    'set-head <block>',
    'make a block the head: a hash, a number, or -N to go back',
    'dev_setHead',
    asGiven,
  );
  control('set-block-build-mode <mode>', 'instant, batch, manual or slots', 'dev_setBlockBuildMode', asGiven);
  control(
    'set-runtime-log-level <level>',
    'show what the runtime logs: 0 nothing, 1 errors, and so on up to 5 for traces',
    'dev_setRuntimeLogLevel',
    asGiven,
  );
  control('create-block', 'seal one block, as manual seal does', 'engine_createBlock', (_, flags) => [
    Boolean(flags.empty),
    Boolean(flags.finalize),
    flags.parent,
  ])
    .option('--empty', 'even with no transaction to include')
    .option('--finalize', 'and finalize it')
    .option('--parent <hash>', 'build on this block, to make a fork');
  control('finalize-block <hash>', 'finalize a block', 'engine_finalizeBlock', asGiven);
}

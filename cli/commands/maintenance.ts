import { type Command, InvalidArgumentError } from 'commander';
import type { OpenedChain } from '../../node/service/genesis/open-chain.ts';
import { fromHex } from '../../primitives/hex.ts';
import {
  addChainOptions,
  addRuntimeOption,
  type ChainOptions,
  chainChoiceWithRuntime,
  storageConfig,
} from '../tools/flags/chain-options.ts';
import { addForeignFlags } from '../tools/flags/foreign.ts';
import { applyLogOptions } from '../tools/flags/log-options.ts';
import { EXECUTION_FLAGS } from '../tools/flags/substrate-flags.ts';
import { integerIn } from '../tools/flags/values.ts';
import type { ExportOptions } from '../tools/maintenance/export.ts';

type Tools = typeof import('../tools/maintenance/index.ts');
type BlockId = number | Uint8Array;

const MAX_HEIGHT = 0xffff_ffff;
const DEFAULT_REVERTED = 256;
const height = integerIn(0, MAX_HEIGHT);

function blockId(text: string): BlockId {
  if (/^(0x)?[0-9a-f]{64}$/i.test(text)) return fromHex(`0x${text.slice(-64)}`);
  if (/^\d+$/.test(text)) return height(text);
  throw new InvalidArgumentError('Expected a block number or a 32-byte hash.');
}

const addOptions = (command: Command) => addRuntimeOption(addChainOptions(command));
const addImportOptions = (command: Command) => addForeignFlags(addOptions(command), EXECUTION_FLAGS);

async function run(
  options: ChainOptions,
  chain: 'stored' | 'stored or new',
  work: (tools: Tools, opened: OpenedChain) => Promise<void>,
): Promise<void> {
  applyLogOptions(options);
  const tools = await import('../tools/maintenance/index.ts');
  const [choice, storage] = [await chainChoiceWithRuntime(options), storageConfig(options)];
  if (chain === 'stored') await tools.requireStoredChain(choice, storage);
  await tools.withChain(choice, storage, (opened) => work(tools, opened));
}

export function maintenanceCommands(program: Command): void {
  addOptions(
    program
      .command('export-blocks')
      .description('write blocks of the best chain to a file')
      .argument('[file]', 'where to write (default: standard output)')
      .option('--from <number>', 'the first block (default: 1)', height)
      .option('--to <number>', 'the last block (default: the best)', height)
      .option('--binary', 'write SCALE in place of JSON'),
  ).action((file: string | undefined, options: ChainOptions & ExportOptions) =>
    run(options, 'stored', (tools, opened) => tools.exportBlocks(opened, file, options)),
  );

  addImportOptions(
    program
      .command('import-blocks')
      .description('verify, run and store exported blocks')
      .argument('[file]', 'what to read (default: standard input)')
      .option('--binary', 'expect SCALE (default: either form)'),
  ).action((file: string | undefined, options: ChainOptions & { binary?: boolean }) =>
    run(options, 'stored or new', (tools, opened) =>
      tools.importBlocks(opened, file, options.binary ?? false),
    ),
  );

  addOptions(
    program
      .command('export-state')
      .description("print a block's state as a raw chain spec")
      .argument('[block]', 'a number or a hash (default: the best)', blockId),
  ).action((block: BlockId | undefined, options: ChainOptions) =>
    run(options, 'stored', (tools, opened) => tools.exportState(opened, block)),
  );

  addImportOptions(
    program
      .command('check-block')
      .description('verify and run a stored block again')
      .argument('<block>', 'a number or a hash', blockId),
  ).action((block: BlockId, options: ChainOptions) =>
    run(options, 'stored', (tools, opened) => tools.checkBlock(opened, block)),
  );

  addOptions(
    program.command('chain-info').description('print the genesis, best and finalized blocks'),
  ).action((options: ChainOptions) => run(options, 'stored', (tools, opened) => tools.chainInfo(opened)));

  addOptions(
    program
      .command('revert')
      .description('take back unfinalized blocks; on a dev chain, finalized ones too')
      .argument('[count]', 'how many', integerIn(1, MAX_HEIGHT), DEFAULT_REVERTED),
  ).action((count: number, options: ChainOptions) =>
    run(options, 'stored', (tools, opened) => tools.revertBlocks(opened, count)),
  );
}

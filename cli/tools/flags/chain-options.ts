// The flags that choose a chain and its folder, shared by every command that opens one.
import os from 'node:os';
import path from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  type ChainChoice,
  type DevStakers,
  MAX_GENESIS_SECONDS,
  type StatePruning,
  type StorageConfig,
} from '../../../node/service/config.ts';
import { addForeignFlags } from './foreign.ts';
import { addLogOptions, type LogFlags } from './log-options.ts';
import { DATABASE_FLAGS, LOG_FLAGS } from './substrate-flags.ts';
import { integerIn, repeated } from './values.ts';
import { readWasmFile } from './wasm-file.ts';

const MAX_DEV_STAKERS = 100_000;

export interface ChainOptions extends LogFlags {
  readonly chain?: string;
  readonly dev?: boolean;
  readonly set?: readonly string[];
  readonly devStakers?: DevStakers;
  readonly runtime?: string;
  readonly preset?: string;
  readonly genesisTimeout?: number;
  readonly basePath?: string;
  readonly tmp?: boolean;
  readonly statePruning?: StatePruning;
  readonly pruning?: StatePruning;
  readonly blocksPruning?: StatePruning;
  readonly keepBlocks?: StatePruning;
}

function devStakers(text: string): DevStakers {
  const [validators, nominators, ...rest] = text
    .split(',')
    .map((part) => integerIn(0, MAX_DEV_STAKERS)(part));
  if (validators !== undefined && nominators !== undefined && !rest.length) return { validators, nominators };
  throw new InvalidArgumentError('Expected two counts, such as 20,500.');
}

function pruning(text: string): StatePruning {
  if (text === 'archive' || text === 'archive-canonical') return text;
  if (/^\d+$/.test(text)) return integerIn(1, 0xffff_ffff)(text);
  throw new InvalidArgumentError('Expected archive, archive-canonical or a number of blocks.');
}

export function addChainFlag(command: Command): Command {
  return command.option(
    '--chain <name or file>',
    'dev, playground, local or the path of a chain spec (default: local)',
  );
}

/** Which chain, for commands that store nothing. */
export function addSpecOptions(command: Command): Command {
  addChainFlag(command.optionsGroup('Chain:'))
    .option('--dev', 'a validator with a temporary base path, on the dev preset unless --chain names another')
    .option(
      '--set <path=json>',
      'override a genesis key, such as babe.epochDuration=20; repeatable',
      repeated,
    )
    .option('--dev-stakers <V,N>', 'add V validators and N nominators to genesis', devStakers);
  return addForeignFlags(addLogOptions(command), LOG_FLAGS);
}

export function addChainOptions(command: Command): Command {
  return addForeignFlags(addSpecOptions(command), DATABASE_FLAGS)
    .option('-d, --base-path <folder>', 'where chains are stored (default: the user data folder)')
    .option(
      '--state-pruning <mode>',
      'finalized states to keep, or archive (default: 256; dev: archive)',
      pruning,
    )
    .addOption(new Option('--pruning <mode>', 'the same as --state-pruning').argParser(pruning))
    .option(
      '--blocks-pruning <mode>',
      'finalized bodies to keep, archive or archive-canonical (default)',
      pruning,
    )
    .addOption(new Option('--keep-blocks <mode>', 'the same as --blocks-pruning').argParser(pruning));
}

export function chainChoice(options: ChainOptions): ChainChoice {
  // As in Substrate, an empty name is no name.
  const chain = options.chain || (options.dev ? 'dev' : 'local');
  return { chain, set: options.set ?? [], devStakers: options.devStakers, dev: options.dev };
}

/** Only for commands that then call `chainChoiceWithRuntime`. */
export function addRuntimeOption(command: Command): Command {
  return command
    .option(
      '--runtime <file or folder>',
      'a .wasm file, a bundle, or a project to build, as the genesis runtime',
    )
    .option('--preset <name>', "which of a Wasm runtime's genesis presets (with --dev: development)")
    .option(
      '--genesis-timeout <seconds>',
      'how long a Wasm runtime may take to build its genesis (default: 20, and more for a large one)',
      integerIn(1, MAX_GENESIS_SECONDS),
    );
}

async function runtimeAt(source: string): Promise<Uint8Array> {
  const blob = readWasmFile(source);
  if (blob) return blob;
  const { checkedRuntime } = await import('../runtime-builder/build-runtime.ts');
  return (await checkedRuntime(source)).code;
}

export async function chainChoiceWithRuntime(options: ChainOptions): Promise<ChainChoice> {
  const { runtime, preset, genesisTimeout } = options;
  return {
    ...chainChoice(options),
    runtime: runtime === undefined ? undefined : await runtimeAt(runtime),
    preset,
    genesisTimeLimit: genesisTimeout && genesisTimeout * 1000,
  };
}

export function defaultBasePath(): string {
  const home = os.homedir();
  if (process.platform === 'darwin') return path.join(home, 'Library', 'Application Support', 'loam');
  if (process.platform === 'win32') return path.join(process.env.LOCALAPPDATA || home, 'loam');
  return path.join(process.env.XDG_DATA_HOME || path.join(home, '.local', 'share'), 'loam');
}

export function storageConfig(options: ChainOptions): StorageConfig {
  return {
    basePath: options.tmp ? undefined : path.resolve(options.basePath ?? defaultBasePath()),
    statePruning: options.statePruning ?? options.pruning,
    blocksPruning: options.blocksPruning ?? options.keepBlocks,
  };
}

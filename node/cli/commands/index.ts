import type { Command } from 'commander';
import { chainSpecCommands } from './chain-spec.ts';
import { purgeChainCommand } from './purge-chain.ts';

/** In the order of `--help`. */
export const COMMANDS: readonly ((program: Command) => void)[] = [chainSpecCommands, purgeChainCommand];

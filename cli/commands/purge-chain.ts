import path from 'node:path';
import type { Command } from 'commander';
import {
  addChainOptions,
  addRuntimeOption,
  type ChainOptions,
  chainChoice,
  defaultBasePath,
} from '../tools/flags/chain-options.ts';
import { addForeignFlags } from '../tools/flags/foreign.ts';
import { PURGE_FLAGS } from '../tools/flags/substrate-flags.ts';

export function purgeChainCommand(program: Command): void {
  const command = program
    .command('purge-chain')
    .description("remove a chain's blocks and state, and keep its keys")
    .option('-y, --yes', 'do not ask first');
  addForeignFlags(addRuntimeOption(addChainOptions(command)), PURGE_FLAGS).action(
    async (options: ChainOptions & { yes?: boolean }) => {
      const { purgeChain } = await import('../tools/maintenance/purge.ts');
      await purgeChain(
        chainChoice(options).chain,
        path.resolve(options.basePath ?? defaultBasePath()),
        !options.yes,
      );
    },
  );
}

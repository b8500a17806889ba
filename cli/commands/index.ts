import type { LoamCommand } from '../tools/flags/command.ts';
import { chainSpecCommands } from './chain-spec.ts';
import { devCommands } from './dev.ts';
import { helpCommands } from './help.ts';
import { keyCommands } from './key.ts';
import { maintenanceCommands } from './maintenance.ts';
import { oracleCommands } from './oracle.ts';
import { purgeChainCommand } from './purge-chain.ts';
import { authoringCommands } from './runtime.ts';
import { testnetCommand } from './testnet.ts';

/** In the order of `--help`. */
export const COMMANDS: readonly ((program: LoamCommand) => void)[] = [
  devCommands,
  keyCommands,
  chainSpecCommands,
  maintenanceCommands,
  purgeChainCommand,
  authoringCommands,
  testnetCommand,
  oracleCommands,
  helpCommands,
];

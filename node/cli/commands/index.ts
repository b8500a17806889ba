import type { Command } from 'commander';

/** In the order of `--help`. */
export const COMMANDS: readonly ((program: Command) => void)[] = [];

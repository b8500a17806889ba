import { Command } from 'commander';
import { VERSION } from '../node/support/assets.ts';
import { printableLines } from '../node/support/log-line.ts';
import { COMMANDS } from './commands/index.ts';
import { addRunOptions } from './tools/flags/run-options.ts';

export function createProgram(): Command {
  const program = new Command('loam')
    .description(
      'A proof-of-stake chain for Substrate clients. With no command it runs a node: try loam --dev.',
    )
    .enablePositionalOptions()
    .configureOutput({ outputError: (text, write) => write(`${printableLines(text.trimEnd())}\n`) });
  for (const register of COMMANDS) register(program);
  return addRunOptions(program)
    .version(VERSION)
    .helpOption('-h, --help', 'show this help')
    .helpCommand(false)
    .action(async (options) => (await import('./run.ts')).run(options));
}

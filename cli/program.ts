// The whole command line as data: making it runs nothing, and loads none of the code behind a command.
import { VERSION } from '../node/support/assets.ts';
import { printableLines } from '../node/support/log-line.ts';
import { COMMANDS } from './commands/index.ts';
import { LoamCommand } from './tools/flags/command.ts';
import { noteIgnoredFlags } from './tools/flags/log-options.ts';
import { addRunOptions } from './tools/flags/run-options.ts';
import { ABSENT_COMMANDS, RELAY_ARGUMENTS } from './tools/flags/substrate-flags.ts';

export function createProgram(): LoamCommand {
  const program = new LoamCommand('loam')
    .description(
      'A proof-of-stake chain for Substrate clients. With no command it runs a node: try loam --dev.',
    )
    .enablePositionalOptions()
    .configureOutput({ outputError: (text, write) => write(`${printableLines(text.trimEnd())}\n`) });
  for (const register of COMMANDS) register(program);
  for (const [name, reason] of Object.entries(ABSENT_COMMANDS)) program.absentCommands.set(name, reason);
  addRunOptions(program);
  return program
    .version(VERSION)
    .helpOption('-h, --help', 'show this help')
    .helpCommand(false)
    .allowExcessArguments()
    .hook('preAction', (_, command) => {
      if (command instanceof LoamCommand) noteIgnoredFlags(command);
    })
    .action(async (options) => {
      if (program.args.length > 0) throw new Error(RELAY_ARGUMENTS);
      await (await import('./run.ts')).run(options);
    });
}

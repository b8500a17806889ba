import { VERSION } from '../../node/support/assets.ts';
import type { LoamCommand } from '../tools/flags/command.ts';

export function helpCommands(program: LoamCommand): void {
  program
    .command('help')
    .description('show the help of a command')
    .argument('[command...]', 'such as: dev advance')
    .action((names: string[]) =>
      names.reduce((parent, name) => parent.subcommand(name) ?? parent.refuseCommand(name), program).help(),
    );
  program
    .command('version')
    .description('print the version')
    .action(() => console.log(VERSION));
}

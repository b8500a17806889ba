import { type Command, Option } from 'commander';

/** A password that is typed arrives as `password`. */
export function addPasswordOptions(command: Command, description: string): Command {
  return command
    .option('--password <password>', description)
    .addOption(
      new Option('--password-filename <file>', 'read that password from a file').conflicts('password'),
    )
    .addOption(
      new Option('--password-interactive', 'ask for that password').conflicts([
        'password',
        'passwordFilename',
      ]),
    )
    .hook('preAction', async () => {
      if (!command.getOptionValue('passwordInteractive')) return;
      const { readStandardInput } = await import('../keys/secret-input.ts');
      command.setOptionValue('password', await readStandardInput('Password: '));
    });
}

import type { Command } from 'commander';
import { printableLines } from '../../node/support/log-line.ts';
import { addSecretOptions, type SecretOptions, signerFrom } from '../tools/client/secret.ts';
import { repeated } from '../tools/flags/values.ts';

interface UpgradeFlags extends SecretOptions {
  readonly url: string;
  readonly set?: readonly string[];
  readonly dryRun?: boolean;
}

function say(text: string): void {
  process.stdout.write(`${printableLines(text)}\n`);
}

export function authoringCommands(program: Command): void {
  program
    .command('new')
    .description('write a project with a pallet, its test and a runtime')
    .argument('<folder>', 'a new or empty folder')
    .action(async (folder: string) => {
      (await import('../tools/runtime-builder/new-project.ts')).newProject(folder);
      say(`Wrote ${JSON.stringify(folder)}. In it, run:\n  npm install\n  npm test\n  npm start`);
    });

  program
    .command('build-runtime')
    .description('bundle the project in the current folder')
    .option('-o, --output <file>', 'where to write the bundle', 'dist/runtime.js')
    .action(async ({ output }: { output: string }) => {
      say(await (await import('../tools/runtime-builder/build-runtime.ts')).buildRuntime('.', output));
    });

  const upgrade = program
    .command('upgrade')
    .description("try a runtime on a copy of a chain's state, then upgrade the chain through Sudo")
    .argument(
      '[file]',
      "a bundle from build-runtime, or a project's folder; with --set alone, the chain keeps its code",
    )
    .option('--url <address>', 'a node of the chain', 'ws://127.0.0.1:9944')
    .option('--set <path=json>', 'change a parameter, such as staking.historyDepth=42; repeatable', repeated)
    .option('--dry-run', 'stop after the trial; no key is needed');
  addSecretOptions(upgrade).action(async (source: string | undefined, flags: UpgradeFlags) => {
    const { url, set = [] } = flags;
    if (source === undefined && set.length === 0)
      throw new Error("Name a bundle or a project's folder, or change a parameter with --set");
    const signer = flags.dryRun ? undefined : await signerFrom(flags);
    const command = await import('../tools/runtime-builder/upgrade.ts');
    await command.upgrade({ source, url, signer, set, report: say });
  });
}

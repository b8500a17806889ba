// Flags of Substrate's nodes that Loam does not act on. They are real options, kept out of the help.
import { type Command, Option } from 'commander';
import { LoamCommand } from './command.ts';

/** `met`: Loam does as it asks anyway. `ignored`: harmless, and named in a notice. `refused`: stops the command. */
export type Treatment = 'met' | 'ignored' | 'refused';

export type ForeignFlags = readonly (readonly [
  treatment: Treatment,
  reason: string,
  flags: readonly string[],
])[];

/** Its description is the reason for its treatment. */
export class ForeignOption extends Option {
  readonly treatment: Treatment;

  constructor(flags: string, treatment: Treatment, reason: string) {
    super(flags, reason);
    this.treatment = treatment;
    this.hideHelp();
  }
}

export function addForeignFlags<T extends Command>(command: T, ...tables: ForeignFlags[]): T {
  for (const [treatment, reason, spellings] of tables.flat()) {
    for (const spelling of spellings) {
      const option = new ForeignOption(spelling, treatment, reason);
      const { long = spelling } = option;
      command.addOption(option).on(`option:${option.name()}`, () => {
        if (treatment === 'refused') command.error(`error: ${long} cannot be honoured: ${reason}`);
        if (treatment === 'ignored' && command instanceof LoamCommand) command.ignoredFlags.add(long);
      });
    }
  }
  return command;
}

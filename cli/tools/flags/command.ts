// Commander, taught to read a command line as Substrate's parser (clap) reads it.
import { Command, type Option, type ParseOptionsResult } from 'commander';
import { closestName } from '../../../primitives/spelling.ts';

const isFlag = (word: string) => /^-\D/.test(word);

export class LoamCommand extends Command {
  /** Flags that were given and have no effect, for the one notice that names them. */
  readonly ignoredFlags = new Set<string>();
  /** Why a command that users know from elsewhere is not here. */
  readonly absentCommands = new Map<string, string>();

  override createCommand(name?: string): LoamCommand {
    return new LoamCommand(name);
  }

  /** Choices are taken in any case: guides write `Full`, `Unsafe` and `Sr25519`. */
  override addOption(option: Option): this {
    const { argChoices, parseArg } = option;
    if (argChoices && parseArg) {
      const choiceFor = (text: string) =>
        argChoices.find((choice) => choice.toLowerCase() === text.toLowerCase());
      option.argParser((text, previous: unknown) => parseArg(choiceFor(text) ?? text, previous));
    }
    return super.addOption(option);
  }

  override parseOptions(args: string[]): ParseOptionsResult {
    return super.parseOptions(this.#rewritten(args));
  }

  subcommand(name: string | undefined): LoamCommand | undefined {
    return this.#subcommands.find((command) => command.name() === name);
  }

  refuseCommand(name: string): never {
    const reason = this.absentCommands.get(name);
    if (reason) this.error(`error: there is no command '${name}': ${reason}`);
    const paths = this.#subcommands.flatMap((command) =>
      command.commands.map((child) => `${command.name()} ${child.name()}`),
    );
    const names = this.#subcommands.map((command) => command.name());
    const meant = paths.find((path) => path.endsWith(` ${name}`)) ?? closestName(name, names);
    this.error(`error: unknown command '${name}'. ${meant ? `Did you mean ${meant}?` : 'Try --help.'}`);
  }

  get #subcommands(): LoamCommand[] {
    return this.commands.filter((command) => command instanceof LoamCommand);
  }

  /** The option that a word names, and the value that is joined to it, as in `--log=a`, `-l=a` or `-la`. */
  #optionIn(word: string): { option: Option; flag: string; joined: string | undefined } | undefined {
    const [, flag, joined] = /^(--[^=]+)(?:=(.*))?$/s.exec(word) ?? /^(-\w)(?:$|=?(.*))/s.exec(word) ?? [];
    const option = flag && this.options.find(({ long, short }) => flag === long || flag === short);
    if (!flag || !option || (joined !== undefined && !option.required && !option.optional)) return undefined;
    return { option, flag: option.long ?? flag, joined };
  }

  /** Takes an option's values off the front of `rest`. */
  #valuesOf(option: Option, rest: string[]): string[] {
    const isValue = (word?: string) => word !== undefined && !isFlag(word) && !this.subcommand(word);
    const values = option.required || (option.optional && isValue(rest[0])) ? rest.splice(0, 1) : [];
    // So `--base-path $UNSET --dev` makes no folder named `--dev`.
    const [first = ''] = values;
    if (this.options.some(({ long }) => long === first))
      this.error(`error: option '${option.flags}' argument missing: ${first} is a flag`);
    while (option.variadic && isValue(rest[0])) values.push(...rest.splice(0, 1));
    return values;
  }

  /** Spells each known option as `--flag=value`, which Commander cannot mistake. */
  #rewritten(args: readonly string[]): string[] {
    const rest = [...args];
    const words: string[] = [];
    let isSure = true;
    while (rest[0] !== undefined && rest[0] !== '--') {
      const [word = ''] = rest.splice(0, 1);
      const found = this.#optionIn(word);
      if (found) {
        const values = found.joined === undefined ? this.#valuesOf(found.option, rest) : [found.joined];
        words.push(...(values.length > 0 ? values.map((value) => `${found.flag}=${value}`) : [found.flag]));
        continue;
      }
      // What follows an unknown flag may be its value, and Commander has the better message for it.
      isSure &&= !isFlag(word);
      if (isSure && this.commands.length > 0) return this.#handedDown(words, word, rest);
      words.push(word);
    }
    return [...words, ...rest];
  }

  /** Flags before a command's name go to that command, so `loam --dev purge-chain` purges the dev chain. */
  #handedDown(flags: readonly string[], name: string, rest: readonly string[]): string[] {
    if (flags.includes('--version')) return ['--version'];
    const child = this.subcommand(name);
    if (!child) return name === 'help' ? [name, ...rest] : this.refuseCommand(name);
    const grandchild = child.subcommand(rest[0]);
    const command = grandchild ?? child;
    const taken = flags.filter((flag) => command.#optionIn(flag));
    for (const flag of flags) if (!taken.includes(flag)) command.ignoredFlags.add(flag.replace(/=.*/s, ''));
    return grandchild ? [name, grandchild.name(), ...taken, ...rest.slice(1)] : [name, ...taken, ...rest];
  }
}

// The flags that set up the log, and the notice of flags that had no effect.
import { type Command, Option } from 'commander';
import { configureLogs, type LogFormat, logger } from '../../../node/support/log.ts';
import type { LoamCommand } from './command.ts';
import { repeated } from './values.ts';

export interface LogFlags {
  readonly log?: readonly string[];
  readonly logFormat?: LogFormat;
  readonly disableLogColor?: boolean;
}

/** Add it after the command's operands. Where there is one, `-l` takes a single value, so as not to swallow it. */
export function addLogOptions(
  command: Command,
  description = 'levels by target, such as warn,runtime=debug; repeatable',
): Command {
  const value = command.registeredArguments.length > 0 ? '<filter>' : '<filter...>';
  return command
    .option(`-l, --log ${value}`, description, repeated)
    .addOption(new Option('--log-format <format>', 'how log lines are written').choices(['text', 'json']))
    .option('--disable-log-color', 'write no colours, as when NO_COLOR is set');
}

/** `RUST_LOG` may be meant for another program, so it only adds lines, and what is not understood is skipped. */
function filtersFromEnvironment(): string[] {
  return (process.env.RUST_LOG ?? '')
    .split(',')
    .filter((part) => /^\s*([\w:-]+=)?(debug|trace)\s*$/i.test(part));
}

export function applyLogOptions({ log = [], logFormat = 'text', disableLogColor }: LogFlags): void {
  if (disableLogColor) process.env.NO_COLOR = '1';
  configureLogs({ filters: [...filtersFromEnvironment(), ...log], format: logFormat });
}

export function noteIgnoredFlags(command: LoamCommand): void {
  if (command.ignoredFlags.size === 0) return;
  applyLogOptions(command.opts());
  const flags = [...command.ignoredFlags].join(', ');
  logger('cli').warn(`Ignoring ${flags}, which would change nothing here (see docs/coming-from.md)`);
}

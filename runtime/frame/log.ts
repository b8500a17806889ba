import { toHex } from '../../primitives/hex.ts';
import type { LogLevel } from '../../primitives/host.ts';
import { context } from './context.ts';
import { Failure, isExhaustion } from './failure.ts';
import { snakeCase } from './names.ts';

export type Log = Record<LogLevel, (...parts: unknown[]) => void> & {
  /** The same log under another target, which `-l target=level` selects. */
  target(target: string): Log;
};

function readable(_key: string, value: unknown): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  return typeof value === 'bigint' ? value.toString() : value;
}

function asText(value: unknown): string {
  if (value instanceof Error) return value.stack || String(value);
  if (value instanceof Failure) return String(value);
  const simple = readable('', value);
  return typeof simple === 'object' ? JSON.stringify(simple, readable) : String(simple);
}

/**
 * Text as it is, bytes in hex, anything else as JSON. Only the nodes that log a line make its text, so a
 * value that has none, such as one that contains itself, must not fail the call.
 */
export function show(value: unknown): string {
  try {
    return asText(value);
  } catch (error) {
    if (isExhaustion(error)) throw error;
    return '(a value that cannot be shown)';
  }
}

export function createLog(target: string): Log {
  const at =
    (level: LogLevel) =>
    (...parts: unknown[]) => {
      const { host } = context();
      if (host.logEnabled(level, target)) host.log(level, target, parts.map(show).join(' '));
    };
  return {
    error: at('error'),
    warn: at('warn'),
    info: at('info'),
    debug: at('debug'),
    trace: at('trace'),
    target: createLog,
  };
}

/** `VoterList` logs under `runtime::voter-list`. */
export function palletLog(pallet: string): Log {
  return createLog(`runtime::${snakeCase(pallet).replaceAll('_', '-')}`);
}

/** Writes to the node's log, shown with `-lruntime=debug`. */
export const print = createLog('runtime').debug;

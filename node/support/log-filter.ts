import type { LevelWithSilent } from 'pino';

export type LogFilter = readonly { readonly prefix: string; readonly level: LevelWithSilent }[];

const LEVELS = new Map<string, LevelWithSilent>([
  ['off', 'silent'],
  ['error', 'error'],
  ['warn', 'warn'],
  ['info', 'info'],
  ['debug', 'debug'],
  ['trace', 'trace'],
]);

/** Substrate's names for Loam's targets, where they differ. */
const TARGETS = new Map([
  ['sub-libp2p', 'network'],
  ['afg', 'grandpa'],
  ['prometheus', 'metrics'],
]);
const targetOf = (name: string) => TARGETS.get(name) ?? name;

/** Reads Substrate's syntax: a comma list of `level`, `target=level`, or a bare target for all its lines. */
export function parseLogFilter(text: string): LogFilter {
  const directives = text.split(',').map((directive) => directive.trim());
  return directives.filter(Boolean).map((directive) => {
    const equals = directive.indexOf('=');
    const level = LEVELS.get(directive.slice(equals + 1).toLowerCase());
    if (level) return { prefix: targetOf(directive.slice(0, Math.max(equals, 0))), level };
    if (equals < 0) return { prefix: targetOf(directive), level: 'trace' };
    throw new Error(`The level in ${JSON.stringify(directive)} is none of ${[...LEVELS.keys()].join(', ')}`);
  });
}

/** The longest prefix of the target decides, and of equal ones the last. */
export function levelFor(filter: LogFilter, target: string): LevelWithSilent {
  let best: LogFilter[number] = { prefix: '', level: 'info' };
  for (const directive of filter) {
    if (target.startsWith(directive.prefix) && directive.prefix.length >= best.prefix.length)
      best = directive;
  }
  return best.level;
}

import { styleText } from 'node:util';

// Control characters, line separators and bidirectional overrides could forge or disguise a line.
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const LEVEL_STYLES = { fatal: 'red', error: 'red', warn: 'yellow', debug: 'dim', trace: 'dim' } as const;

export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) =>
    char === '\n' ? '\\n' : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Later lines are indented, so that none of them can pass for a log line of its own. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n    ');
}

interface LogRecord {
  readonly level: keyof typeof LEVEL_STYLES | 'info';
  readonly time: number;
  readonly target: string;
  readonly msg?: string;
  readonly err?: { readonly stack?: unknown };
  readonly stack?: unknown;
}

function clock(time: number): string {
  const date = new Date(time);
  return [date.getHours(), date.getMinutes(), date.getSeconds()]
    .map((part) => String(part).padStart(2, '0'))
    .join(':');
}

function fieldText([name, value]: [string, unknown]): string {
  return ` ${name}=${typeof value === 'string' && /^\S+$/.test(value) ? value : JSON.stringify(value)}`;
}

/** Turns one of pino's JSON records into `12:00:01 info  sync: message key=value`. */
export function readableLine(json: string, isTerminal: boolean): string {
  const { level, time, target, msg = '', err, stack = err?.stack, ...fields }: LogRecord = JSON.parse(json);
  const details = Object.entries(stack === undefined && err !== undefined ? { ...fields, err } : fields);
  const label = level.padEnd(5);
  const colour = isTerminal && !process.env.NO_COLOR && level !== 'info';
  const body = printable(`${target}: ${msg}${details.map(fieldText).join('')}`);
  const trace = stack === undefined ? '' : printableLines(`\n${String(stack)}`);
  return `${clock(time)} ${colour ? styleText(LEVEL_STYLES[level], label) : label} ${body}${trace}\n`;
}

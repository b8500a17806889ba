// Logging through pino: one logger a target, with levels that can change while the node runs.
import fs from 'node:fs';
import pino, { type Logger } from 'pino';
import { type LogFilter, levelFor, parseLogFilter } from './log-filter.ts';
import { readableLine } from './log-line.ts';

export type { Logger };
export type LogFormat = 'text' | 'json';

const STDERR = 2;
/** A runtime chooses its own targets, so there may be any number of them. */
const MAX_TARGETS = 1024;

let format: LogFormat = 'text';
let startFilter: LogFilter = [];
let filter: LogFilter = [];
let sink: (line: string) => void = writeToStderr;

function writeToStderr(line: string): void {
  try {
    fs.writeSync(STDERR, line);
  } catch {
    // A closed, full or stalled stderr loses the line and must not stop the chain.
  }
}

const root = pino(
  { base: null, formatters: { level: (level) => ({ level }) } },
  { write: (record) => sink(format === 'json' ? record : readableLine(record, process.stderr.isTTY)) },
);
const loggers = new Map<string, Logger>();

const quietTargets = new Set<string>();

function levelOf(target: string) {
  const level = levelFor(filter, target);
  return quietTargets.has(target) && (level === 'info' || level === 'warn') ? 'error' : level;
}

/** From now on the target's warnings show only where its debug lines do. */
export function quieten(target: string): void {
  quietTargets.add(target);
  useFilter(filter);
}

export function logger(target: string): Logger {
  const known = loggers.get(target);
  if (known) return known;
  const created = root.child({ target }, { level: levelOf(target) });
  if (loggers.size < MAX_TARGETS) loggers.set(target, created);
  return created;
}

function useFilter(next: LogFilter): void {
  filter = next;
  for (const [target, targetLogger] of loggers) targetLogger.level = levelOf(target);
}

export interface LogOptions {
  /** Such as `info`, `sync=debug` or `warn,runtime=trace`. */
  readonly filters?: readonly string[];
  readonly format?: LogFormat;
  readonly sink?: (line: string) => void;
}

export function configureLogs(options: LogOptions): void {
  startFilter = parseLogFilter((options.filters ?? []).join(','));
  format = options.format ?? 'text';
  sink = options.sink ?? writeToStderr;
  useFilter(startFilter);
}

/** For a worker thread that is to log this one target as this thread does. */
export function logOptionsFor(target: string): LogOptions {
  const level = levelFor(filter, target);
  return { format, filters: [level === 'silent' ? 'off' : level] };
}

export function addLogFilter(directives: string): void {
  const added = parseLogFilter(directives);
  const kept = filter.filter((old) => !added.some(({ prefix }) => prefix === old.prefix));
  useFilter([...kept, ...added].slice(-MAX_TARGETS));
}

export function resetLogFilter(): void {
  useFilter(startFilter);
}

/** The targets, or their prefixes, that have a level of their own. */
export function filteredTargets(): string[] {
  return filter.map(({ prefix }) => prefix);
}

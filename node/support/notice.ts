import type { Logger } from './log.ts';

const REMINDER_MS = 60_000;

/** A state that an operator should end. It is logged when it begins or changes, each minute, and when it is over. */
export class Notice {
  readonly #log: Logger;
  #kind: string | undefined;
  #saidAt = 0;

  constructor(log: Logger) {
    this.#log = log;
  }

  /** Warnings of one `kind` are the same state, though their figures may differ. */
  warn(kind: string, message: string): void {
    const now = performance.now();
    if (kind === this.#kind && now - this.#saidAt < REMINDER_MS) return;
    [this.#kind, this.#saidAt] = [kind, now];
    this.#log.warn(message);
  }

  /** `message` is logged only if there was a warning. */
  end(message?: string): void {
    if (this.#kind !== undefined && message !== undefined) this.#log.info(message);
    this.#kind = undefined;
  }
}

/** Rounded for a log line, and without its sign. */
export function roughDuration(ms: number): string {
  const seconds = Math.abs(ms) / 1000;
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 600) return `${Math.round(seconds)} s`;
  return seconds < 36_000 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

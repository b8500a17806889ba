import { logger } from '../../../node/support/log.ts';

const REPORT_EVERY_MS = 2000;

export const log = logger('chain');

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Counts steps of long work, and now and then logs the text that `describe` makes of the count. */
export class Progress {
  count = 0;
  readonly #describe: (count: number) => string;
  #reportedAt = performance.now();
  #reportedCount = 0;

  constructor(describe: (count: number) => string) {
    this.#describe = describe;
  }

  step(): void {
    this.count++;
    const elapsed = performance.now() - this.#reportedAt;
    if (elapsed < REPORT_EVERY_MS) return;
    const rate = Math.round(((this.count - this.#reportedCount) * 1000) / elapsed);
    log.info(`${this.#describe(this.count)} (${rate} a second)`);
    this.#reportedAt += elapsed;
    this.#reportedCount = this.count;
  }
}

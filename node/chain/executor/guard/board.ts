// The memory that a guarded thread shares with its watchdog.
import type { LogOptions } from '../../../support/log.ts';

/** Indices of the board's words. */
export const WORD = {
  /** The serial number of the call that is watched, or 0. */
  call: 0,
  /** Its milliseconds, or 0 if it has no limit. */
  timeLimit: 1,
  /** 1 while it waits for another thread. */
  waiting: 2,
  /** The serial number while the runtime's own code runs and may be cut, `CUTTING`, or else 0. */
  gate: 3,
  /** See `verdictOn`. */
  verdict: 4,
  /** 1 once a stopped call has left much garbage. */
  littered: 5,
  /** 1 while the watchdog needs a message before it looks again. */
  asleep: 6,
  /** 1 once the watchdog has started. */
  ready: 7,
  nameLength: 8,
} as const;

export const CUTTING = -1;
export const LAST_SERIAL = 2 ** 28;

const WORDS_BYTES = 64;
const NAME_BYTES = 128;

const REASONS = ['time', 'memory', 'stop'] as const;
export type Reason = (typeof REASONS)[number];

export class Board {
  readonly buffer: SharedArrayBuffer;
  readonly words: Int32Array;
  readonly #name: Buffer;

  constructor(buffer = new SharedArrayBuffer(WORDS_BYTES + NAME_BYTES)) {
    this.buffer = buffer;
    this.words = new Int32Array(buffer, 0, WORDS_BYTES / 4);
    this.#name = Buffer.from(buffer, WORDS_BYTES);
  }

  /** Of the watched call's entry point. */
  get name(): string {
    return this.#name.toString('latin1', 0, this.words[WORD.nameLength]);
  }

  set name(name: string) {
    this.words[WORD.nameLength] = this.#name.write(name, 'latin1');
  }

  /** A verdict names its call, so one that comes late stops no other. */
  giveVerdict(serial: number, reason: Reason): void {
    Atomics.store(this.words, WORD.verdict, (serial << 2) | REASONS.indexOf(reason));
  }

  verdictOn(serial: number): Reason | undefined {
    const verdict = Atomics.load(this.words, WORD.verdict);
    return verdict >> 2 === serial ? REASONS[verdict & 3] : undefined;
  }
}

/** How a node learns that it is to stop while its thread is busy. */
export interface StopSources {
  /** Shared with whoever may ask, who sets its one word to 1. */
  readonly flag: Int32Array;
  /** The watchdog sets the flag on each of these. */
  readonly signals: readonly NodeJS.Signals[];
}

export interface WatchdogData {
  readonly board: SharedArrayBuffer;
  /** Of the guarded thread. */
  readonly threadId: number;
  /** How far the process may grow during a call that has a time limit. */
  readonly memoryLimit: number;
  readonly stop: StopSources | undefined;
  readonly logs: LogOptions;
}

// The guarded thread's end of its watchdog, which starts when first needed.
import os from 'node:os';
import { threadId, Worker } from 'node:worker_threads';
import { workerPath } from '../../../support/assets.ts';
import { logger, logOptionsFor } from '../../../support/log.ts';
import { Board, type StopSources, type WatchdogData, WORD } from './board.ts';

const log = logger('executor');

const MAX_CALL_MEMORY = 512 << 20;
/** Of the heap's limit and of the machine's memory. The watchdog sees a call pass it a little late. */
const CALL_MEMORY_SHARE = 1 / 4;
const START_PATIENCE_MS = 10_000;

function memoryLimit(): number {
  const heap = process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit;
  const least = Math.min(heap, os.totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.min(MAX_CALL_MEMORY, least * CALL_MEMORY_SHARE);
}

/** V8 offers this only to contexts that are made while a flag is set. */
function garbageCollector(): () => void {
  if (globalThis.gc) return globalThis.gc;
  const { setFlagsFromString } = process.getBuiltinModule('node:v8');
  setFlagsFromString('--expose-gc');
  const collect = process.getBuiltinModule('node:vm').runInNewContext('globalThis.gc');
  setFlagsFromString('--no-expose-gc');
  return collect;
}

export class Watchdog {
  readonly board = new Board();
  stop: StopSources | undefined;
  memoryLimit = 0;
  #worker: Worker | undefined;
  #awaited = false;
  #collect: (() => void) | undefined;

  /** Has it look at the board until no call has run for a while. */
  wake(): void {
    this.#worker ??= this.#start();
    if (Atomics.exchange(this.board.words, WORD.asleep, 0) === 1) this.#worker.postMessage('wake');
  }

  waitUntilReady(): void {
    if (this.#awaited) return;
    this.#awaited = true;
    this.wake();
    Atomics.wait(this.board.words, WORD.ready, 0, START_PATIENCE_MS);
  }

  /** A call is judged by how the process grows, so the next must not find a hoard's room free to fill. */
  collectLitter(): void {
    this.board.words[WORD.littered] = 0;
    this.#collect ??= garbageCollector();
    this.#collect?.();
  }

  #start(): Worker {
    this.memoryLimit = memoryLimit();
    const { board, stop } = this;
    const logs = logOptionsFor('executor');
    const workerData: WatchdogData = {
      board: board.buffer,
      threadId,
      memoryLimit: this.memoryLimit,
      stop,
      logs,
    };
    // See signals.ts.
    const execArgv = stop?.signals.length ? ['--expose-internals'] : [];
    const worker = new Worker(workerPath('watchdog'), { workerData, env: {}, execArgv });
    worker.on('error', (error) => log.error(`Runtime calls are no longer watched: ${error.message}`));
    // The answer shows that this thread's event loop turns.
    worker.on('message', () => worker.postMessage('alive'));
    worker.unref();
    return worker;
  }
}

// A worker thread that runs one runtime call at a time, and asks this thread for each piece of state.
// It starts on first use, and ends when it idles, or when a call passes its limit of time or memory.
import { MessageChannel, Worker } from 'node:worker_threads';
import type { ExecutionState } from '../../chain/state/types.ts';
import { workerPath } from '../../support/assets.ts';
import type { CallRequest, CallWorkerData, FromWorker, Question } from './call-messages.ts';

const MAX_CALL_MS = 30_000;
const MAX_CALL_HEAP_MEGABYTES = 512;
/** Buffers lie outside the heap, so the whole process's growth during a call is bounded too. */
const MAX_CALL_GROWTH_MEGABYTES = 1024;
const WEIGHING_MS = 25;
const IDLE_MS = 30_000;

interface Running {
  readonly state: ExecutionState;
  resolve(output: Uint8Array): void;
  reject(error: unknown): void;
}

function answerTo(question: Question, state: ExecutionState): Uint8Array | string | undefined {
  if (question.type === 'keyAfter') return state.keyAfter(question.key);
  const bytes = question.type === 'rootAfter' ? state.rootAfter(...question.args) : state.read(question.key);
  // A message carries the whole buffer behind a view.
  return bytes && new Uint8Array(bytes);
}

export class CallThread {
  readonly #maxCallMs: number;
  #worker: Worker | undefined;
  #running: Running | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(maxCallMs = MAX_CALL_MS) {
    this.#maxCallMs = maxCallMs;
  }

  /** The call before must have ended. */
  call(state: ExecutionState, name: string, input: Uint8Array, within?: Uint8Array): Promise<Uint8Array> {
    const stopWeighing = this.#boundMemory(name);
    return new Promise<Uint8Array>((resolve, reject) => {
      if (this.#stopped) throw new Error('The node is stopping');
      this.#worker ??= this.#start();
      this.#worker.postMessage({ name, input, within, codeHash: state.codeHash() } satisfies CallRequest);
      this.#running = { state, resolve, reject };
      this.#endAfter(this.#maxCallMs, `${name} ran past the limit of ${this.#maxCallMs} ms`);
    }).finally(() => {
      stopWeighing();
      this.#running = undefined;
      this.#endAfter(IDLE_MS, 'The worker was idle');
    });
  }

  stop(): void {
    this.#stopped = true;
    this.#end(new Error('The node is stopping'));
  }

  #start(): Worker {
    const { port1, port2 } = new MessageChannel();
    const answered = new Int32Array(new SharedArrayBuffer(4));
    const worker = new Worker(workerPath('call'), {
      workerData: { answers: port2, answered } satisfies CallWorkerData,
      transferList: [port2],
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: MAX_CALL_HEAP_MEGABYTES },
    });
    const receive = (message: FromWorker, running: Running) => {
      if (message.type === 'output') return running.resolve(message.output);
      if (message.type === 'failure') return running.reject(new Error(message.message));
      port1.postMessage(answerTo(message, running.state));
      Atomics.store(answered, 0, 1);
      Atomics.notify(answered, 0);
    };
    worker.on('message', (message: FromWorker) => {
      try {
        if (this.#worker === worker && this.#running) receive(message, this.#running);
      } catch (error) {
        this.#end(error);
      }
    });
    worker.on('error', (error) => this.#worker === worker && this.#end(error));
    worker.on('exit', () => port1.close());
    return worker;
  }

  #boundMemory(name: string): () => void {
    let [last, grown] = [0, 0];
    const timer = setInterval(() => {
      const now = process.memoryUsage.rss();
      // A worker that was ended just before may be giving its memory back.
      grown = last === 0 ? 0 : Math.max(grown + now - last, 0);
      last = now;
      if (grown > MAX_CALL_GROWTH_MEGABYTES * 2 ** 20)
        this.#end(new Error(`${name} took over ${MAX_CALL_GROWTH_MEGABYTES} MiB of memory`));
    }, WEIGHING_MS);
    return () => clearInterval(timer);
  }

  #endAfter(delay: number, why: string): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#end(new Error(why)), delay).unref();
  }

  #end(error: unknown): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
    this.#running?.reject(error);
  }
}

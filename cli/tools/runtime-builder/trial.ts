// A trial runs in a worker thread, where an endless loop or a memory hog can be stopped.
import { Worker } from 'node:worker_threads';
import { workerPath } from '../../../node/support/assets.ts';
import type { TrialReport, TrialRequest } from './trial-steps.ts';

/** A trial may take this long, and a millisecond more for each stored entry. */
const BASE_TRIAL_MS = 10_000;
const TRIAL_HEAP_MEGABYTES = 4096;

export type TrialAnswer = { readonly report: TrialReport } | { readonly failure: string };

/** For one use. It starts its worker at once, so make it while there is other work to wait for. */
export class Trial {
  readonly #worker = new Worker(workerPath('upgrade-trial'), {
    env: {},
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: TRIAL_HEAP_MEGABYTES },
  });
  readonly #answer = new Promise<TrialAnswer>((resolve) => {
    this.#worker.on('message', resolve);
    this.#worker.on('error', (error) => resolve({ failure: `The trial ended: ${error.message}` }));
    this.#worker.on('exit', () => resolve({ failure: 'The trial was stopped' }));
    this.#worker.unref();
  });

  /** Rejects, with the cause, if the runtime fails. */
  async run(request: TrialRequest, baseMs = BASE_TRIAL_MS): Promise<TrialReport> {
    const limit = baseMs + (request.chain?.storage.size ?? 0);
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<TrialAnswer>((resolve) => {
      timer = setTimeout(resolve, limit, {
        failure: `The runtime was still running after ${limit} ms: does it loop?`,
      });
    });
    this.#worker.postMessage(request);
    const answer = await Promise.race([this.#answer, late]);
    clearTimeout(timer);
    this.stop();
    if ('failure' in answer) throw new Error(answer.failure);
    return answer.report;
  }

  stop(): void {
    void this.#worker.terminate();
  }
}

// Checks batches of signatures on worker threads. A worker costs memory and takes a while to start, so
// there is none until a burst calls for it, and until one is up the checks run on this thread.
import os from 'node:os';
import { Worker } from 'node:worker_threads';
import { workerPath } from '../../../support/assets.ts';
import { logger } from '../../../support/log.ts';
import { runChecks, type SignatureCheck, SignatureChecks } from './checks.ts';

export type { SignatureCheck };

const log = logger('verifier');

/** Past this many, the main thread could not use their results fast enough. */
const MAX_WORKERS = 4;
/** A smaller batch starts no worker. */
const BURST = 16;

interface Job {
  readonly checks: readonly SignatureCheck[];
  resolve(results: boolean[]): void;
}

interface Lane {
  readonly worker: Worker;
  readonly jobs: Job[];
  up: boolean;
}

export class Verifier {
  readonly #lanes = new Set<Lane>();
  #mayStart = Math.min(MAX_WORKERS, Math.max(1, os.availableParallelism() - 1));
  #stopped = false;

  /** Never rejects. The caller bounds how many batches it has under way. */
  verify(checks: readonly SignatureCheck[]): Promise<boolean[]> {
    const lane = this.#leastBusy();
    if (checks.length >= BURST && lane?.jobs.length !== 0) this.#startWorker();
    if (lane === undefined || checks.length === 0) return Promise.resolve(runChecks(checks));
    return new Promise((resolve) => {
      lane.jobs.push({ checks, resolve });
      lane.worker.postMessage(SignatureChecks.encode([...checks]));
    });
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all(Array.from(this.#lanes, ({ worker }) => worker.terminate()));
  }

  #leastBusy(): Lane | undefined {
    let best: Lane | undefined;
    for (const lane of this.#lanes) {
      if (lane.up && (best === undefined || lane.jobs.length < best.jobs.length)) best = lane;
    }
    return best;
  }

  #startWorker(): void {
    if (this.#stopped || this.#mayStart === 0 || [...this.#lanes].some(({ up }) => !up)) return;
    this.#mayStart--;
    const lane: Lane = { worker: new Worker(workerPath('verifier'), { execArgv: [] }), jobs: [], up: false };
    this.#lanes.add(lane);
    lane.worker
      .on('message', (results: boolean[]) => {
        lane.up = true;
        lane.jobs.shift()?.resolve(results);
      })
      .on('error', (error) => log.warn(`A signature worker failed, and is not replaced: ${error.message}`))
      .on('exit', () => {
        this.#lanes.delete(lane);
        for (const { checks, resolve } of lane.jobs.splice(0)) resolve(runChecks(checks));
      });
  }
}

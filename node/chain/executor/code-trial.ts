// Tries new code in a worker thread, where an endless loop or a memory hog can be stopped.
// The runtime that asks is synchronous, so this thread waits.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { workerPath } from '../../support/assets.ts';
import { ExecutionError } from './types.ts';

/** The code gets this long by the clock, and on a busy machine this much processor time too. */
export const TRIAL_DEADLINE_MS = 2000;
export const TRIAL_HEAP_MEGABYTES = 256;
/** Starting the worker is the node's own work, and does not count against the code. */
const START_DEADLINE_MS = 30_000;
const EXTENSION_MS = 500;
/** A process that uses less than this in one extension has no worker running. */
const IDLE_CPU_MS = 1;

export const STAGES = { starting: 0, trying: 1, done: 2 } as const;

export interface TrialRequest {
  readonly code: Uint8Array;
  readonly stage: Int32Array;
  readonly port: MessagePort;
}

export type TrialResult = { readonly version: Uint8Array } | { readonly refusal: string };

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function waitForTrial(stage: Int32Array): void {
  const start = cpuMs();
  let last = start;
  for (
    let ms = TRIAL_DEADLINE_MS;
    Atomics.wait(stage, 0, STAGES.trying, ms) === 'timed-out';
    ms = EXTENSION_MS
  ) {
    const now = cpuMs();
    if (now - start >= TRIAL_DEADLINE_MS || now - last < IDLE_CPU_MS) return;
    last = now;
  }
}

/** Gives nothing if the code neither loaded nor failed in time. */
export function tryInWorker(code: Uint8Array): TrialResult | undefined {
  const { port1, port2 } = new MessageChannel();
  const stage = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(workerPath('code-trial'), {
    workerData: { code, stage, port: port2 } satisfies TrialRequest,
    transferList: [port2],
    env: {},
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: TRIAL_HEAP_MEGABYTES },
  });
  // A worker that dies never reaches the last stage, which says all that is needed.
  worker.on('error', () => {});
  try {
    if (Atomics.wait(stage, 0, STAGES.starting, START_DEADLINE_MS) === 'timed-out') {
      throw new ExecutionError('HostFailed', 'The worker that tries new code did not start');
    }
    waitForTrial(stage);
    return receiveMessageOnPort(port1)?.message;
  } finally {
    port1.close();
    void worker.terminate();
  }
}

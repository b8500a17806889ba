// Tries new code in a worker thread, where an endless loop or a memory hog can be stopped.
// The runtime that asks is synchronous, so this thread waits.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { workerPath } from '../../support/assets.ts';
import { waitUncounted } from './guard/guard.ts';
import { ExecutionError } from './types.ts';

export interface TrialLimits {
  /** The code gets this long by the clock, and on a busy machine this much processor time too. */
  readonly ms: number;
  /** Of heap. With its buffers, the process may grow by twice as much. */
  readonly megabytes: number;
}

export const USUAL_TRIAL: TrialLimits = { ms: 2000, megabytes: 256 };
/** For code that a block's author was able to load. */
export const PATIENT_TRIAL: TrialLimits = { ms: 30_000, megabytes: 1024 };

/** Starting the worker is the node's own work, and does not count against the code. */
const START_DEADLINE_MS = 30_000;
const LOOK_MS = 50;
const EXTENSION_MS = 500;
/** A process that uses less than this in one extension has no worker running. A dead one does not say so. */
const IDLE_CPU_MS = 20;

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

function waitForTrial(stage: Int32Array, { ms, megabytes }: TrialLimits): void {
  const mostMemory = process.memoryUsage.rss() + 2 * megabytes * 2 ** 20;
  const start = cpuMs();
  let [last, deadline] = [start, performance.now() + ms];
  while (!waitUncounted(stage, 0, STAGES.trying, LOOK_MS) && process.memoryUsage.rss() <= mostMemory) {
    if (performance.now() < deadline) continue;
    const now = cpuMs();
    if (now - start >= ms || now - last < IDLE_CPU_MS) return;
    [last, deadline] = [now, performance.now() + EXTENSION_MS];
  }
}

/** Gives nothing if the code ran out of time, memory or stack, as it may not on another machine. */
export function tryInWorker(code: Uint8Array, limits: TrialLimits): TrialResult | undefined {
  const { port1, port2 } = new MessageChannel();
  const stage = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(workerPath('code-trial'), {
    workerData: { code, stage, port: port2 } satisfies TrialRequest,
    transferList: [port2],
    env: {},
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: limits.megabytes },
  });
  // A worker that dies never reaches the last stage, which says all that is needed.
  worker.on('error', () => {});
  try {
    if (!waitUncounted(stage, 0, STAGES.starting, START_DEADLINE_MS)) {
      throw new ExecutionError('HostFailed', 'The worker that tries new code did not start');
    }
    waitForTrial(stage, limits);
    return receiveMessageOnPort(port1)?.message;
  } finally {
    port1.close();
    void worker.terminate();
  }
}

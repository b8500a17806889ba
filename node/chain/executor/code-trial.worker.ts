import { setImmediate as nextTurn } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import { RuntimeVersion } from '../../../primitives/block/index.ts';
import { STAGES, type TrialRequest, type TrialResult } from './code-trial.ts';
import { lockDownRealm } from './js/lockdown.ts';
import { loadNewRuntime } from './load.ts';
import { ExecutionError, isOverrun } from './types.ts';

const { code, stage, port }: TrialRequest = workerData;

function reach(next: number): void {
  Atomics.store(stage, 0, next);
  Atomics.notify(stage, 0);
}

function attempt(): TrialResult | undefined {
  try {
    return { version: RuntimeVersion.encode(loadNewRuntime(code).version) };
  } catch (error) {
    if (isOverrun(error)) return undefined;
    if (error instanceof ExecutionError) return { refusal: error.message };
    throw error;
  }
}

lockDownRealm();
reach(STAGES.trying);
let result = attempt();
process.on('unhandledRejection', () => {
  result = { refusal: 'The runtime leaves a rejected promise behind' };
});
// Whatever promises the code has queued run here, under the deadline, and not first in the node.
await nextTurn();
port.postMessage(result);
reach(STAGES.done);

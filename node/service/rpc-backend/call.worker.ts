import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../../primitives/errors.ts';
import { Executor } from '../../chain/executor/executor.ts';
import { Overlay } from '../../chain/state/overlay.ts';
import type { ExecutionState } from '../../chain/state/types.ts';
import { configureLogs } from '../../support/log.ts';
import type { CallRequest, CallWorkerData, FromWorker, Question } from './call-messages.ts';

const { answers, answered }: CallWorkerData = workerData;
const executor = new Executor();
// What a runtime logs while it tries out a client's block or transaction never happened.
configureLogs({ filters: ['off'] });

function tell(message: FromWorker): void {
  parentPort?.postMessage(message);
}

function ask<Answer>(question: Question): Answer {
  Atomics.store(answered, 0, 0);
  tell(question);
  while (Atomics.load(answered, 0) === 0) Atomics.wait(answered, 0, 0);
  return receiveMessageOnPort(answers)?.message;
}

function remoteState(codeHash: Uint8Array | undefined): ExecutionState {
  const known = new Map<string, Uint8Array | undefined>();
  return {
    read(key) {
      if (!known.has(key)) known.set(key, ask({ type: 'read', key }));
      return known.get(key);
    },
    keyAfter: (key) => ask({ type: 'keyAfter', key }),
    rootAfter: (...args) => ask({ type: 'rootAfter', args }),
    codeHash: () => codeHash,
  };
}

parentPort?.on('message', ({ name, input, within, codeHash }: CallRequest) => {
  try {
    const state = remoteState(codeHash);
    const [runtime, overlay] = [executor.runtimeOf(state), new Overlay(state)];
    if (within) runtime.call(overlay, 'Core_initialize_block', within);
    tell({ type: 'output', output: runtime.call(overlay, name, input) });
  } catch (error) {
    tell({ type: 'failure', message: messageOf(error) });
  }
});

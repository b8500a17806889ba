// What the node and its call worker say to each other.
import type { MessagePort } from 'node:worker_threads';
import type { ExecutionState } from '../../chain/state/types.ts';

export interface CallWorkerData {
  /** Carries the node's answers, which the worker takes synchronously. */
  readonly answers: MessagePort;
  /** Set to 1 once an answer is there. */
  readonly answered: Int32Array;
}

export interface CallRequest {
  readonly name: string;
  readonly input: Uint8Array;
  /** The header of a block that is begun before the call. */
  readonly within: Uint8Array | undefined;
  readonly codeHash: Uint8Array | undefined;
}

export type Question =
  | { readonly type: 'read' | 'keyAfter'; readonly key: string }
  | { readonly type: 'rootAfter'; readonly args: Parameters<ExecutionState['rootAfter']> };

export type FromWorker =
  | Question
  | { readonly type: 'output'; readonly output: Uint8Array }
  | { readonly type: 'failure'; readonly message: string };

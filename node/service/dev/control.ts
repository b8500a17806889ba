// What a control works with, and how it seals block after block while RPC goes on answering.
import type { Caller, Method } from '../../../rpc/method.ts';
import type { Shape, Values } from '../../../rpc/params.ts';
import { logger } from '../../support/log.ts';
import { controlError } from './errors.ts';
import type { Sealer } from './sealer.ts';

const log = logger('dev');

const SLICE_MS = 10;
const PROGRESS_MS = 2000;

export type Awaitable<T> = T | Promise<T>;

export interface ControlContext {
  readonly sealer: Sealer;
  readonly caller: Caller;
  stopping(): boolean;
  /** A promise while a subscriber is behind. */
  catchUp(): Promise<void> | undefined;
}

/** Declares an unsafe method that takes its turn among the controls. */
export type Control = <S extends Shape>(
  params: S,
  run: (args: Values<S>, context: ControlContext) => unknown,
) => Method;

/** Repeats `step` until `done`. Gives up if the caller leaves or the node stops; what is sealed stays. */
export async function repeat(
  { sealer, caller, stopping, catchUp }: ControlContext,
  work: { done(): boolean; step(): unknown; progress(): string },
): Promise<void> {
  const { chain } = sealer.node;
  let pauseAt = performance.now() + SLICE_MS;
  let reportAt = performance.now() + PROGRESS_MS;
  while (!work.done()) {
    if (performance.now() >= pauseAt) {
      await chain.breathe();
      await catchUp();
      if (caller.closed || stopping()) {
        const why = stopping() ? 'the node is stopping' : 'its caller has left';
        log.info(`A control ends at #${chain.best.number}, as ${why}`);
        throw controlError(`Stopped at block #${chain.best.number}: ${why}`);
      }
      pauseAt = performance.now() + SLICE_MS;
      if (pauseAt >= reportAt) {
        reportAt = pauseAt + PROGRESS_MS;
        log.info(work.progress());
      }
    }
    await work.step();
  }
}

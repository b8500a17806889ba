import type { DispatchResult } from '../../primitives/block/index.ts';
import type { DispatchInfo, RuntimeCall } from './call.ts';
import { context, transactional } from './context.ts';
import { dispatchErrors, ensure, Failure, isExhaustion, type PostInfo } from './failure.ts';
import { palletLog } from './log.ts';
import type { Origin } from './origin.ts';

export interface DispatchOutcome {
  readonly failure: Failure | undefined;
  /** The same, in the form that events carry. */
  readonly result: DispatchResult;
  /** What the call used, which is never more than it declared. */
  readonly weight: bigint;
  readonly paysFee: boolean;
}

export function dispatchInfo(call: RuntimeCall): DispatchInfo {
  return context().runtime.callOf(call).info(call.args);
}

function asFailure(call: RuntimeCall, error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (context().strict || isExhaustion(error)) throw error;
  palletLog(call.pallet).error(`${call.pallet}.${call.name} threw, and fails with Other:`, error);
  return dispatchErrors.Other;
}

/** Runs a call in a storage transaction of its own. A failure undoes the call and is returned, not thrown. */
export function dispatch(call: RuntimeCall, origin: Origin, info = dispatchInfo(call)): DispatchOutcome {
  const { runtime } = context();
  let failure: Failure | undefined;
  let post: PostInfo | undefined;
  try {
    if (origin.filter && origin.type !== 'Root') ensure(origin.filter(call), runtime.core.callFiltered);
    post = transactional(() => runtime.callOf(call).run(origin, call.args)) ?? undefined;
  } catch (error) {
    failure = asFailure(call, error);
    post = failure.post;
  }
  const used = post?.actualWeight ?? info.weight;
  return {
    failure,
    result: failure ? { ok: false, error: failure.toDispatchError() } : { ok: true, value: null },
    weight: used >= 0n && used < info.weight ? used : info.weight,
    paysFee: info.paysFee && post?.paysFee !== false,
  };
}

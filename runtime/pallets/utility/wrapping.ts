import { type DispatchInfo, dispatchInfo, type RuntimeCall } from '../../frame/index.ts';

/** The weight and class of a call that makes another. */
export function wrapping(call: RuntimeCall, overhead: bigint): Omit<DispatchInfo, 'paysFee'> {
  const inner = dispatchInfo(call);
  return { weight: inner.weight + overhead, class: inner.class };
}

// Calls made of calls. Each inner call runs with the outer origin, and so under a proxy's filter too.
import { keyBytes } from '../../../primitives/bytes.ts';
import {
  type AccountId,
  call,
  concatBytes,
  constant,
  DispatchError,
  type DispatchInfo,
  DispatchResult,
  declarePallet,
  dispatch,
  dispatchErrors,
  dispatchInfo,
  ensure,
  ensureRoot,
  ensureSigned,
  type Failure,
  hashing,
  type Origin,
  OriginCaller,
  ROOT,
  RuntimeCall,
  scale,
  signed,
  Weight,
  withFilter,
} from '../../frame/index.ts';
import { System } from '../system/index.ts';
import { weights } from './weights.ts';
import { wrapping } from './wrapping.ts';

const { events, errors, constants, implement } = declarePallet('Utility', {
  docs: 'Batches, and calls under a derived account or another origin.',
  constants: {
    batchedCallsLimit: constant(scale.u32, 10_922, 'The most calls in one batch.', {
      name: 'batched_calls_limit',
    }),
  },
  events: {
    BatchInterrupted: {
      docs: 'A batch stopped at this call. Those before it stand.',
      fields: { index: scale.u32, error: DispatchError },
    },
    BatchCompleted: { docs: 'Every call of a batch succeeded.' },
    BatchCompletedWithErrors: { docs: 'A forced batch reached its end, and some of its calls failed.' },
    ItemCompleted: { docs: 'One call of a batch succeeded.' },
    ItemFailed: { docs: 'One call of a forced batch failed.', fields: { error: DispatchError } },
    DispatchedAs: {
      docs: 'A call ran under another origin, with this result.',
      fields: { result: DispatchResult },
    },
    IfElseMainSuccess: { docs: 'The first call of an `if_else` succeeded, so the second did not run.' },
    IfElseFallbackCalled: {
      docs: 'The first call of an `if_else` failed with this error, and the second succeeded.',
      fields: { mainError: DispatchError },
    },
  },
  errors: { TooManyCalls: 'The batch has more than `batched_calls_limit` calls.' },
});

/** Weighing is unpaid, so it stops once a batch would fill this many blocks. */
const HOPELESS_BLOCKS = 4n;

const batchArgs = { calls: scale.vec(RuntimeCall) };
const dispatchAsArgs = { asOrigin: OriginCaller, call: RuntimeCall };

type BatchInfo = Omit<DispatchInfo, 'paysFee'>;

// Each level of a nesting weighs all that is below it as it runs. Without this, a wide batch at the bottom
// of a deep one would cost hundreds of times what it pays. An entry lasts as long as its arguments.
const weighed = new WeakMap<object, BatchInfo>();

function weighTogether(args: object, calls: readonly RuntimeCall[]): BatchInfo {
  const known = weighed.get(args);
  if (known) return known;
  const hopeless = HOPELESS_BLOCKS * System.constants.blockWeights.maxBlock.refTime;
  let weight = weights.batch.base;
  let isOperational = true;
  for (const inner of calls) {
    const each = dispatchInfo(inner);
    weight += weights.batch.perItem + each.weight;
    isOperational &&= each.class !== 'Normal';
    if (weight > hopeless) break;
  }
  const info: BatchInfo = { weight, class: isOperational ? 'Operational' : 'Normal' };
  weighed.set(args, info);
  return info;
}

const weighBatch = (args: { calls: readonly RuntimeCall[] }) => weighTogether(args, args.calls);

/** `onFailure` is given the weight used so far, and says whether the batch goes on. */
function runBatch(
  origin: Origin,
  calls: readonly RuntimeCall[],
  onFailure: (failure: Failure, index: number, used: bigint) => 'stop' | 'continue',
) {
  ensure(origin.type !== 'None', dispatchErrors.BadOrigin);
  ensure(calls.length <= constants.batchedCallsLimit, errors.TooManyCalls);
  let actualWeight = weights.batch.base;
  let hasFailed = false;
  for (const [index, inner] of calls.entries()) {
    const { failure, weight } = dispatch(inner, origin);
    actualWeight += weights.batch.perItem + weight;
    if (!failure) events.ItemCompleted();
    else if (onFailure(failure, index, actualWeight) === 'stop') return { actualWeight };
    else hasFailed = true;
  }
  if (hasFailed) events.BatchCompletedWithErrors();
  else events.BatchCompleted();
  return { actualWeight };
}

/** Fails as the call does, but keeps its own weight and fee. */
function runOrFail(call: RuntimeCall, origin: Origin): void {
  const { failure } = dispatch(call, origin);
  if (failure) throw failure.with({});
}

const isNotBatchAll = ({ pallet, name }: RuntimeCall) => pallet !== 'Utility' || name !== 'batchAll';

function derivativeOf(who: AccountId, index: number): AccountId {
  return hashing.blake2_256(concatBytes(keyBytes('modlpy/utilisuba'), who, scale.u16.encode(index)));
}

export const Utility = implement({
  calls: {
    batch: call({
      index: 0,
      docs: 'Runs calls in order until one fails. It succeeds either way: look for `BatchInterrupted`.',
      args: batchArgs,
      weight: weighBatch,
      run: (origin, { calls }) =>
        runBatch(origin, calls, (failure, index) => {
          events.BatchInterrupted({ index, error: failure.toDispatchError() });
          return 'stop';
        }),
    }),
    asDerivative: call({
      index: 1,
      docs: "Runs a call as one of the sender's numbered sub-accounts, which have no keys of their own.",
      args: { index: scale.u16, call: RuntimeCall },
      weight: ({ call }) => wrapping(call, weights.asDerivative.base),
      run(origin, { index, call }) {
        const { failure, weight } = dispatch(
          call,
          signed(derivativeOf(ensureSigned(origin), index), origin.filter),
        );
        const used = { actualWeight: weights.asDerivative.base + weight };
        if (failure) throw failure.with(used);
        return used;
      },
    }),
    batchAll: call({
      index: 2,
      docs: 'Runs calls in order, and undoes them all if one fails. It may not hold another `batch_all`.',
      args: batchArgs,
      weight: weighBatch,
      run: (origin, { calls }) =>
        runBatch(withFilter(origin, isNotBatchAll), calls, (failure, _, actualWeight) => {
          throw failure.with({ actualWeight });
        }),
    }),
    dispatchAs: call({
      index: 3,
      docs: 'Root runs a call under any origin. Its result is in `DispatchedAs`.',
      args: dispatchAsArgs,
      weight: ({ call }) => wrapping(call, weights.dispatchAs.base),
      run(origin, { asOrigin, call }) {
        ensureRoot(origin);
        events.DispatchedAs({ result: dispatch(call, asOrigin).result });
      },
    }),
    forceBatch: call({
      index: 4,
      docs: 'Runs every call, whichever of them fail.',
      args: batchArgs,
      weight: weighBatch,
      run: (origin, { calls }) =>
        runBatch(origin, calls, (failure) => {
          events.ItemFailed({ error: failure.toDispatchError() });
          return 'continue';
        }),
    }),
    withWeight: call({
      index: 5,
      docs: 'Root runs a call, and counts the given weight for it. It fails if that call does.',
      args: { call: RuntimeCall, weight: Weight },
      // Not the inner call's class: finding that would let anyone have a huge batch weighed at no cost.
      class: 'Operational',
      weight: ({ weight }) => weight.refTime,
      run(origin, { call }) {
        ensureRoot(origin);
        runOrFail(call, ROOT);
      },
    }),
    ifElse: call({
      index: 6,
      docs: 'Runs `main`, and `fallback` only if that fails. If both fail, so does this, with the second error.',
      args: { main: RuntimeCall, fallback: RuntimeCall },
      weight: (args) => weighTogether(args, [args.main, args.fallback]),
      run(origin, { main, fallback }) {
        ensure(origin.type !== 'None', dispatchErrors.BadOrigin);
        const first = dispatch(main, origin);
        const soFar = weights.batch.base + weights.batch.perItem + first.weight;
        if (!first.failure) {
          events.IfElseMainSuccess();
          return { actualWeight: soFar };
        }
        const { failure, weight } = dispatch(fallback, origin);
        const used = { actualWeight: soFar + weights.batch.perItem + weight };
        if (failure) throw failure.with(used);
        events.IfElseFallbackCalled({ mainError: first.failure.toDispatchError() });
        return used;
      },
    }),
    dispatchAsFallible: call({
      index: 7,
      docs: 'As `dispatch_as`, but fails if the call does.',
      args: dispatchAsArgs,
      weight: ({ call }) => wrapping(call, weights.dispatchAs.base),
      run(origin, { asOrigin, call }) {
        ensureRoot(origin);
        runOrFail(call, asOrigin);
        events.DispatchedAs({ result: { ok: true, value: null } });
      },
    }),
  },
});

import {
  AccountId,
  call,
  dispatch,
  ensureSigned,
  Failure,
  hashing,
  type PostInfo,
  type RuntimeCall,
  scale,
  signed,
  Weight,
} from '../../frame/index.ts';
import { bytesOf, HashedCall } from '../utility/hashed-call.ts';
import { wrapping } from '../utility/wrapping.ts';
import { sharedAccount } from './account.ts';
import { approve, cancel, now, reprice, requestOf } from './operations.ts';
import { CallHash, events, Timepoint } from './pallet.ts';
import { weights } from './weights.ts';

const otherSignatories = scale.vec(AccountId);
const account = { threshold: scale.u16, otherSignatories };
const approving = { ...account, maybeTimepoint: scale.option(Timepoint) };

/** What a call costs, less the call that it may run. */
function ownWeight(args: { otherSignatories: AccountId[]; call?: RuntimeCall }): bigint {
  const { base, perItem, perByte } = weights.operate;
  const hashed = args.call ? bytesOf(args.call).length : 0;
  return base + perItem * BigInt(args.otherSignatories.length) + perByte * BigInt(hashed);
}

/** Charges `own` and the weight that `step` gives, whatever was declared. A failure ran no call. */
function charging(own: bigint, step: () => bigint): PostInfo {
  try {
    return { actualWeight: own + step() };
  } catch (error) {
    throw error instanceof Failure ? error.with({ actualWeight: own }) : error;
  }
}

const hashOf = (call: RuntimeCall) => hashing.blake2_256(bytesOf(call));

export const calls = {
  asMultiThreshold_1: call({
    index: 0,
    docs: 'Runs a call at once, as an account that any one signatory may use. It fails if that call does.',
    args: { otherSignatories, call: HashedCall },
    weight: (args) => wrapping(args.call, ownWeight(args)),
    run(origin, args) {
      const approving = ensureSigned(origin);
      const multisig = sharedAccount(approving, args.otherSignatories, 1);
      const { failure, result, weight } = dispatch(args.call, signed(multisig));
      const used = { actualWeight: ownWeight(args) + weight };
      if (failure) throw failure.with(used);
      events.MultisigExecuted({ approving, timepoint: now(), multisig, callHash: hashOf(args.call), result });
      return used;
    },
  }),
  asMulti: call({
    index: 1,
    docs: 'Approves a call, and runs it once `threshold` have. This succeeds even if that call fails: see `MultisigExecuted`.',
    args: { ...approving, call: HashedCall, maxWeight: Weight },
    weight: (args) => ownWeight(args) + args.maxWeight.refTime,
    run: (origin, args) =>
      charging(ownWeight(args), () => {
        const offered = { call: args.call, maxWeight: args.maxWeight.refTime };
        return approve(requestOf(origin, args, hashOf(args.call)), args.maybeTimepoint, offered);
      }),
  }),
  approveAsMulti: call({
    index: 2,
    docs: 'Approves a call by its hash. It runs only when a signatory brings it with `as_multi`.',
    args: { ...approving, callHash: CallHash, maxWeight: Weight },
    weight: (args) => ownWeight(args) + args.maxWeight.refTime,
    run: (origin, args) =>
      charging(ownWeight(args), () => approve(requestOf(origin, args, args.callHash), args.maybeTimepoint)),
  }),
  cancelAsMulti: call({
    index: 3,
    docs: 'Whoever opened an operation drops it, and gets the deposit back.',
    args: { ...account, timepoint: Timepoint, callHash: CallHash },
    weight: ownWeight,
    run: (origin, args) => cancel(requestOf(origin, args, args.callHash), args.timepoint),
  }),
  pokeDeposit: call({
    index: 4,
    docs: "Whoever opened an operation brings its deposit to today's price. Free if that changes it.",
    args: { ...account, callHash: CallHash },
    weight: ownWeight,
    run: (origin, args) => ({ paysFee: !reprice(requestOf(origin, args, args.callHash)) }),
  }),
};

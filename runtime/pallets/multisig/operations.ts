// An operation gathers approvals for the hash of one call. The first opens it and pays its deposit; the rest
// must name its timepoint, so that they cannot count towards a later operation for the same call. The call
// itself is not stored: it runs when a signatory brings it and the approvals suffice.
import {
  type AccountId,
  bytesEqual,
  compareBytes,
  dispatch,
  dispatchInfo,
  ensure,
  ensureSigned,
  type Origin,
  type RuntimeCall,
  signed,
} from '../../frame/index.ts';
import { changeDeposit } from '../deposits.ts';
import { blockNumber, extrinsicIndex } from '../system/index.ts';
import { sharedAccount } from './account.ts';
import {
  type CallHash,
  constants,
  errors,
  events,
  needs,
  type Operation,
  storage,
  type Timepoint,
} from './pallet.ts';

/** A signatory, and the operation that it speaks of. */
export interface Request {
  readonly who: AccountId;
  readonly multisig: AccountId;
  readonly threshold: number;
  readonly callHash: CallHash;
}

export const now = (): Timepoint => ({ height: blockNumber(), index: extrinsicIndex() ?? 0 });

const price = (threshold: number) => constants.depositBase + constants.depositFactor * BigInt(threshold);

export function requestOf(
  origin: Origin,
  { threshold, otherSignatories }: { threshold: number; otherSignatories: AccountId[] },
  callHash: CallHash,
): Request {
  const who = ensureSigned(origin);
  ensure(threshold >= 2, errors.MinimumThreshold);
  return { who, multisig: sharedAccount(who, otherSignatories, threshold), threshold, callHash };
}

function ensureOpenedAt({ when }: Operation, { height, index }: Timepoint): void {
  ensure(when.height === height && when.index === index, errors.WrongTimepoint);
}

function open({ who, multisig, threshold, callHash }: Request): void {
  const deposit = price(threshold);
  needs.currency.reserve(who, deposit);
  storage.multisigs.insert([multisig, callHash], { when: now(), deposit, depositor: who, approvals: [who] });
  events.NewMultisig({ approving: who, multisig, callHash });
}

function close({ multisig, callHash }: Request, { depositor, deposit }: Operation): void {
  storage.multisigs.remove([multisig, callHash]);
  needs.currency.unreserve(depositor, deposit);
}

/** Runs `offered` if the approvals then suffice. Gives the weight that it used. */
export function approve(
  request: Request,
  timepoint: Timepoint | undefined,
  offered?: { call: RuntimeCall; maxWeight: bigint },
): bigint {
  const { who, multisig, threshold, callHash } = request;
  const operation = storage.multisigs.get([multisig, callHash]);
  if (!operation) {
    ensure(!timepoint, errors.UnexpectedTimepoint);
    open(request);
    return 0n;
  }
  ensure(timepoint, errors.NoTimepoint);
  ensureOpenedAt(operation, timepoint);
  const earlier = operation.approvals;
  const isNew = earlier.length < threshold && !earlier.some((each) => bytesEqual(each, who));
  const approvals = isNew ? [...earlier, who].sort(compareBytes) : earlier;
  const approval = { approving: who, timepoint, multisig, callHash };

  if (!offered || approvals.length < threshold) {
    ensure(isNew, errors.AlreadyApproved);
    storage.multisigs.insert([multisig, callHash], { ...operation, approvals });
    events.MultisigApproval(approval);
    return 0n;
  }
  const info = dispatchInfo(offered.call);
  ensure(info.weight <= offered.maxWeight, errors.MaxWeightTooLow);
  // Closed first, so that the call cannot spend these approvals again.
  close(request, operation);
  const { result, weight } = dispatch(offered.call, signed(multisig), info);
  events.MultisigExecuted({ ...approval, result });
  return weight;
}

export function cancel(request: Request, timepoint: Timepoint): void {
  const { who, multisig, callHash } = request;
  const operation = storage.multisigs.get([multisig, callHash]);
  ensure(operation, errors.NotFound);
  ensureOpenedAt(operation, timepoint);
  ensure(bytesEqual(operation.depositor, who), errors.NotOwner);
  close(request, operation);
  events.MultisigCancelled({ cancelling: who, timepoint, multisig, callHash });
}

/** Gives false if the deposit was right already. */
export function reprice({ who, multisig, threshold, callHash }: Request): boolean {
  const operation = storage.multisigs.get([multisig, callHash]);
  ensure(operation, errors.NotFound);
  ensure(bytesEqual(operation.depositor, who), errors.NotOwner);
  const [oldDeposit, newDeposit] = [operation.deposit, price(threshold)];
  if (newDeposit === oldDeposit) return false;
  changeDeposit(needs.currency, who, oldDeposit, newDeposit);
  storage.multisigs.insert([multisig, callHash], { ...operation, deposit: newDeposit });
  events.DepositPoked({ who, callHash, oldDeposit, newDeposit });
  return true;
}

// fee = base + length + multiplier * weight. The whole is taken before the call, and what the call did not
// use is returned after it.
import { max, min, U64, U128 } from '../../../primitives/arithmetic/unsigned.ts';
import {
  Balance,
  CompactBalance,
  type DispatchInfo,
  refuseTransaction,
  scale,
  signedExtension,
  type Transaction,
} from '../../frame/index.ts';
import { System } from '../system/index.ts';
import { constants, events, MULTIPLIER_ONE, needs, storage } from './pallet.ts';

export type InclusionFee = scale.Infer<typeof InclusionFee>;
export const InclusionFee = scale.named(
  'pallet_transaction_payment::types::InclusionFee',
  scale.struct({ baseFee: Balance, lenFee: Balance, adjustedWeightFee: Balance }),
  { Balance },
);

const clamped = (fee: bigint) => min(fee, U128.max);

export function weightToFee(weight: bigint): bigint {
  return clamped(min(weight, System.constants.blockWeights.maxBlock.refTime) * constants.weightFee);
}

export function lengthToFee(length: number): bigint {
  return clamped(BigInt(length) * constants.byteFee);
}

/** Undefined for a call that is free. */
export function inclusionFee(info: Omit<DispatchInfo, 'class'>, length: number): InclusionFee | undefined {
  if (!info.paysFee) return undefined;
  return {
    baseFee: weightToFee(System.constants.blockWeights.perClass.normal.baseExtrinsic.refTime),
    lenFee: lengthToFee(length),
    adjustedWeightFee: clamped((weightToFee(info.weight) * storage.nextFeeMultiplier.get()) / MULTIPLIER_ONE),
  };
}

export function totalOf(fee: InclusionFee | undefined): bigint {
  return fee ? clamped(fee.baseFee + fee.lenFee + fee.adjustedWeightFee) : 0n;
}

/** What a block full of such transactions would tip, so that a small one outranks a large one of equal tip. */
function priorityOf({ info, length }: Transaction, tip: bigint, cost: bigint): bigint {
  const { blockWeights, blockLength } = System.constants;
  const operational = info.class === 'Operational';
  const byWeight = blockWeights.maxBlock.refTime / max(info.weight, 1n);
  const byLength = BigInt(blockLength.max[operational ? 'operational' : 'normal']) / BigInt(length);
  const boost = operational ? cost * BigInt(constants.operationalFeeMultiplier) : 0n;
  return min((tip + 1n + boost) * max(min(byWeight, byLength), 1n), U64.max);
}

export const chargeTransactionPayment = signedExtension({
  name: 'ChargeTransactionPayment',
  extra: scale.named('pallet_transaction_payment::ChargeTransactionPayment', CompactBalance),

  validate(transaction, tip) {
    const { who, info, length, inBlock } = transaction;
    const fee = totalOf(inclusionFee(info, length));
    const available = needs.currency.spendableOnFees(who);
    if (fee + tip > available) {
      refuseTransaction(
        'Payment',
        `its fee is ${fee} and its tip ${tip}, but the account has ${available} above its locks and the existential deposit`,
      );
    }
    return inBlock ? undefined : { priority: priorityOf(transaction, tip, fee + tip) };
  },

  prepare({ who, info, length }, tip) {
    const fee = totalOf(inclusionFee(info, length));
    if (fee + tip > 0n) needs.currency.withdrawFee(who, fee + tip);
    return { fee, tip };
  },

  settle({ who, info, length }, { fee, tip }, outcome) {
    const { currency } = needs;
    const asDeclared = outcome.weight === info.weight && outcome.paysFee === info.paysFee;
    const due = asDeclared ? fee : min(fee, totalOf(inclusionFee(outcome, length)));
    let unclaimed = fee + tip;
    if (due < fee && currency.creditFromFee(who, fee - due)) unclaimed -= fee - due;
    const author = tip > 0n ? needs.authorship?.author() : undefined;
    if (author && currency.creditFromFee(author, tip)) unclaimed -= tip;
    if (unclaimed > 0n) currency.burnFromFee(unclaimed);
    events.TransactionFeePaid({ who, actualFee: due + tip, tip });
  },
});

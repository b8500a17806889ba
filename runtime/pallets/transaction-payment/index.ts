import { min, U64 } from '../../../primitives/arithmetic/unsigned.ts';
import { DispatchClass } from '../../../primitives/block/index.ts';
import {
  apiMethod,
  Balance,
  dispatchInfo,
  genesis,
  runtimeApi,
  scale,
  UncheckedExtrinsic,
  Weight,
} from '../../frame/index.ts';
import { InclusionFee, inclusionFee, lengthToFee, totalOf, weightToFee } from './fees.ts';
import { implement, storage } from './pallet.ts';

export { chargeTransactionPayment } from './fees.ts';

const RuntimeDispatchInfo = scale.named(
  'pallet_transaction_payment::types::RuntimeDispatchInfo',
  scale.struct({ weight: Weight, class: DispatchClass, partialFee: Balance }),
  { Balance, Weight },
);

const FeeDetails = scale.named(
  'pallet_transaction_payment::types::FeeDetails',
  scale.struct({ inclusionFee: scale.option(InclusionFee), tip: Balance }),
  { Balance },
);

const extrinsicAndLength = { uxt: UncheckedExtrinsic, len: scale.u32 };

function feeOf({ signed, call }: UncheckedExtrinsic, length: number): InclusionFee | undefined {
  return signed && inclusionFee(dispatchInfo(call), length);
}

export const TransactionPayment = implement({
  genesis: genesis({ fields: { multiplier: storage.nextFeeMultiplier } }),
  apis: [
    runtimeApi('TransactionPaymentApi', 4, {
      queryInfo: apiMethod({
        docs: "An extrinsic's weight, class and fee without the tip. Its signature is not checked.",
        args: extrinsicAndLength,
        returns: RuntimeDispatchInfo,
        run({ uxt, len }) {
          const info = dispatchInfo(uxt.call);
          const weight = { refTime: min(info.weight, U64.max), proofSize: 0n };
          return { weight, class: info.class, partialFee: totalOf(feeOf(uxt, len)) };
        },
      }),
      queryFeeDetails: apiMethod({
        docs: "The parts of an extrinsic's fee.",
        args: extrinsicAndLength,
        returns: FeeDetails,
        run: ({ uxt, len }) => ({ inclusionFee: feeOf(uxt, len), tip: 0n }),
      }),
      queryWeightToFee: apiMethod({
        docs: 'The fee for a weight, before the multiplier.',
        args: { weight: Weight },
        returns: Balance,
        run: ({ weight }) => weightToFee(weight.refTime),
      }),
      queryLengthToFee: apiMethod({
        docs: 'The fee for that many bytes.',
        args: { length: scale.u32 },
        returns: Balance,
        run: ({ length }) => lengthToFee(length),
      }),
    }),
  ],
});

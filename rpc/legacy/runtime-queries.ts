// The methods that are a runtime call with its answer decoded: nonces, dry runs and fees.
import { DispatchClass, OpaqueExtrinsic, Weight } from '../../primitives/block/index.ts';
import { concatBytes } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { Backend } from '../backend.ts';
import { quantity } from '../json.ts';
import { type MethodGroup, method } from '../method.ts';
import { andThen } from '../pacer.ts';
import * as p from '../params.ts';
import { failingAs } from './client-error.ts';

const RUNTIME_ERROR = 1;
const DECODE_ERROR = 2;

const DispatchInfo = scale.struct({ weight: Weight, class: DispatchClass, partialFee: scale.u128 });
const FeeDetails = scale.struct({
  inclusionFee: scale.option(
    scale.struct({ baseFee: scale.u128, lenFee: scale.u128, adjustedWeightFee: scale.u128 }),
  ),
  tip: scale.u128,
});

function dispatchInfoJson(output: Uint8Array) {
  const info = DispatchInfo.decode(output);
  return {
    weight: { ref_time: Number(info.weight.refTime), proof_size: Number(info.weight.proofSize) },
    class: info.class.toLowerCase(),
    partialFee: info.partialFee.toString(),
  };
}

function feeDetailsJson(output: Uint8Array) {
  const fee = FeeDetails.decode(output).inclusionFee;
  const parts = fee && Object.entries(fee).map(([name, amount]) => [name, quantity(amount)]);
  return { inclusionFee: parts ? Object.fromEntries(parts) : null };
}

export function runtimeQueryMethods({ chain, pool, call }: Backend): MethodGroup {
  const params = { extrinsic: p.bytes, at: p.optional(p.hash) };

  function query(what: string, name: string, toJson: (output: Uint8Array) => unknown, withLength: boolean) {
    return ({ extrinsic, at = chain.best.hash }: p.Values<typeof params>) => {
      const prefix = `Unable to ${what}: `;
      failingAs(DECODE_ERROR, prefix, () => OpaqueExtrinsic.decode(extrinsic));
      const input = withLength ? concatBytes(extrinsic, scale.u32.encode(extrinsic.length)) : extrinsic;
      return failingAs(RUNTIME_ERROR, prefix, () => andThen(call(at, name, input), toJson));
    };
  }

  return {
    system_accountNextIndex: method({
      aliases: ['account_nextIndex'],
      params: { account: p.account },
      run: ({ account }) =>
        failingAs(RUNTIME_ERROR, 'Unable to query nonce: ', () => pool.nextNonce(account)),
    }),

    system_dryRun: method({
      aliases: ['system_dryRunAt'],
      unsafe: true,
      params,
      run: query('dry run extrinsic', 'BlockBuilder_apply_extrinsic', toHex, false),
    }),

    payment_queryInfo: method({
      params,
      run: query('query dispatch info', 'TransactionPaymentApi_query_info', dispatchInfoJson, true),
    }),

    payment_queryFeeDetails: method({
      params,
      run: query('query fee details', 'TransactionPaymentApi_query_fee_details', feeDetailsJson, true),
    }),
  };
}

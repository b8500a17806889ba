// The methods that are a runtime call with its answer decoded: nonces, dry runs and fees.
import { DispatchClass, OpaqueExtrinsic, Weight } from '../../primitives/block/index.ts';
import { concatBytes } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import { apiVersion } from '../../primitives/runtime-apis.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { Backend } from '../backend.ts';
import { quantity } from '../json.ts';
import { type MethodGroup, method } from '../method.ts';
import { andThen } from '../pacer.ts';
import * as p from '../params.ts';
import { failingAs } from './client-error.ts';

const RUNTIME_ERROR = 1;
const DECODE_ERROR = 2;

/** Most runtimes' balances have 16 bytes, and some have 8. */
const balanceOf = (bytes: number) => (bytes === 8 ? scale.u64 : scale.u128);

/** Before version 2 of the API, a weight was one number: of four bytes at first, and then of eight. */
function weightJson(reader: scale.Reader, version: number) {
  if (version < 2) return reader.remaining === 4 + 1 + 16 ? reader.u32() : Number(reader.u64());
  const { refTime, proofSize } = Weight.read(reader);
  return { ref_time: Number(refTime), proof_size: Number(proofSize) };
}

function dispatchInfoJson(output: Uint8Array, version: number) {
  const reader = new scale.Reader(output);
  return {
    weight: weightJson(reader, version),
    class: DispatchClass.read(reader).toLowerCase(),
    partialFee: balanceOf(reader.remaining).decode(reader.bytes(reader.remaining)).toString(),
  };
}

function feeDetailsJson(output: Uint8Array) {
  // The three parts of the fee, if there is one, and the tip.
  const Balance = balanceOf((output.length - 1) / (output[0] === 1 ? 4 : 1));
  const Parts = scale.struct({ baseFee: Balance, lenFee: Balance, adjustedWeightFee: Balance });
  const [fee] = scale.tuple(scale.option(Parts), Balance).decode(output);
  const parts = fee && Object.entries(fee).map(([name, amount]) => [name, quantity(amount)]);
  return { inclusionFee: parts ? Object.fromEntries(parts) : null };
}

export function runtimeQueryMethods({ chain, pool, call, dryRun }: Backend): MethodGroup {
  const params = { extrinsic: p.bytes, at: p.optional(p.hash) };

  function query(what: string, ask: (at: Uint8Array, extrinsic: Uint8Array) => unknown) {
    return ({ extrinsic, at = chain.best.hash }: p.Values<typeof params>) => {
      const prefix = `Unable to ${what}: `;
      failingAs(DECODE_ERROR, prefix, () => OpaqueExtrinsic.decode(extrinsic));
      return failingAs(RUNTIME_ERROR, prefix, () => ask(at, extrinsic));
    };
  }

  function feeQuery(what: string, name: string, toJson: (output: Uint8Array, version: number) => unknown) {
    return query(what, (at, extrinsic) => {
      const input = concatBytes(extrinsic, scale.u32.encode(extrinsic.length));
      return andThen(call(at, `TransactionPaymentApi_${name}`, input), (output) =>
        toJson(output, apiVersion(chain.runtimeVersion(at), 'TransactionPaymentApi') ?? 0),
      );
    });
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
      run: query('dry run extrinsic', (at, extrinsic) => dryRun(at, extrinsic).then(toHex)),
    }),

    payment_queryInfo: method({
      params,
      run: feeQuery('query dispatch info', 'query_info', dispatchInfoJson),
    }),

    payment_queryFeeDetails: method({
      params,
      run: feeQuery('query fee details', 'query_fee_details', feeDetailsJson),
    }),
  };
}

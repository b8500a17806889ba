// The runtime refuses a transaction with a bare code. For the log, this finds the figures behind it.
import {
  DispatchClass,
  type ExtrinsicSignature,
  eraBirth,
  type TransactionValidityError,
  Weight,
} from '../../primitives/block/index.ts';
import { concatBytes } from '../../primitives/bytes.ts';
import { shortHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { Chain } from '../chain/types.ts';
import { account } from '../well-known.ts';
import { senderOf, signatureOf } from './sender.ts';
import { errorName } from './types.ts';

const DispatchInfo = scale.struct({ weight: Weight, class: DispatchClass, fee: scale.u128 });

function costOf(chain: Chain, bytes: Uint8Array) {
  const input = concatBytes(bytes, scale.u32.encode(bytes.length));
  return DispatchInfo.decode(chain.call(chain.best.hash, 'TransactionPaymentApi_query_info', input));
}

function figures(
  chain: Chain,
  bytes: Uint8Array,
  code: string,
  signed: ExtrinsicSignature,
): string | undefined {
  const { address, era, tip } = signed;
  const { hash, number } = chain.best;
  const sender = address.type === 'Id' ? account(chain.state(hash), address.value) : undefined;
  const birth = eraBirth(era, number + 1);
  switch (code) {
    case 'Payment': {
      const due = `the fee is ${costOf(chain, bytes).fee}${tip > 0n ? ` and the tip ${tip}` : ''}`;
      if (sender === undefined) return `${due}, and the account does not exist`;
      return `${due}; the account has ${sender.free} free, of which ${sender.frozen} is frozen, and must keep the existential deposit`;
    }
    case 'Stale':
    case 'Future':
      return `the account's next nonce is ${sender?.nonce ?? 0}`;
    case 'BadProof': {
      const { specVersion, transactionVersion } = chain.runtimeVersion(hash);
      const expected = `the signature must cover genesis ${shortHex(chain.genesis.hash)}, spec version ${specVersion} and transaction version ${transactionVersion}`;
      if (era.type === 'Immortal') return expected;
      return `${expected}, and block #${birth}; one signed at an earlier block has outlived its ${era.period} blocks`;
    }
    case 'AncientBirthBlock':
      return `it was signed at block #${birth}, whose hash the chain does not hold at block #${number}`;
    case 'ExhaustsResources':
      return `it has ${bytes.length} bytes and weighs ${costOf(chain, bytes).weight.refTime}; System.BlockLength and System.BlockWeights give the limits`;
    default:
      return undefined;
  }
}

export function explain(chain: Chain, bytes: Uint8Array, error: TransactionValidityError): string {
  const code = errorName(error);
  const summary = `${code}${senderOf(bytes)}`;
  const signed = signatureOf(bytes);
  try {
    const detail = signed && figures(chain, bytes, code, signed);
    return detail ? `${summary}: ${detail}` : summary;
  } catch {
    // A custom runtime may lack what the figures are read from.
    return summary;
  }
}

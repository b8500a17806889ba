// Funded accounts that sign transfers, for benchmarks and load scripts.

import { z } from 'zod';
import type { RpcClient } from '../../cli/tools/client/rpc-client.ts';
import { encodeExtrinsic, signingMessage } from '../../primitives/block/index.ts';
import { concatBytes, utf8Encode } from '../../primitives/bytes.ts';
import { type KeyPair, pairFromSeed } from '../../primitives/crypto/index.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { fromHex, type Hex, toHex } from '../../primitives/hex.ts';
import { compactU128 } from '../../primitives/scale/index.ts';

export const LOAM = 10n ** 12n;

/** `Balances.transfer_keep_alive`, to a `MultiAddress::Id`. */
const TRANSFER = Uint8Array.of(3, 3, 0);

export function transferCall(to: Uint8Array, amount: bigint): Uint8Array {
  return concatBytes(TRANSFER, to, compactU128.encode(amount));
}

/** The same sr25519 keys on every run. */
export function senderKeys(count: number): KeyPair[] {
  return Array.from({ length: count }, (_, i) =>
    pairFromSeed('sr25519', blake2_256(utf8Encode(`sender ${i}`))),
  );
}

/** Rows for `balances.balances` in a genesis patch. */
export function endowments(keys: readonly KeyPair[]): [Hex, string][] {
  return keys.map((key) => [toHex(key.accountId), String(1_000_000n * LOAM)]);
}

/** Signs an immortal transaction with the key's next nonce, counted from 0. */
export type Signer = (key: KeyPair, call: Uint8Array) => Hex;

export async function signerFor(client: RpcClient): Promise<Signer> {
  const genesisHash = fromHex(String(await client.call('chain_getBlockHash', 0)));
  const version = z
    .object({ specVersion: z.number(), transactionVersion: z.number() })
    .parse(await client.call('state_getRuntimeVersion'));
  const nonces = new Map<KeyPair, number>();
  return (key, call) => {
    const sent = { era: { type: 'Immortal' }, nonce: nonces.get(key) ?? 0, tip: 0n } as const;
    nonces.set(key, sent.nonce + 1);
    const context = { ...sent, ...version, genesisHash, birthHash: genesisHash };
    const signature = {
      type: 'Sr25519',
      value: key.sign(signingMessage(call, context, blake2_256)),
    } as const;
    const address = { type: 'Id', value: key.accountId } as const;
    return toHex(encodeExtrinsic({ signed: { ...sent, address, signature }, call }));
  };
}

// Host functions of offchain workers, and the indexing that blocks do for them.
import { randomBytes } from 'node:crypto';
import { bytesEqual } from '../../../../../primitives/bytes.ts';
import * as scale from '../../../../../primitives/scale/index.ts';
import { packedOf } from '../../../state/key-text.ts';
import {
  action,
  type Call,
  decoded,
  giving,
  type HostFunctions,
  I32,
  I64,
  maybeBytes,
  offered,
} from './define.ts';

const MaybeBytes = scale.option(scale.bytes);

function localKey({ heap }: Call, kind: number, key: bigint): string {
  return `${kind} ${packedOf(heap.view(key))}`;
}

/** As on a Substrate node that was not told to keep an index. */
const unindexed = () => {};

export const offchainFunctions = (): HostFunctions => ({
  offchain_index_set_1: action([I64, I64], unindexed),
  offchain_index_clear_1: action([I64], unindexed),
  transaction_index_index_1: action([I32, I32, I32], unindexed),
  transaction_index_renew_1: action([I32, I32], unindexed),

  offchain_submit_transaction_1: giving([I64], I64, (call, extrinsic) => {
    const taken = offered(call, 'submitTransaction')(call.heap.copy(extrinsic));
    return call.heap.answer(Uint8Array.of(taken ? 0 : 1));
  }),
  offchain_local_storage_get_1: giving([I32, I64], I64, (call, kind, key) =>
    maybeBytes(call.heap, offered(call, 'localStorage').get(localKey(call, kind, key))),
  ),
  offchain_local_storage_set_1: action([I32, I64, I64], (call, kind, key, value) =>
    offered(call, 'localStorage').set(localKey(call, kind, key), call.heap.copy(value)),
  ),
  offchain_local_storage_clear_1: action([I32, I64], (call, kind, key) =>
    offered(call, 'localStorage').delete(localKey(call, kind, key)),
  ),
  offchain_local_storage_compare_and_set_1: giving(
    [I32, I64, I64, I64],
    I32,
    (call, kind, keySpan, old, value) => {
      const [storage, key] = [offered(call, 'localStorage'), localKey(call, kind, keySpan)];
      const [expected, found] = [decoded(call.heap, old, MaybeBytes), storage.get(key)];
      const matches = expected && found ? bytesEqual(expected, found) : expected === found;
      if (matches) storage.set(key, call.heap.copy(value));
      return Number(matches);
    },
  ),
  offchain_timestamp_1: giving([], I64, (call) => BigInt(offered(call, 'now')())),
  offchain_random_seed_1: giving([], I32, (call) => {
    // Only a call that may read the clock may have randomness.
    offered(call, 'now');
    return call.heap.place(randomBytes(32));
  }),
  // A validator's worker would try to sign heartbeats.
  offchain_is_validator_1: giving([], I32, () => 0),
});

import { OpaqueExtrinsic } from '../../../primitives/block/index.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { PoolBackend, Refusal } from '../../../rpc/backend.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { PoolError, type TransactionPool } from '../pool/index.ts';
import { NODE_QUERY } from './runtime-calls.ts';

/** Most runtimes count in a u32. */
const WideNonce = scale.mapped(scale.u64, Number, BigInt);

/** As in Substrate, only the length prefix is the node's to judge. What it frames is the runtime's. */
function unreadable(extrinsic: Uint8Array, runtimeFailure: string): Refusal {
  try {
    OpaqueExtrinsic.decode(extrinsic);
    return { type: 'unverifiable', reason: runtimeFailure };
  } catch (error) {
    if (!(error instanceof scale.ScaleError)) throw error;
    return { type: 'badFormat', reason: error.message };
  }
}

function refusalOf({ refusal, message }: PoolError, extrinsic: Uint8Array): Refusal {
  switch (refusal.code) {
    case 'BadFormat':
      return unreadable(extrinsic, message);
    case 'Invalid':
      return { type: 'invalid', error: refusal.validity };
    case 'NoTags':
      return { type: 'noTags' };
    case 'Unactionable':
      return { type: 'unactionable', reason: message };
    case 'Banned':
      return { type: 'banned' };
    case 'AlreadyImported':
      return { type: 'alreadyImported' };
    case 'PriorityTooLow':
      return { type: 'tooLowPriority', old: refusal.old, new: refusal.offered };
    case 'Full':
    case 'Stopped':
      return { type: 'full', reason: message };
  }
}

export function poolBackend(pool: TransactionPool, chain: Chain): PoolBackend {
  // The chain and the pool are read in one step: a block between the two would lose its nonces.
  function nextNonce(account: Uint8Array): number {
    const output = chain.call(chain.best.hash, 'AccountNonceApi_account_nonce', account, NODE_QUERY);
    const Nonce = output.length === 8 ? WideNonce : scale.u32;
    return pool.nextNonce(account, Nonce.decode(output), Nonce);
  }

  return {
    submit: (extrinsic, onStatus) =>
      pool.submit(extrinsic, 'rpc', onStatus).then(
        (hash) => ({ hash, unwatch: () => onStatus && pool.unwatch(hash, onStatus) }),
        (error: unknown) => {
          if (error instanceof PoolError) return { refusal: refusalOf(error, extrinsic) };
          throw error;
        },
      ),
    ready: () => Array.from(pool.ready(), ({ bytes }) => bytes),
    remove: (hashes) => pool.remove(hashes),
    // What the client sent before it asked may still be waiting for validation.
    nextNonce: (account) => pool.drained()?.then(() => nextNonce(account)) ?? nextNonce(account),
  };
}

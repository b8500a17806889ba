// How to ask a runtime about a transaction, which has changed with the versions of its APIs.
import { Header } from '../../../primitives/block/index.ts';
import { concatBytes } from '../../../primitives/bytes.ts';
import { apiVersion } from '../../../primitives/runtime-apis.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { Overlay } from '../../chain/state/overlay.ts';
import type { Queries } from './types.ts';

const VALIDATE = 'TaggedTransactionQueue_validate_transaction';
const NO_HASH = new Uint8Array(32);

export function plainQueries(chain: Chain): Queries {
  return {
    validate: (at, source, transaction, options) =>
      chain.call(at, VALIDATE, concatBytes(source, transaction, at), options),
    dryRunHeader: () => undefined,
    lookUpTime: 100,
  };
}

/**
 * A FRAME runtime learns a block's hash only when the next block begins. Until then it calls a transaction
 * that was born in that block ancient, as nearly all are on a chain whose best block is final.
 */
export function frameQueries(chain: Chain): Queries {
  const plain = plainQueries(chain);

  function childHeader(parentHash: Uint8Array): Uint8Array {
    const number = (chain.block(parentHash)?.number ?? 0) + 1;
    return Header.encode({ parentHash, number, stateRoot: NO_HASH, extrinsicsRoot: NO_HASH, digest: [] });
  }

  return {
    validate(at, source, transaction, options) {
      const version = apiVersion(chain.runtimeVersion(at), 'TaggedTransactionQueue') ?? 0;
      // Version 2 added the source, and version 3 the hash, with which the runtime begins the block itself.
      if (version >= 3) return plain.validate(at, source, transaction, options);
      const overlay = new Overlay(chain.state(at));
      chain.callOn(overlay, at, 'Core_initialize_block', childHeader(at), options);
      const input = version === 2 ? concatBytes(source, transaction) : transaction;
      return chain.callOn(overlay, at, VALIDATE, input, options);
    },
    dryRunHeader: childHeader,
    // V8 compiles each function at its first call, and a worker would only have to begin again.
    lookUpTime: 2000,
  };
}

// The engine_* methods, with the arguments, answers and error codes of Substrate's manual seal.
import { bytesEqual } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { RpcError } from '../../../rpc/errors.ts';
import type { MethodGroup } from '../../../rpc/method.ts';
import * as p from '../../../rpc/params.ts';
import type { BlockInfo } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';
import { describeBlock } from '../authoring/proposer.ts';
import type { Control } from './control.ts';
import type { Sealer } from './sealer.ts';

const log = logger('dev');

const IMPORT_FAILED = 11_000;
const EMPTY_POOL = 12_000;
const BLOCK_NOT_FOUND = 13_000;
const FINALIZATION_FAILED = 16_000;

/** Manual seal stores a justification under this engine id, unchecked. */
const MANUAL_SEAL_ENGINE = 'manl';

/** Substrate takes these bytes as a list of numbers; polkadot-js sends hex. */
const justificationBytes: p.Param<Uint8Array> = (value, name) =>
  Array.isArray(value) ? Uint8Array.from(p.array(p.integer(0, 255))(value, name)) : p.bytes(value, name);

export function engineMethods(sealer: Sealer, control: Control): MethodGroup {
  const { chain } = sealer.node;

  function known(hash: Uint8Array, name: string): BlockInfo {
    const block = chain.block(hash);
    if (block) return block;
    throw new RpcError(BLOCK_NOT_FOUND, `${name} ${toHex(hash)} is not a block of this chain`);
  }

  return {
    engine_createBlock: control(
      { createEmpty: p.boolean, finalize: p.boolean, parentHash: p.optional(p.hash) },
      ({ createEmpty, finalize, parentHash }) => {
        const parent = parentHash && known(parentHash, 'parentHash');
        if (parent && !chain.isAncestor(chain.finalized.hash, parent.hash)) {
          const why = `parentHash must be the finalized block, #${chain.finalized.number}, or build on it`;
          throw new RpcError(IMPORT_FAILED, `Block import failed: ${why}`);
        }
        const proposal = sealer.propose(sealer.nextClaim({ parent }));
        proposal.fillFromPool();
        if (!createEmpty && proposal.transactions === 0) {
          throw new RpcError(EMPTY_POOL, 'Transaction pool is empty: set createEmpty to seal a block anyway');
        }
        const block = sealer.seal(proposal, finalize);
        log.info(`Imported ${describeBlock(block, proposal.transactions)}, sealed here`);
        const aux = {
          header_only: false,
          clear_justification_requests: false,
          needs_justification: false,
          bad_justification: false,
          is_new_best: bytesEqual(block.hash, chain.best.hash),
        };
        return { hash: toHex(block.hash), aux, proof_size: 0 };
      },
    ),

    engine_finalizeBlock: control(
      { hash: p.hash, justification: p.optional(justificationBytes) },
      ({ hash, justification: data }) => {
        const { number } = known(hash, 'hash');
        if (!chain.has(hash)) {
          throw new RpcError(
            FINALIZATION_FAILED,
            `hash names block #${number} of a fork that finality has ruled out`,
          );
        }
        chain.finalize(hash, { sync: false, justification: data && { engine: MANUAL_SEAL_ENGINE, data } });
        return true;
      },
    ),
  };
}

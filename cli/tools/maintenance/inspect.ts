import type { BlockInfo, Chain } from '../../../node/chain/blocks/types.ts';
import { openFamily } from '../../../node/service/family/index.ts';
import type { OpenedChain } from '../../../node/service/genesis/open-chain.ts';
import { toHex } from '../../../primitives/hex.ts';
import { writeOutput } from './output.ts';

/** By height on the best chain, or by hash. */
export function findBlock(chain: Chain, at: number | Uint8Array): BlockInfo {
  const hash = typeof at === 'number' ? chain.hashAt(at) : at;
  const block = hash && chain.block(hash);
  if (block) return block;
  throw new Error(
    `There is no block ${typeof at === 'number' ? `#${at}` : toHex(at)}. The best is #${chain.best.number}`,
  );
}

/** With Substrate's field names. */
export function chainInfo({ chain }: OpenedChain): Promise<void> {
  const info = {
    best_hash: toHex(chain.best.hash),
    best_number: chain.best.number,
    genesis_hash: toHex(chain.genesis.hash),
    finalized_hash: toHex(chain.finalized.hash),
    finalized_number: chain.finalized.number,
  };
  return writeOutput(undefined, [`${JSON.stringify(info, undefined, 2)}\n`]);
}

export async function checkBlock(opened: OpenedChain, at: number | Uint8Array): Promise<void> {
  const { chain } = opened;
  const { hash, number } = findBlock(chain, at);
  // This adds the check of the seal.
  await openFamily(opened);
  const start = performance.now();
  chain.checkBlock(hash);
  const elapsed = Math.round(performance.now() - start);
  return writeOutput(undefined, [
    `Block #${number} (${toHex(hash)}) is valid. Completed in ${elapsed} ms.\n`,
  ]);
}

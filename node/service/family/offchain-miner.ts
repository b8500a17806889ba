// The solutions that a production runtime's election waits for.
//
// Such a runtime does not elect within a block. It takes a snapshot of the voters and opens an unsigned phase, in
// which the offchain worker of each validator mines a solution and submits it. With none, the election fails.
// So while a parent is in that phase and holds no solution, the author runs the worker on it, drops the worker's
// writes, and puts what it submits into the new block.
import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import { OffchainStorage } from '../../chain/executor/offchain-storage.ts';
import { ExecutionError } from '../../chain/executor/types.ts';
import { logger } from '../../support/log.ts';
import { multiBlock, multiPhase } from './elections.ts';

const log = logger('offchain');

const MAX_SUBMISSIONS = 16;
/** Mining for a thousand seats takes most of a minute. */
const WORKER_LIMIT_MS = 300_000;

export function offchainMiner(chain: Chain): (parent: BlockInfo) => Uint8Array[] {
  const localStorage = new OffchainStorage();
  // The miner notes the block at which it last ran, and sits out that block, all before it and some after.
  chain.events.on('reverted', () => localStorage.clear());
  chain.events.on('best', ({ retracted }) => {
    if (retracted.length > 0) localStorage.clear();
  });

  return ({ hash, number, encodedHeader }) => {
    const state = chain.state(hash);
    if (!multiPhase.wantsSolution(state) && !multiBlock.wantsSolution(state)) {
      // The next election may be fewer blocks away than on a live chain.
      localStorage.clear();
      return [];
    }
    const submitted: Uint8Array[] = [];
    const submitTransaction = (extrinsic: Uint8Array) =>
      submitted.length < MAX_SUBMISSIONS && submitted.push(extrinsic) > 0;
    try {
      chain.call(hash, 'OffchainWorkerApi_offchain_worker', encodedHeader, {
        offchain: { submitTransaction, localStorage, now: Date.now },
        timeLimit: WORKER_LIMIT_MS,
      });
    } catch (error) {
      if (!(error instanceof ExecutionError) || error.code === 'Stopping') throw error;
      // The worker of another pallet may fail after the miner has done its part.
      log.warn(`The offchain worker of block #${number} ended early: ${error.message}`);
      // It may have left its lock behind.
      localStorage.clear();
    }
    return submitted;
  };
}

// The lines that say how the node stands with its peers, and which blocks came from them. Scripts and test
// runners match Substrate's words in them.
import { shortHex } from '../../../primitives/hex.ts';
import type { Chain, ImportedEvent } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';
import type { Sync } from './sync.ts';

const log = logger('sync');

const INTERVAL_MS = 5_000;

/** Returns the function that stops it. */
export function startInformant(chain: Chain, sync: Sync): () => void {
  let last = { number: chain.best.number, at: performance.now() };
  const timer = setInterval(() => {
    const { best, finalized } = chain;
    const now = performance.now();
    const rate = (Math.max(0, best.number - last.number) * 1000) / (now - last.at);
    last = { number: best.number, at: now };
    const { peers, highestClaim } = sync.machine;
    const fault = sync.clock?.fault;
    const state = sync.isMajorSyncing()
      ? `Syncing ${rate.toFixed(1)} blocks/s, target=#${highestClaim}`
      : fault
        ? `Clock ${fault}`
        : 'Idle';
    log.info(
      `${state} (${peers.length} peers), ` +
        `best: #${best.number} (${shortHex(best.hash)}), finalized #${finalized.number} (${shortHex(finalized.hash)})`,
    );
  }, INTERVAL_MS);
  const onImported = ({ block, origin, isBest }: ImportedEvent) => {
    if (origin !== 'network' || sync.isMajorSyncing()) return;
    log.info(`Imported #${block.number} (${shortHex(block.hash)})${isBest ? '' : ', on a fork'}`);
  };
  chain.events.on('imported', onImported);
  return () => {
    clearInterval(timer);
    chain.events.off('imported', onImported);
  };
}

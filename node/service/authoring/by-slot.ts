// A validator on a network: one block in each of its slots, on the best block.
//
// Two blocks for one slot are an offence. So a slot is on disk before its block exists, and no slot at or
// below the stored one is ever used, whatever a restart or the clock does.
import * as scale from '../../../primitives/scale/index.ts';
import { logger } from '../../support/log.ts';
import { Claims } from './claims.ts';
import { describeBlock, Proposal } from './proposer.ts';
import { everySlot } from './slot-timer.ts';
import type { Authoring } from './types.ts';

const log = logger('babe');

const LAST_SLOT_KEY = 'authoring/slot';
/** Filling a block ends this far into its slot. Peers need as long again to import it. */
const FILLING_SHARE = 1 / 3;
/** An author that woke late still fills for this share of a slot. */
const LEAST_FILLING_SHARE = 1 / 10;

/** `holdBack` gives the reason, while there is one, not to author. Gives the function that stops it. */
export function authorBySlot(node: Authoring, holdBack: () => string | undefined): () => void {
  const { chain, babe } = node;
  let lastExcuse: string | undefined;
  let stopped = false;

  function mayAuthor(slot: bigint): boolean {
    const stored = chain.getAux(LAST_SLOT_KEY);
    const wentBack = stored !== undefined && slot <= scale.u64.decode(stored);
    const excuse = wentBack ? 'the clock is behind a slot that this node has already used' : holdBack();
    if (excuse !== undefined && excuse !== lastExcuse) log.info(`Not authoring: ${excuse}`);
    lastExcuse = excuse;
    return excuse === undefined;
  }

  async function author(slot: bigint): Promise<void> {
    if (!new Claims(node, chain.best).at(slot) || !mayAuthor(slot)) return;
    chain.putAux([[LAST_SLOT_KEY, scale.u64.encode(slot)]], { sync: true });
    await chain.flushed();
    // The best block may have changed meanwhile.
    const claim = stopped ? undefined : new Claims(node, chain.best).at(slot);
    if (claim === undefined) return;
    const passed = Date.now() / babe.slotDuration - Number(slot);
    const share = Math.max(FILLING_SHARE - passed, LEAST_FILLING_SHARE);
    const proposal = new Proposal(node, claim);
    proposal.fillFromPool(performance.now() + share * babe.slotDuration);
    log.info(`Imported ${describeBlock(proposal.seal(), proposal.transactions)}, authored here`);
  }

  const stopTimer = everySlot(babe.slotDuration, Date.now, (slot) => {
    author(slot).catch((error) => log.error({ err: error }, `Could not author in slot ${slot}`));
  });
  return () => {
    stopped = true;
    stopTimer();
  };
}

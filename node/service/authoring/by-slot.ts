// A validator on a network: one block in each of its slots, on the best block.
//
// Two blocks for one slot are an offence. So a slot is on disk before its block exists, and no slot at or
// below the stored one is ever used, whatever a restart or the clock does.

import { isFutureSlot } from '../../../consensus/babe/verify.ts';
import { max } from '../../../primitives/arithmetic/unsigned.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { logger } from '../../support/log.ts';
import { Notice, roughDuration } from '../../support/notice.ts';
import { Claims } from './claims.ts';
import { describeBlock, Proposal } from './proposer.ts';
import { everySlot } from './slot-timer.ts';
import type { BabeAuthoring } from './types.ts';

const log = logger('babe');

const LAST_SLOT_KEY = 'authoring/slot';
/** Filling a block ends this far into its slot. Peers need as long again to import it. */
const FILLING_SHARE = 1 / 3;
/** An author that woke late still fills for this share of a slot. */
const LEAST_FILLING_SHARE = 1 / 10;

/** `holdBack` gives the reason, while there is one, not to author. Gives the function that stops it. */
export function authorBySlot(node: BabeAuthoring, holdBack: () => string | undefined): () => void {
  const { chain, babe } = node;
  let lastExcuse: string | undefined;
  let stopped = false;
  const clockNotice = new Notice(log);

  /** Whether the slot is after all that this node has used. A wait of more than a moment is explained. */
  function isUnused(slot: bigint, parentSlot: bigint): boolean {
    const stored = chain.getAux(LAST_SLOT_KEY);
    const used = stored ? scale.u64.decode(stored) : 0n;
    const last = max(used, parentSlot);
    if (isFutureSlot(last, slot)) {
      const cause = used === last ? 'a slot that this node has already used' : 'the best block';
      const until = new Date(Number(last + 1n) * babe.slotDuration).toISOString();
      clockNotice.warn(
        'waiting',
        `Not authoring until ${until}, in ${roughDuration(Number(last + 1n - slot) * babe.slotDuration)}: the clock is behind ${cause}. ` +
          'If the clock is wrong now, set it. If it was ahead before, leave the node running: it still follows the chain, and will author again by itself. ' +
          'Do not purge or replace its database to end the wait, unless it also gets new session keys: it could sign twice and be slashed',
      );
    } else if (slot > last)
      clockNotice.end('The clock has passed the slots in use, and this node may author again');
    return slot > used;
  }

  function mayAuthor(): boolean {
    const excuse = holdBack();
    if (excuse !== undefined && excuse !== lastExcuse) log.info(`Not authoring: ${excuse}`);
    lastExcuse = excuse;
    return excuse === undefined;
  }

  async function author(slot: bigint): Promise<void> {
    const claims = new Claims(node, chain.best);
    if (!isUnused(slot, claims.parentSlot) || !claims.at(slot) || !mayAuthor()) return;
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

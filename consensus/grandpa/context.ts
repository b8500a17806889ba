import type { Target } from '../../primitives/consensus/grandpa.ts';
import { type Emit, type Peer, VERDICTS, type Verdict } from './actions.ts';
import type { Gossip } from './gossip.ts';
import type { Electorate } from './justification.ts';
import type { BlockTree } from './tree.ts';
import type { Voter } from './voter.ts';

/** What the handlers of messages share for as long as one set is in force. */
export interface SetContext extends Electorate {
  readonly tree: BlockTree;
  readonly voter: Voter;
  readonly gossip: Gossip;
  readonly emit: Emit;
}

export function judgeSetId(context: SetContext, setId: bigint): Verdict | undefined {
  if (setId === context.setId) return undefined;
  return setId < context.setId ? VERDICTS.past : VERDICTS.future;
}

/** Asks the peer that named a block for it, unless it is here or finality has ruled it out. */
export function fetchIfMissing({ tree, emit }: SetContext, peer: Peer, block: Target): void {
  if (block.number > tree.finalized.number && !tree.header(block.hash))
    emit({ type: 'fetchBlock', peer, block });
}

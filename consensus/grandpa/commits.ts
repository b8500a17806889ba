// Commits from peers. A valid one finalizes its block whatever our round. One that names blocks we lack waits
// for them; each peer has only its latest kept.
import type { GrandpaJustification } from '../../primitives/consensus/grandpa.ts';
import { type Peer, VERDICTS, type Verdict } from './actions.ts';
import { isSigned } from './ballots.ts';
import { fetchIfMissing, judgeSetId, type SetContext } from './context.ts';
import { justify, maxVotes } from './justification.ts';
import type { Commit } from './messages.ts';

export class Commits {
  readonly #context: SetContext;
  readonly #held = new Map<Peer, Commit>();

  constructor(context: SetContext) {
    this.#context = context;
  }

  receive(peer: Peer, commit: Commit): Verdict | undefined {
    const { tree, voters, verify, gossip } = this.#context;
    const { target, precommits } = commit;
    // The commit that ends a set reaches most nodes just after they have left it.
    if (commit.setId <= this.#context.setId && target.number <= tree.finalized.number) return undefined;
    const wrongSet = judgeSetId(this.#context, commit.setId);
    if (wrongSet) return wrongSet;

    const isSound =
      precommits.length <= maxVotes(voters) &&
      voters.weightBehind(precommits) >= voters.threshold &&
      precommits.every((vote) => isSigned('precommit', vote, commit, verify));
    if (!isSound) return VERDICTS.badCommit;
    gossip.noteCommit(peer, target.number);
    // Anyone can sign as an outsider, for a block that will never come.
    const counted = precommits.filter(({ voter }) => voters.weightOf(voter) > 0n);
    this.#held.set(peer, { ...commit, precommits: counted });
    for (const vote of counted) fetchIfMissing(this.#context, peer, vote.target);
    return undefined;
  }

  forget(peer: Peer): void {
    this.#held.delete(peer);
  }

  /** The justifications of the commits that can now be checked against the block tree. */
  takeProven(): GrandpaJustification[] {
    const { tree, voters, emit } = this.#context;
    const proven: GrandpaJustification[] = [];
    for (const [peer, { round, target, precommits }] of this.#held) {
      if (target.number > tree.finalized.number) {
        const justification = justify(round, target, precommits, voters, (hash) => tree.header(hash));
        if (justification && tree.header(target.hash)) proven.push(justification);
        else if (precommits.some((vote) => !tree.header(vote.target.hash))) continue;
        else emit({ type: 'judge', peer, verdict: VERDICTS.badCommit });
      }
      this.#held.delete(peer);
    }
    return proven;
  }
}

// The count of one GRANDPA round.
//
// The ghost is the highest block with the threshold of prevotes. The estimate is the highest block at or
// below it that the round could still finalize, given who has not precommitted and who may yet equivocate.
// The round is completable once the estimate cannot rise any more: the next round must build on it.
import type { Target } from '../../primitives/consensus/grandpa.ts';
import type { Ballot, BallotBox } from './ballots.ts';
import type { BlockTree } from './tree.ts';
import { Tally, type Vertex, VoteGraph } from './vote-graph.ts';
import type { VoterSet } from './voter-set.ts';

/** What a completable round has decided. Late votes may lower the estimate and raise the other two. */
export interface Outcome {
  readonly ghost: Target;
  readonly estimate: Target;
  readonly finalized: Target;
}

export class Round {
  readonly number: bigint;
  readonly box: BallotBox;
  readonly tallies = { prevote: new Tally(), precommit: new Tally() };
  ghost: Target | undefined;
  /** Undefined until the round is completable. */
  outcome: Outcome | undefined;
  readonly #voters: VoterSet;
  readonly #graph: VoteGraph;
  #waiting: Ballot[] = [];
  #taken = 0;

  constructor(
    number: bigint,
    base: Target,
    box: BallotBox,
    voters: VoterSet,
    tree: Pick<BlockTree, 'header'>,
  ) {
    this.number = number;
    this.box = box;
    this.#voters = voters;
    this.#graph = new VoteGraph(base, (hash) => tree.header(hash));
    this.countNew();
  }

  /** Votes for blocks below it, or beside it, are ignored. */
  get base(): Target {
    return this.#graph.base.target;
  }

  /** The ballots whose blocks are not imported. */
  get waiting(): readonly Ballot[] {
    return this.#waiting;
  }

  /** Counts what has been put in the box since the last time. */
  countNew(): void {
    if (this.#taken === this.box.all.length) return;
    const fresh = this.box.all.slice(this.#taken);
    this.#taken = this.box.all.length;
    this.#count(fresh);
  }

  /** For when blocks have been imported. */
  countWaiting(): void {
    if (this.#waiting.length > 0) this.#count(this.#waiting.splice(0));
  }

  #count(ballots: readonly Ballot[]): void {
    for (const ballot of ballots) {
      const { stage, voter, target } = ballot;
      if (stage === 'proposal') continue;
      // The two signatures alone show an equivocation, so it needs neither block.
      const choice = this.box.castBy(voter, stage).length > 1 ? 'every block' : this.#graph.place(target);
      if (choice === 'unknown') this.#waiting.push(ballot);
      else if (choice !== 'outside') this.tallies[stage].add(voter, this.#voters.weightOf(voter), choice);
    }
    const ghost = this.tallies.prevote.ghost(this.#graph.base, this.#voters.threshold);
    this.ghost = ghost?.target;
    this.outcome = ghost && this.#outcome(ghost);
  }

  #outcome(ghost: Vertex): Outcome | undefined {
    const { total, threshold } = this.#voters;
    const precommits = this.tallies.precommit;
    if (precommits.cast < threshold) return undefined;

    const tolerated = total - threshold;
    const mayEquivocate = tolerated > precommits.equivocated ? tolerated - precommits.equivocated : 0n;
    const isPossible = (vertex: Vertex) => {
      const support = precommits.support(vertex);
      const against = precommits.cast - support;
      const turncoats = against < mayEquivocate ? against : mayEquivocate;
      return support + (total - precommits.cast) + turncoats >= threshold;
    };

    const estimate = highestAtOrBelow(ghost, isPossible);
    if (estimate === ghost && ghost.children.some(isPossible)) return undefined;
    const finalized = highestAtOrBelow(estimate, (vertex) => precommits.support(vertex) >= threshold);
    return { ghost: ghost.target, estimate: estimate.target, finalized: finalized.target };
  }
}

/** Falls back on the base, for which every counted vote counts. */
function highestAtOrBelow(tip: Vertex, passes: (vertex: Vertex) => boolean): Vertex {
  let vertex = tip;
  while (vertex.parent && !passes(vertex)) vertex = vertex.parent;
  return vertex;
}

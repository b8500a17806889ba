// Takes one set's rounds in turn, and votes in them with the keys that this node holds. With none it follows.
//
// With T the gossip duration and E the estimate of the round before, in each round:
// 1. the primary proposes E, unless that round finalized it;
// 2. after 2T, or once the round is completable, prevote for the best chain through E;
// 3. after 4T, or once it is completable, precommit the ghost if that is E or above it;
// 4. go on when it is completable and E is finalized. No timeout ends a round.
//
// The waits only let the best chain grow and spread. So a set whose last block is already buried skips them,
// and the sets that piled up during a stall pass at the speed of the network.
//
// A key signs once in a stage. The record holds all that a restart needs to keep to that.
import { bytesEqual } from '../../primitives/bytes.ts';
import { type Stage, sameTarget, Target, votePayload } from '../../primitives/consensus/grandpa.ts';
import * as scale from '../../primitives/scale/index.ts';
import { Ballot, BallotBox } from './ballots.ts';
import { type Outcome, Round } from './round.ts';
import type { BlockTree } from './tree.ts';
import type { VoterSet } from './voter-set.ts';

export type VoterRecord = scale.Infer<typeof VoterRecord>;
export const VoterRecord = scale.struct({
  setId: scale.u64,
  completed: scale.struct({
    number: scale.u64,
    base: Target,
    outcome: scale.struct({ ghost: Target, estimate: Target, finalized: Target }),
    ballots: scale.vec(Ballot),
  }),
  /**
   * Of the round after that, and not only ours. If we alone saw a prevote that led to our precommit, and lost
   * it, the round might never be completable.
   */
  ballots: scale.vec(Ballot),
});

/** Round 0 counts as complete, at the block that the set starts from. */
export function freshRecord(setId: bigint, base: Target): VoterRecord {
  const outcome = { ghost: base, estimate: base, finalized: base };
  return { setId, completed: { number: 0n, base, outcome, ballots: [] }, ballots: [] };
}

export interface Signer {
  keys(): readonly Uint8Array[];
  sign(key: Uint8Array, payload: Uint8Array): Uint8Array;
}

export interface VoterSetup {
  readonly voters: VoterSet;
  readonly tree: BlockTree;
  readonly signer: Signer;
  /** T, in milliseconds. */
  readonly gossipDuration: number;
  /** The highest block on the way to `tip` that this set may vote for, if any. */
  limit(tip: Target): Target | undefined;
}

export interface CastBallot {
  readonly round: bigint;
  readonly ballot: Ballot;
}

/** Older ballots are of no use even to a neighbour one round behind. */
const ROUNDS_KEPT_BEHIND = 2n;

export class Voter {
  readonly setId: bigint;
  previous: Round;
  current: Round;
  startedAt = 0;
  readonly #setup: VoterSetup;
  readonly #boxes = new Map<bigint, BallotBox>();
  /** Stands in if, after a restart, blocks that the previous round voted for have been pruned. */
  #storedOutcome: Outcome;
  #keys: readonly Uint8Array[] = [];
  #done: Partial<Record<Stage, boolean>> = {};

  constructor(setup: VoterSetup, { setId, completed, ballots }: VoterRecord, now: number) {
    this.#setup = setup;
    this.setId = setId;
    this.#boxes.set(completed.number, new BallotBox(completed.ballots));
    this.#boxes.set(completed.number + 1n, new BallotBox(ballots));
    this.#storedOutcome = completed.outcome;
    this.previous = this.#open(completed.number, completed.base);
    this.current = this.#open(completed.number + 1n, completed.outcome.finalized);
    this.startedAt = now;
    this.refreshKeys();
  }

  get record(): VoterRecord {
    const { number, base, box } = this.previous;
    const completed = { number, base, outcome: this.#before, ballots: [...box.all] };
    return { setId: this.setId, completed, ballots: [...this.current.box.all] };
  }

  get #before(): Outcome {
    return this.previous.outcome ?? this.#storedOutcome;
  }

  /** For the rounds from two behind the current one to one ahead. */
  box(round: bigint): BallotBox | undefined {
    const { number } = this.current;
    return round < number - ROUNDS_KEPT_BEHIND || round > number + 1n ? undefined : this.#box(round);
  }

  /** A key that has just been added takes part at once, as the round may be waiting for it. */
  refreshKeys(): void {
    this.#keys = this.#setup.signer.keys().filter((key) => this.#setup.voters.weightOf(key) > 0n);
    this.#done = {};
  }

  /** When `advance` may next have something to do by the clock alone. */
  wakeAt(now: number): number {
    const deadlines = [this.#deadline('prevote'), this.#deadline('precommit')];
    return deadlines.find((time) => time > now) ?? Number.POSITIVE_INFINITY;
  }

  /** Counts new ballots and takes every step that is due. Store the record before sending what it gives. */
  advance(now: number): CastBallot[] {
    const signed: CastBallot[] = [];
    this.previous.countNew();
    for (;;) {
      const round = this.current;
      round.countNew();
      for (const stage of ['proposal', 'prevote', 'precommit'] as const) {
        const target = this.#done[stage] ? undefined : this.#choose(stage, now);
        if (target) signed.push(...this.#vote(stage, target));
      }
      if (!round.outcome || !this.#done.precommit) return signed;
      const { estimate, finalized } = this.#before;
      if (estimate.number > Math.max(finalized.number, round.outcome.finalized.number)) return signed;
      this.#follow(round, round.outcome, now);
    }
  }

  /** Goes on after a completable round that is not behind the current one. */
  skipPast(round: Round, outcome: Outcome, now: number): void {
    for (const ballot of this.#boxes.get(round.number)?.all ?? []) round.box.add(ballot);
    this.#boxes.set(round.number, round.box);
    this.#follow(round, outcome, now);
  }

  #follow(completed: Round, outcome: Outcome, now: number): void {
    this.previous = completed;
    this.#storedOutcome = outcome;
    // Every later honest vote is at or above this block. The chain's own finality may be further on.
    this.current = this.#open(completed.number + 1n, outcome.finalized);
    this.startedAt = now;
    this.refreshKeys();
    for (const round of this.#boxes.keys()) if (!this.box(round)) this.#boxes.delete(round);
  }

  #box(round: bigint): BallotBox {
    const box = this.#boxes.get(round) ?? new BallotBox();
    this.#boxes.set(round, box);
    return box;
  }

  #open(number: bigint, base: Target): Round {
    return new Round(number, base, this.#box(number), this.#setup.voters, this.#setup.tree);
  }

  #deadline(stage: 'prevote' | 'precommit'): number {
    return this.startedAt + (stage === 'prevote' ? 2 : 4) * this.#setup.gossipDuration;
  }

  #choose(stage: Stage, now: number): Target | undefined {
    const { estimate, finalized } = this.#before;
    if (stage === 'proposal') return estimate.number > finalized.number ? estimate : undefined;
    const { ghost, outcome, number } = this.current;
    const isDue = now >= this.#deadline(stage) || outcome !== undefined;
    if (stage === 'precommit' && !(this.#done.prevote && ghost && this.#isAtOrBelow(estimate, ghost)))
      return undefined;
    if (isDue) return stage === 'prevote' ? (this.#bestChain()?.target ?? estimate) : ghost;

    // Only in round 1, so that rounds which fail to finalize that block cannot spin.
    const best = number === 1n ? this.#bestChain() : undefined;
    const isLast = best?.isBuried && (stage === 'prevote' || (ghost && sameTarget(ghost, best.target)));
    return isLast ? best.target : undefined;
  }

  #bestChain(): { target: Target; isBuried: boolean } | undefined {
    const { voters, tree, limit } = this.#setup;
    const { estimate, ghost } = this.#before;
    const primary = voters.primary(this.current.number);
    const proposed = primary && this.current.box.castBy(primary, 'proposal')[0]?.target;
    const isHeeded = proposed && this.#isAtOrBelow(estimate, proposed) && this.#isAtOrBelow(proposed, ghost);
    const tip = tree.bestContaining((isHeeded ? proposed : estimate).hash);
    const target = tip && limit(tip);
    return target && { target, isBuried: target.number < tip.number };
  }

  #isAtOrBelow(lower: Target, higher: Target): boolean {
    return sameTarget(lower, higher) || this.#setup.tree.isAncestor(lower.hash, higher.hash);
  }

  #vote(stage: Stage, target: Target): CastBallot[] {
    const { signer, voters } = this.#setup;
    const { number: round, box } = this.current;
    const primary = voters.primary(round);
    const signed: CastBallot[] = [];
    for (const voter of this.#keys) {
      if (box.castBy(voter, stage).length > 0) continue;
      if (stage === 'proposal' && !(primary && bytesEqual(voter, primary))) continue;
      const signature = signer.sign(voter, votePayload(stage, target, round, this.setId));
      const ballot = { stage, target, signature, voter };
      box.add(ballot);
      signed.push({ round, ballot });
    }
    this.#done[stage] = true;
    this.current.countNew();
    return signed;
  }
}

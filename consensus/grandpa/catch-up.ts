// Catching up within a set: a node that has fallen behind asks one peer for its last completed round, checks
// that the votes in it make that round completable, and goes on from the next.
import type { SignedVote, Stage } from '../../primitives/consensus/grandpa.ts';
import { type Peer, VERDICTS, type Verdict } from './actions.ts';
import { BallotBox, isSigned, type RoundId } from './ballots.ts';
import { fetchIfMissing, judgeSetId, type SetContext } from './context.ts';
import { maxVotes } from './justification.ts';
import { type CatchUp, GossipMessage } from './messages.ts';
import { Round } from './round.ts';

export const CATCH_UP_TIMEOUT_MS = 45_000;
/** A peer that is no further ahead can still gossip us the votes we lack. */
const ROUNDS_WITHIN_GOSSIP = 2n;

export class CatchUps {
  readonly #context: SetContext;
  readonly #random: () => number;
  #request: { readonly peer: Peer; readonly round: bigint; readonly expiresAt: number } | undefined;
  /** An answer that may be waiting for its blocks. */
  #answer: Round | undefined;

  constructor(context: SetContext, random: () => number) {
    this.#context = context;
    this.#random = random;
  }

  get wakeAt(): number {
    return this.#request?.expiresAt ?? Number.POSITIVE_INFINITY;
  }

  /**
   * When our round `isStuck`, anyone who has completed a later one is worth asking, even with an answer in hand.
   * Substrate leaves a request for our own round unanswered, and a peer that has just left it gossips its votes.
   */
  askIfBehind(now: number, isStuck: boolean): void {
    const { voter, gossip, setId, emit } = this.#context;
    if (this.#request || (this.#answer && !isStuck)) return;
    const reach = voter.current.number + (isStuck ? 1n : ROUNDS_WITHIN_GOSSIP);
    const ahead = gossip.views().filter(([, view]) => view.setId === setId && view.round > reach);
    if (ahead.length === 0) return;
    // At random, so that a peer who lies about its round is not asked every time.
    const chosen = ahead[Math.floor(this.#random() * ahead.length)];
    if (chosen === undefined) return;
    const [peer, view] = chosen;
    const round = view.round - 1n;
    this.#request = { peer, round, expiresAt: now + CATCH_UP_TIMEOUT_MS };
    emit({
      type: 'send',
      peer,
      message: GossipMessage.encode({ type: 'CatchUpRequest', value: { round, setId } }),
    });
  }

  /** For a peer that has gone, or has left the set. */
  forget(peer: Peer): void {
    if (this.#request?.peer === peer) this.#request = undefined;
  }

  serve(peer: Peer, request: RoundId): Verdict {
    const { voter, setId, emit } = this.#context;
    const { number: round, base, box } = voter.previous;
    const wrongSet = judgeSetId(this.#context, request.setId);
    if (wrongSet) return wrongSet;
    if (request.round > round || round === 0n) return VERDICTS.future;
    const value = {
      setId,
      round,
      base,
      prevotes: box.ofStage('prevote'),
      precommits: box.ofStage('precommit'),
    };
    emit({ type: 'send', peer, message: GossipMessage.encode({ type: 'CatchUp', value }) });
    return VERDICTS.catchUpServed;
  }

  receive(peer: Peer, answer: CatchUp): Verdict | undefined {
    const { voter, voters, tree } = this.#context;
    const wrongSet = judgeSetId(this.#context, answer.setId);
    if (wrongSet) return wrongSet;
    if (this.#request?.peer !== peer || answer.round < this.#request.round) return VERDICTS.unaskedCatchUp;
    this.#request = undefined;
    if (answer.round < voter.current.number) return undefined;
    if (
      !this.#isSound('prevote', answer.prevotes, answer) ||
      !this.#isSound('precommit', answer.precommits, answer)
    ) {
      return VERDICTS.badCatchUp;
    }

    const box = new BallotBox();
    for (const vote of answer.prevotes) box.add({ ...vote, stage: 'prevote' });
    for (const vote of answer.precommits) box.add({ ...vote, stage: 'precommit' });
    // Nobody signs the base. A false one can only hide votes, and ours bounds the walk down to it.
    const base = answer.base.number > voter.current.base.number ? answer.base : voter.current.base;
    this.#answer = new Round(answer.round, base, box, voters, tree);
    for (const { target } of box.all) fetchIfMissing(this.#context, peer, target);
    return undefined;
  }

  countWaiting(): void {
    this.#answer?.countWaiting();
  }

  /** Moves the voter on if the answer allows it, and gives up on a request that is overdue. */
  advance(now: number): void {
    const { voter, emit } = this.#context;
    if (this.#request && now >= this.#request.expiresAt) {
      emit({ type: 'judge', peer: this.#request.peer, verdict: VERDICTS.catchUpTimeout });
      this.#request = undefined;
    }
    const answer = this.#answer;
    if (answer === undefined) return;
    if (answer.outcome && answer.number >= voter.current.number) voter.skipPast(answer, answer.outcome, now);
    if (answer.number < voter.current.number) this.#answer = undefined;
  }

  #isSound(stage: Stage, votes: readonly SignedVote[], id: RoundId): boolean {
    const { voters, verify } = this.#context;
    return (
      votes.length <= maxVotes(voters) &&
      voters.weightBehind(votes) >= voters.threshold &&
      votes.every((vote) => voters.weightOf(vote.voter) > 0n && isSigned(stage, vote, id, verify))
    );
  }
}

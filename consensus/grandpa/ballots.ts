import { bytesKey } from '../../primitives/bytes.ts';
import {
  type GrandpaEquivocationProof,
  GrandpaKey,
  GrandpaSignature,
  type SignedVote,
  Stage,
  sameTarget,
  Target,
  votePayload,
} from '../../primitives/consensus/grandpa.ts';
import type { Verify } from '../../primitives/consensus/tools.ts';
import * as scale from '../../primitives/scale/index.ts';

/** A signed vote with its stage. */
export type Ballot = scale.Infer<typeof Ballot>;
export const Ballot = scale.struct({
  stage: Stage,
  target: Target,
  signature: GrandpaSignature,
  voter: GrandpaKey,
});

/** Two prove an equivocation, and more would change nothing. */
export const MAX_BALLOTS_PER_STAGE = 2;

export interface RoundId {
  readonly round: bigint;
  readonly setId: bigint;
}

export function isSigned(stage: Stage, vote: SignedVote, { round, setId }: RoundId, verify: Verify): boolean {
  return verify(vote.signature, votePayload(stage, vote.target, round, setId), vote.voter);
}

export function equivocationProof(id: RoundId, first: Ballot, second: Ballot): GrandpaEquivocationProof {
  return {
    setId: id.setId,
    equivocation: {
      type: first.stage === 'prevote' ? 'Prevote' : 'Precommit',
      value: {
        roundNumber: id.round,
        identity: first.voter,
        first: [first.target, first.signature],
        second: [second.target, second.signature],
      },
    },
  };
}

/** The verified ballots of one round, whether or not their blocks are known. */
export class BallotBox {
  readonly #all: Ballot[] = [];
  readonly #byVoter: Record<Stage, Map<string, Ballot[]>> = {
    proposal: new Map(),
    prevote: new Map(),
    precommit: new Map(),
  };

  constructor(ballots: readonly Ballot[] = []) {
    for (const ballot of ballots) this.add(ballot);
  }

  /** In the order they came. */
  get all(): readonly Ballot[] {
    return this.#all;
  }

  ofStage(stage: Stage): Ballot[] {
    return this.#all.filter((ballot) => ballot.stage === stage);
  }

  castBy(voter: Uint8Array, stage: Stage): readonly Ballot[] {
    return this.#byVoter[stage].get(bytesKey(voter)) ?? [];
  }

  /** Leaves out a repeat, and any ballot past the voter's second. */
  add(ballot: Ballot): void {
    const earlier = this.castBy(ballot.voter, ballot.stage);
    if (earlier.length >= MAX_BALLOTS_PER_STAGE) return;
    if (earlier.some(({ target }) => sameTarget(target, ballot.target))) return;
    this.#byVoter[ballot.stage].set(bytesKey(ballot.voter), [...earlier, ballot]);
    this.#all.push(ballot);
  }
}

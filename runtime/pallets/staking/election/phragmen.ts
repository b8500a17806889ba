// Sequential Phragmén. Each seat puts one unit of load on the winner's voters, and goes to the candidate
// whose voters would then carry the least. A candidate's score is
//
//   floor(FULL_LOAD / approval) + the sum over its voters of floor(load * budget / approval)
//
// and ties go to the earliest candidate. Flooring each term makes the score costly, so a candidate keeps the
// unfloored sum instead, which a new winner changes by one addition for each edge that it touches. That
// sum brackets the score to within one unit a voter, and only candidates whose brackets reach the lowest one
// are scored term by term. The results are those of rescoring everyone in every round.
import { min, normalize, Perbill, saturatingSub, U128 } from '../../../../primitives/arithmetic/index.ts';
import { balance } from './balancing.ts';

const FULL_LOAD = U128.max;

export interface Ballot<Id> {
  who: Id;
  /** At most 64 bits. */
  budget: bigint;
  /** Positions in the list of candidates. Repeats and positions past its end are ignored. */
  targets: readonly number[];
}

export interface Election<Id> {
  candidates: readonly Id[];
  ballots: readonly Ballot<Id>[];
  seats: number;
  balancingIterations: number;
}

export interface Winner<Id> {
  who: Id;
  backing: bigint;
  /** In the order of the ballots. */
  support: { who: Id; stake: bigint }[];
}

export interface Assignment<Id> {
  who: Id;
  /** `ratio` is the weight's share of the budget as a Perbill; a share of 0 gives no support. */
  shares: { target: Id; weight: bigint; ratio: number }[];
}

interface Candidate<Id> extends Winner<Id> {
  edges: Edge<Id>[];
  approval: bigint;
  weightedLoad: bigint;
  /** The score lies in `least..most`. Scores only rise, so `least` holds even while the bracket is stale. */
  least: bigint;
  most: bigint;
  stale: boolean;
  elected: boolean;
}

interface Voter<Id> {
  who: Id;
  budget: bigint;
  load: bigint;
  edges: Edge<Id>[];
}

interface Edge<Id> {
  voter: Voter<Id>;
  candidate: Candidate<Id>;
  load: bigint;
  weight: bigint;
}

/** Winners come in order of election, and assignments in the order of the ballots. */
export function seqPhragmen<Id>(election: Election<Id>): {
  winners: Winner<Id>[];
  assignments: Assignment<Id>[];
} {
  const { candidates, voters } = buildGraph(election);
  const winners = fillSeats(candidates, election.seats);
  for (const voter of voters) spreadBudget(voter);
  balance(voters, election.balancingIterations);
  return {
    assignments: voters.filter((voter) => voter.edges.length > 0).map(assign),
    winners: winners.map(({ who, backing, support }) => ({ who, backing, support })),
  };
}

function buildGraph<Id>(election: Election<Id>) {
  const candidates = election.candidates.map(
    (who): Candidate<Id> => ({
      who,
      backing: 0n,
      support: [],
      edges: [],
      approval: 0n,
      weightedLoad: 0n,
      least: 0n,
      most: 0n,
      stale: true,
      elected: false,
    }),
  );
  const voters = election.ballots.map(({ who, budget, targets }) => {
    const voter: Voter<Id> = { who, budget, load: 0n, edges: [] };
    for (const target of targets) {
      const candidate = candidates[target];
      if (candidate === undefined || candidate.edges.at(-1)?.voter === voter) continue;
      const edge = { voter, candidate, load: 0n, weight: 0n };
      voter.edges.push(edge);
      candidate.edges.push(edge);
      candidate.approval += budget;
    }
    return voter;
  });
  return { candidates, voters };
}

function fillSeats<Id>(candidates: Candidate<Id>[], seats: number): Candidate<Id>[] {
  const standing = candidates.filter((candidate) => candidate.approval > 0n);
  const winners: Candidate<Id>[] = [];
  while (winners.length < seats) {
    const winner = lowestScoring(standing);
    if (winner === undefined) break;
    standing.splice(standing.indexOf(winner), 1);
    winners.push(winner);
    elect(winner, winner.most);
  }
  const unapproved = candidates.filter((candidate) => candidate.approval === 0n);
  return winners.concat(unapproved.slice(0, seats - winners.length));
}

function lowestScoring<Id>(standing: readonly Candidate<Id>[]): Candidate<Id> | undefined {
  let ceiling = FULL_LOAD;
  const contenders: Candidate<Id>[] = [];
  for (const candidate of standing) {
    if (candidate.least > ceiling) continue;
    if (candidate.stale) bracketScore(candidate);
    ceiling = min(ceiling, candidate.most);
    contenders.push(candidate);
  }
  let best: Candidate<Id> | undefined;
  for (const candidate of contenders) {
    if (candidate.least > ceiling) continue;
    if (candidate.least < candidate.most) settleScore(candidate);
    if (best === undefined || candidate.most < best.most) best = candidate;
  }
  return best;
}

function bracketScore<Id>(candidate: Candidate<Id>): void {
  const most = FULL_LOAD / candidate.approval + candidate.weightedLoad / candidate.approval;
  candidate.most = min(most, FULL_LOAD);
  candidate.least = min(saturatingSub(most, BigInt(candidate.edges.length - 1)), FULL_LOAD);
  candidate.stale = false;
}

function settleScore<Id>(candidate: Candidate<Id>): void {
  let score = FULL_LOAD / candidate.approval;
  for (const { voter } of candidate.edges) score += (voter.load * voter.budget) / candidate.approval;
  candidate.most = min(score, FULL_LOAD);
  candidate.least = candidate.most;
}

function elect<Id>(winner: Candidate<Id>, score: bigint): void {
  winner.elected = true;
  for (const edge of winner.edges) {
    const { voter } = edge;
    // No winner scores below an earlier one, so a load never falls.
    edge.load = score - voter.load;
    voter.load = score;
    const added = edge.load * voter.budget;
    if (added === 0n) continue;
    for (const { candidate } of voter.edges) {
      if (candidate.elected) continue;
      candidate.weightedLoad += added;
      candidate.stale = true;
    }
  }
}

/** Splits a budget among the voter's winners, in proportion to the load that each put on it. */
function spreadBudget<Id>(voter: Voter<Id>): void {
  for (const edge of voter.edges) {
    if (edge.load > 0n) edge.weight = (voter.budget * edge.load) / voter.load;
  }
  voter.edges = voter.edges.filter((edge) => edge.weight > 0n);
  const weights = normalize(
    voter.edges.map((edge) => edge.weight),
    voter.budget,
  );
  voter.edges.forEach((edge, index) => {
    edge.weight = weights[index] ?? 0n;
    edge.candidate.backing += edge.weight;
  });
}

/** Stakes pass through Perbill ratios, as Substrate's do, and so differ a little from the weights. */
function assign<Id>({ who, budget, edges }: Voter<Id>): Assignment<Id> {
  const shares = edges.map(({ candidate, weight }) => ({
    target: candidate.who,
    weight,
    ratio: Perbill.fromRational(weight, budget),
  }));
  const supported = edges.filter((_, index) => shares[index]?.ratio !== 0);
  const counted = shares.filter((share) => share.ratio > 0);
  const ratios = Perbill.normalize(
    counted.map((share) => share.ratio),
    Perbill.one,
  );
  counted.forEach((share, index) => {
    share.ratio = ratios[index] ?? 0;
  });
  const stakes = normalize(
    ratios.map((ratio) => Perbill.mul(ratio, budget)),
    budget,
  );
  supported.forEach(({ candidate }, index) => {
    candidate.support.push({ who, stake: stakes[index] ?? 0n });
  });
  return { who, shares };
}

// Evens out the winners' backing after an election. Each voter in turn takes its budget back and pours it
// over its winners like water, filling the least backed first. Passes stop once nobody has a gap left.
import { normalize, saturatingSub } from '../../../../primitives/arithmetic/index.ts';

interface Edge {
  candidate: { backing: bigint };
  weight: bigint;
}

interface Voter {
  budget: bigint;
  /** Their weights sum to the budget. */
  edges: readonly Edge[];
}

export function balance(voters: readonly Voter[], iterations: number): void {
  const movable = voters.filter((voter) => voter.edges.length > 1);
  let uneven = true;
  for (let pass = 0; uneven && pass < iterations; pass++) {
    uneven = false;
    for (const voter of movable) {
      uneven ||= hasGap(voter);
      pour(voter);
    }
  }
}

/** Whether the voter backs a winner that has more than another of its winners. */
function hasGap({ edges }: Voter): boolean {
  return edges.some(
    ({ weight, candidate }) =>
      weight > 0n && edges.some((other) => other.candidate.backing < candidate.backing),
  );
}

function pour({ budget, edges }: Voter): void {
  for (const edge of edges) {
    edge.candidate.backing -= edge.weight;
    edge.weight = 0n;
  }
  const ascending = edges.toSorted(({ candidate: a }, { candidate: b }) =>
    a.backing < b.backing ? -1 : a.backing > b.backing ? 1 : 0,
  );

  let filled = 0;
  let volume = budget;
  for (const { candidate } of ascending) {
    if (BigInt(filled) * candidate.backing > volume) break;
    volume += candidate.backing;
    filled++;
  }
  const level = volume / BigInt(filled);
  for (const edge of ascending.slice(0, filled)) edge.weight = saturatingSub(level, edge.candidate.backing);

  const weights = normalize(
    edges.map((edge) => edge.weight),
    budget,
  );
  edges.forEach((edge, index) => {
    edge.weight = weights[index] ?? 0n;
    edge.candidate.backing += edge.weight;
  });
}

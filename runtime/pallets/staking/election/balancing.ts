// Evens out the winners' backing after an election. Each voter in turn takes its budget back and pours it
// over its winners like water, filling the least backed first. Passes stop once nobody has a gap left.
import { normalize } from '../../../../primitives/arithmetic/index.ts';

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

/** A stable insertion sort, which beats the built-in one on a voter's few edges. */
function byRisingBacking(edges: readonly Edge[]): Edge[] {
  const sorted = edges.slice();
  for (let next = 1, edge = sorted[1]; edge; edge = sorted[++next]) {
    let at = next;
    for (; at > 0; at--) {
      const before = sorted[at - 1];
      if (!before || before.candidate.backing <= edge.candidate.backing) break;
      sorted[at] = before;
    }
    sorted[at] = edge;
  }
  return sorted;
}

function pour({ budget, edges }: Voter): void {
  for (const edge of edges) {
    if (edge.weight === 0n) continue;
    edge.candidate.backing -= edge.weight;
    edge.weight = 0n;
  }
  const ascending = byRisingBacking(edges);

  let filled = 0n;
  let volume = budget;
  for (const { candidate } of ascending) {
    if (filled * candidate.backing > volume) break;
    volume += candidate.backing;
    filled++;
  }
  // An edge that was not filled lies above the level.
  const level = volume / filled;
  for (const edge of ascending) {
    if (edge.candidate.backing >= level) break;
    edge.weight = level - edge.candidate.backing;
  }

  const weights = normalize(
    edges.map((edge) => edge.weight),
    budget,
  );
  edges.forEach((edge, index) => {
    edge.weight = weights[index] ?? 0n;
    if (edge.weight > 0n) edge.candidate.backing += edge.weight;
  });
}

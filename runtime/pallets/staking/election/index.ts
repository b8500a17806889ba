// Gathers the candidates and voters from storage, holds the election, and states its result as exposures.
import { min, U128 } from '../../../../primitives/arithmetic/index.ts';
import { bytesKey, compareBytes } from '../../../../primitives/bytes.ts';
import { addBlockWeight, blockNumber } from '../../system/index.ts';
import { voteFactor, voteWeight } from '../ledger.ts';
import { constants, needs, storage } from '../pallet.ts';
import type { Exposure, VividTerm } from '../types.ts';
import { weights } from '../weights.ts';
import { type Ballot, seqPhragmen } from './phragmen.ts';
import { readVoters } from './voters.ts';

interface Staker {
  stash: Uint8Array;
  term: VividTerm | undefined;
}

export interface Elected {
  /** In the order of their accounts. */
  winners: { validator: Uint8Array; exposure: Exposure }[];
  /** The vivid terms of the stakers in those exposures. */
  terms: Map<Uint8Array, VividTerm>;
}

function collectBallots(candidates: readonly Staker[], factor: bigint): Ballot<Staker>[] {
  const positions = new Map(candidates.map(({ stash }, position) => [bytesKey(stash), position]));
  const positionOf = (account: Uint8Array) => positions.get(bytesKey(account)) ?? candidates.length;
  const limit = constants.maxElectingVoters;
  const members = needs.voterList.members()[Symbol.iterator]();
  const ballots: Ballot<Staker>[] = [];
  let leastNominated: bigint | undefined;

  // Each batch is as many as may still be taken or seen. A second one makes up for voters that were skipped.
  for (let seen = 0; ; ) {
    const batch = nextOf(members, Math.min(limit - ballots.length, 2 * limit - seen));
    if (batch.length === 0) break;
    seen += batch.length;
    for (const { stash, stake, term, targets } of readVoters(batch, positionOf)) {
      const position = positionOf(stash);
      const candidate = candidates[position];
      const budget = voteWeight(stake, factor);
      if (budget === 0n || (!candidate && targets.length === 0)) continue;
      if (candidate) candidate.term = term;
      else leastNominated = min(leastNominated ?? budget, budget);
      ballots.push({ who: candidate ?? { stash, term }, budget, targets: candidate ? [position] : targets });
    }
  }
  storage.minimumActiveStake.put(leastNominated ?? 0n);
  return ballots;
}

function nextOf<T>(items: Iterator<T>, count: number): T[] {
  const taken: T[] = [];
  while (taken.length < count) {
    const next = items.next();
    if (next.done) break;
    taken.push(next.value);
  }
  return taken;
}

export function holdElection(): Elected {
  const factor = voteFactor();
  const candidates = Array.from(
    storage.validators.iterKeys(),
    (stash): Staker => ({ stash, term: undefined }),
  );
  const ballots = collectBallots(candidates, factor);
  // The block that holds a large election then leaves transactions to the next one.
  if (blockNumber() > 0)
    addBlockWeight(weights.election.base + weights.election.perVoter * BigInt(ballots.length));
  const { winners } = seqPhragmen({
    candidates,
    ballots,
    seats: storage.validatorCount.get(),
    balancingIterations: constants.balancingIterations,
  });

  const elected: Elected = { winners: [], terms: new Map() };
  for (const winner of winners.sort((a, b) => compareBytes(a.who.stash, b.who.stash))) {
    if (winner.support.length === 0) continue;
    const exposure: Exposure = { total: 0n, own: 0n, others: [] };
    for (const { who, stake } of winner.support) {
      const value = stake * factor;
      exposure.total = U128.saturatingAdd(exposure.total, value);
      if (who === winner.who) exposure.own = value;
      else exposure.others.push({ who: who.stash, value });
      if (who.term) elected.terms.set(who.stash, who.term);
    }
    elected.winners.push({ validator: winner.who.stash, exposure });
  }
  return elected;
}

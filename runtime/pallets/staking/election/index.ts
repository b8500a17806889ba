// Gathers the candidates and voters from storage, holds the election, and states its result as exposures.
import { min, U128 } from '../../../../primitives/arithmetic/index.ts';
import { bytesEqual, bytesKey, compareBytes } from '../../../../primitives/bytes.ts';
import { addBlockWeight, blockNumber } from '../../system/index.ts';
import { findBond, voteFactor, voteWeight } from '../ledger.ts';
import { constants, needs, storage } from '../pallet.ts';
import type { Exposure, StakingLedger, VividTerm } from '../types.ts';
import { weights } from '../weights.ts';
import { type Ballot, seqPhragmen } from './phragmen.ts';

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

/** Reads take most of an election's time, and a stash that is its own controller needs one less. */
function ledgerOf(stash: Uint8Array): StakingLedger | undefined {
  const own = storage.ledger.get(stash);
  return own && bytesEqual(own.stash, stash) ? own : findBond(stash);
}

function collectBallots(candidates: readonly Staker[], factor: bigint): Ballot<Staker>[] {
  const positions = new Map(candidates.map(({ stash }, position) => [bytesKey(stash), position]));
  const positionOf = (account: Uint8Array) => positions.get(bytesKey(account)) ?? candidates.length;
  const limit = constants.maxElectingVoters;
  const ballots: Ballot<Staker>[] = [];
  let leastNominated: bigint | undefined;
  let seen = 0;
  for (const stash of needs.voterList.members()) {
    if (ballots.length >= limit || seen++ >= 2 * limit) break;
    const bond = ledgerOf(stash);
    const budget = bond ? voteWeight(bond.active, factor) : 0n;
    if (budget === 0n) continue;
    const position = positionOf(stash);
    const candidate = candidates[position];
    const targets = candidate ? [position] : (storage.nominators.get(stash)?.targets.map(positionOf) ?? []);
    if (targets.length === 0) continue;
    if (candidate) candidate.term = bond?.vividStaking;
    else leastNominated = min(leastNominated ?? budget, budget);
    ballots.push({ who: candidate ?? { stash, term: bond?.vividStaking }, budget, targets });
  }
  storage.minimumActiveStake.put(leastNominated ?? 0n);
  return ballots;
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

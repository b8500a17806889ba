// A justification proves that a block is final to someone who knows only the set of voters.
//
// It holds one round's precommits, and the headers that link each of them down to the lowest. The highest
// block with the threshold of precommits behind it must be its target.
import { Header } from '../../primitives/block/header.ts';
import { bytesKey } from '../../primitives/bytes.ts';
import {
  type GrandpaJustification,
  SignedVote,
  sameTarget,
  Target,
} from '../../primitives/consensus/grandpa.ts';
import type { Verify } from '../../primitives/consensus/tools.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { Reader, ScaleError, u64 } from '../../primitives/scale/index.ts';
import { digestCountAhead } from '../digest-count.ts';
import { isSigned, MAX_BALLOTS_PER_STAGE } from './ballots.ts';
import { type HeaderLookup, Tally, VoteGraph } from './vote-graph.ts';
import type { VoterSet } from './voter-set.ts';

export type JustificationErrorCode =
  'Malformed' | 'WrongTarget' | 'TooManyVotes' | 'BadSignature' | 'BadAncestry' | 'TooLittleWeight';

export class JustificationError extends Error {
  readonly code: JustificationErrorCode;

  constructor(code: JustificationErrorCode, problem: string) {
    super(`The justification ${problem}`);
    this.code = code;
  }
}

/** Repeats and outsiders are allowed, yet each costs a signature check. */
const SPARE_VOTES = 16;

/** Precommits, headers and digest items together. Each costs far more in memory than on the wire. */
export const MAX_JUSTIFICATION_ITEMS = 65_536;

/** The most votes of one stage that a justification, commit or catch-up may carry. */
export function maxVotes(voters: VoterSet): number {
  return MAX_BALLOTS_PER_STAGE * voters.keys.length + SPARE_VOTES;
}

export interface Electorate {
  readonly setId: bigint;
  readonly voters: VoterSet;
  readonly verify: Verify;
}

function byHeight(a: SignedVote, b: SignedVote): number {
  return a.target.number - b.target.number;
}

/** Undefined unless every precommit links down to the lowest. */
function link(precommits: readonly SignedVote[], voters: VoterSet, headerOf: HeaderLookup) {
  const [lowest] = precommits.toSorted(byHeight);
  if (lowest === undefined) return undefined;
  const graph = new VoteGraph(lowest.target, headerOf);
  const tally = new Tally();
  for (const { target, voter } of precommits) {
    const vertex = graph.place(target);
    if (typeof vertex === 'string') return undefined;
    tally.add(voter, voters.weightOf(voter), vertex);
  }
  return { linking: graph.above(), finalized: tally.ghost(graph.base, voters.threshold)?.target };
}

function readJustification(reader: Reader): GrandpaJustification {
  let items = 0;
  const counted = (count: number) => {
    items += count;
    if (items > MAX_JUSTIFICATION_ITEMS) throw new ScaleError(`it has over ${MAX_JUSTIFICATION_ITEMS} items`);
    return count;
  };
  const list = <T>(read: () => T) => Array.from({ length: counted(reader.compactU32()) }, read);
  const round = u64.read(reader);
  const target = Target.read(reader);
  const precommits = list(() => SignedVote.read(reader));
  const ancestries = list(() => {
    counted(digestCountAhead(reader));
    return Header.read(reader);
  });
  reader.expectEnd();
  return { round, target, precommits, ancestries };
}

export function decodeJustification(encoded: Uint8Array): GrandpaJustification {
  try {
    return readJustification(new Reader(encoded));
  } catch (error) {
    if (!(error instanceof ScaleError)) throw error;
    throw new JustificationError('Malformed', `does not decode: ${error.message}`);
  }
}

/**
 * Throws a `JustificationError` unless it shows that this set finalized `block`. Gives it back with only what
 * the proof needs: anyone can pad one with an outsider's vote and made-up headers, and it is stored and served.
 */
export function verifyJustification(
  justification: GrandpaJustification,
  block: Target,
  electorate: Electorate,
): GrandpaJustification {
  const { round, target, precommits, ancestries } = justification;
  const { setId, voters, verify } = electorate;
  if (!sameTarget(target, block)) throw new JustificationError('WrongTarget', 'is for another block');
  if (precommits.length > maxVotes(voters)) {
    const problem = `has ${precommits.length} precommits, over the limit of ${maxVotes(voters)}`;
    throw new JustificationError('TooManyVotes', problem);
  }
  if (!precommits.every((vote) => isSigned('precommit', vote, { round, setId }, verify))) {
    throw new JustificationError(
      'BadSignature',
      `has a precommit not signed for round ${round} of set ${setId}`,
    );
  }

  const headers = new Map(ancestries.map((header) => [bytesKey(blake2_256(Header.encode(header))), header]));
  const headerOf: HeaderLookup = (hash) => headers.get(bytesKey(hash));
  const linked = link(precommits, voters, headerOf);
  if (precommits.length > 0 && linked?.linking.length !== ancestries.length) {
    throw new JustificationError('BadAncestry', 'does not hold exactly the headers that link its precommits');
  }
  if (!linked?.finalized || !sameTarget(linked.finalized, target)) {
    throw new JustificationError('TooLittleWeight', `does not have set ${setId} finalize its target`);
  }
  return justify(round, target, precommits, voters, headerOf) ?? justification;
}

/** One precommit a voter, and none above the target that is not needed: light clients refuse repeats. */
function fewest(target: Target, precommits: readonly SignedVote[], voters: VoterSet, headerOf: HeaderLookup) {
  const graph = new VoteGraph(target, headerOf);
  const tally = new Tally();
  return precommits.filter((vote) => {
    if (tally.has(vote.voter) || (tally.cast >= voters.threshold && vote.target.number > target.number))
      return false;
    const vertex = graph.place(vote.target);
    if (typeof vertex !== 'string') tally.add(vote.voter, voters.weightOf(vote.voter), vertex);
    return tally.has(vote.voter);
  });
}

/** Every precommit that can be linked, for when the threshold needs those who equivocated. */
function linkable(target: Target, precommits: readonly SignedVote[], headerOf: HeaderLookup) {
  const reaches = (graph: VoteGraph, block: Target) => typeof graph.place(block) !== 'string';
  const lowest = precommits.find((vote) => reaches(new VoteGraph(vote.target, headerOf), target));
  const graph = new VoteGraph(lowest?.target ?? target, headerOf);
  return precommits.filter((vote) => reaches(graph, vote.target));
}

/** Makes a justification of verified precommits, if they and the headers at hand can prove `target`. */
export function justify(
  round: bigint,
  target: Target,
  votes: readonly SignedVote[],
  voters: VoterSet,
  headerOf: HeaderLookup,
): GrandpaJustification | undefined {
  const attempt = (precommits: SignedVote[]) => {
    const linked = link(precommits, voters, headerOf);
    if (!linked?.finalized || !sameTarget(linked.finalized, target)) return undefined;
    return {
      round,
      target,
      precommits,
      ancestries: linked.linking.flatMap(({ hash }) => headerOf(hash) ?? []),
    };
  };
  const sorted = votes.filter(({ voter }) => voters.weightOf(voter) > 0n).sort(byHeight);
  return attempt(fewest(target, sorted, voters, headerOf)) ?? attempt(linkable(target, sorted, headerOf));
}

// Reads take much of a large election's time. Neighbouring keys share trie nodes and disk blocks, so each
// map is read in the order of its keys, not in the order of the voters.
import { bytesEqual, bytesKey } from '../../../../primitives/bytes.ts';
import { hashing } from '../../../frame/index.ts';
import { findBond } from '../ledger.ts';
import { storage } from '../pallet.ts';
import type { VividTerm } from '../types.ts';

interface Voter {
  stash: Uint8Array;
  stake: bigint;
  term: VividTerm | undefined;
  targets: number[];
}

function byHash(voters: readonly Voter[], hash: (stash: Uint8Array) => Uint8Array): Voter[] {
  const keyed = voters.map((voter) => ({ voter, key: bytesKey(hash(voter.stash)) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ voter }) => voter);
}

/** In the order of `stashes`. A stash without a ledger has no stake, and a validator no targets. */
export function readVoters(
  stashes: readonly Uint8Array[],
  positionOf: (target: Uint8Array) => number,
): Voter[] {
  const voters = stashes.map((stash): Voter => ({ stash, stake: 0n, term: undefined, targets: [] }));
  for (const voter of byHash(voters, hashing.blake2_128)) {
    // A stash that is its own controller needs one read less.
    const own = storage.ledger.get(voter.stash);
    const ledger = own && bytesEqual(own.stash, voter.stash) ? own : findBond(voter.stash);
    voter.stake = ledger?.active ?? 0n;
    voter.term = ledger?.vividStaking;
  }
  for (const voter of byHash(voters, hashing.twox_64)) {
    voter.targets = storage.nominators.get(voter.stash)?.targets.map(positionOf) ?? [];
  }
  return voters;
}

// What the node reads of FRAME's two election pallets: that of a relay or solo chain, and Asset Hub's, which
// spreads each step over many blocks.

import { concatBytes } from '../../../primitives/bytes.ts';
import { twox_64 } from '../../../primitives/hash.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { hasKeysUnder, prefixOf, storedValue } from '../well-known.ts';

const MULTI_PHASE = 'ElectionProviderMultiPhase';
const SOLUTION = prefixOf(MULTI_PHASE, 'QueuedSolution');

export const multiPhase = {
  pallet: MULTI_PHASE,
  phase: storedValue(
    MULTI_PHASE,
    'CurrentPhase',
    scale.plainEnum(['Off', 'Signed', 'Unsigned', 'Emergency']),
  ),
  wantsSolution: (state: StateReader): boolean =>
    multiPhase.phase(state) === 'Unsigned' && !state.get(SOLUTION),
};

const MultiBlockPhase = scale.plainEnum([
  'Off',
  'Signed',
  'SignedValidation',
  'Unsigned',
  'Snapshot',
  'Done',
  'Export',
  'Emergency',
]);
const PHASE = prefixOf('MultiBlockElection', 'CurrentPhase');
const round = storedValue('MultiBlockElection', 'Round', scale.u32);

/** Whether a map that is keyed by the round first has an entry for the present one. */
function hasForRound(pallet: string, item: string) {
  const prefix = prefixOf(pallet, item);
  return (state: StateReader): boolean => {
    const key = scale.u32.encode(round(state) ?? 0);
    return hasKeysUnder(state, concatBytes(prefix, twox_64(key), key));
  };
}

export const multiBlock = {
  phase: storedValue('MultiBlockElection', 'CurrentPhase', MultiBlockPhase),
  hasSolution: hasForRound('MultiBlockElectionVerifier', 'QueuedSolutionScore'),
  hasSignedSubmission: hasForRound('MultiBlockElectionSigned', 'SubmissionMetadataStorage'),
  wantsSolution: (state: StateReader): boolean =>
    multiBlock.phase(state) === 'Unsigned' && !multiBlock.hasSolution(state),
  /** The key and value of an unsigned phase that lasts for this many more blocks. */
  unsignedFor: (blocks: number): [Uint8Array, Uint8Array] => [
    PHASE,
    concatBytes(MultiBlockPhase.encode('Unsigned'), scale.u32.encode(blocks)),
  ],
};

import { GrandpaAuthorities } from '../../../primitives/consensus/index.ts';
import {
  BlockNumber,
  constant,
  declarePallet,
  hashers,
  interfaces,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import { type EquivocationNeeds, equivocationErrors } from '../offences/equivocation.ts';

const { option, struct, tuple, u32, u64, unit } = scale;

const schedule = { scheduledAt: BlockNumber, delay: BlockNumber };

const StoredState = scale.named(
  'pallet_grandpa::StoredState',
  scale.variant({
    Live: unit,
    PendingPause: struct(schedule),
    Paused: unit,
    PendingResume: struct(schedule),
  }),
);

const PendingChange = scale.named(
  'pallet_grandpa::StoredPendingChange',
  struct({ ...schedule, nextAuthorities: GrandpaAuthorities, forced: option(BlockNumber) }),
);

const UNUSED = 'Not used on this chain: it holds its index.';

export const { storage, events, errors, constants, needs, log, implement } = declarePallet('Grandpa', {
  docs: 'The sets of voters that finalize blocks.',
  storageVersion: 5,
  needs: interfaces<EquivocationNeeds>(),
  constants: {
    maxAuthorities: constant(u32, 100_000, 'The most voters that clients need to allow for.'),
    maxNominators: constant(u32, 1024, 'The nominators of an offender that the weight of a report covers.'),
    maxSetIdSessionEntries: parameter(
      u64,
      1024n,
      'How many sets are remembered, for reports of their voters.',
    ),
  },
  storage: {
    state: stored.value(StoredState).orDefault().docs('Always `Live`: finality is never paused.'),
    pendingChange: stored.value(PendingChange).docs('A change of voters that is announced but not yet due.'),
    nextForced: stored.value(BlockNumber).docs('The first block at which another change may be forced.'),
    stalled: stored
      .value(tuple(BlockNumber, BlockNumber))
      .docs('The delay and the last finalized block of a change that the next session will force.'),
    currentSetId: stored.value(u64).orDefault().docs('How many changes of voters have been announced.'),
    setIdSession: stored.map(hashers.twox64Concat(u64), u32).docs('The latest session of each set.'),
    authorities: stored.value(GrandpaAuthorities).orDefault().docs("The voters' keys and weights."),
  },
  events: {
    NewAuthorities: { docs: 'A new set of voters takes over.', fields: { authoritySet: GrandpaAuthorities } },
    Paused: { docs: UNUSED },
    Resumed: { docs: UNUSED },
  },
  errors: {
    PauseFailed: UNUSED,
    ResumeFailed: UNUSED,
    ChangePending: UNUSED,
    TooSoon: UNUSED,
    InvalidKeyOwnershipProof: equivocationErrors.InvalidKeyOwnershipProof,
    InvalidEquivocationProof: equivocationErrors.InvalidEquivocationProof,
    DuplicateOffenceReport: equivocationErrors.DuplicateOffenceReport,
  },
});

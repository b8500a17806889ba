import {
  BabeAuthorities,
  BabeEpochConfig,
  BabePreDigest,
  NextConfigDescriptor,
  Randomness,
  Slot,
} from '../../../primitives/consensus/index.ts';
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
import type { SessionInterface } from '../interfaces/index.ts';
import { type EquivocationNeeds, equivocationErrors } from '../offences/equivocation.ts';

const { option, tuple, u32, u64, vec } = scale;

export const MAX_SKIPPED_EPOCHS = 100;

const slotDuration = parameter(u64, 3000n, 'The length of a slot, in milliseconds.', {
  fixed: true,
  hidden: true,
});

export const { storage, errors, constants, needs, implement } = declarePallet('Babe', {
  docs: 'Slots and epochs: who may author each block. Every slot has one author, known an epoch ahead.',
  needs: interfaces<EquivocationNeeds & { session: SessionInterface }>(),
  constants: {
    slotDuration,
    epochDuration: parameter(u64, 10n, 'The slots in an epoch, which is also a session.', { fixed: true }),
    expectedBlockTime: constant(
      scale.alias('Moment', u64),
      slotDuration.get,
      'The length of a slot, in milliseconds.',
    ),
    maxAuthorities: constant(u32, 100_000, 'The most authorities that clients need to allow for.'),
    maxNominators: constant(u32, 1024, 'The nominators of an offender that the weight of a report covers.'),
  },
  storage: {
    epochIndex: stored.value(u64).orDefault().docs('The current epoch, counted from the slot of block 1.'),
    authorities: stored.value(BabeAuthorities).orDefault().docs("The current epoch's keys and weights."),
    genesisSlot: stored.value(Slot).orDefault().docs('The slot of block 1, and 0 until then.'),
    currentSlot: stored.value(Slot).orDefault().docs("The block's slot."),
    randomness: stored
      .value(Randomness)
      .orDefault()
      .docs("What picks this epoch's authors. Anyone can work it out ahead, so it is no source of entropy."),
    pendingEpochConfigChange: stored.value(NextConfigDescriptor).docs('A configuration yet to be announced.'),
    nextRandomness: stored.value(Randomness).orDefault().docs("What picks the next epoch's authors."),
    nextAuthorities: stored.value(BabeAuthorities).orDefault().docs("The next epoch's keys and weights."),
    segmentIndex: stored.value(u32).orDefault().docs('Always 0: no slot has VRF output.'),
    underConstruction: stored
      .map(hashers.twox64Concat(u32), vec(Randomness))
      .orDefault()
      .docs('Always empty: no slot has VRF output.'),
    initialized: stored
      .value(option(BabePreDigest))
      .docs("Always empty: the author's claim is in `System.Digest`."),
    authorVrfRandomness: stored
      .value(option(Randomness))
      .orDefault()
      .docs('Always empty: no slot has VRF output.'),
    epochStart: stored
      .value(tuple(BlockNumber, BlockNumber))
      .orDefault()
      .docs('The first blocks of the previous epoch and of this one.'),
    lateness: stored
      .value(BlockNumber)
      .orDefault()
      .docs('Always 0: compare `CurrentSlot` to find missed slots.'),
    epochConfig: stored.value(BabeEpochConfig).docs('Which kinds of slot this epoch allows.'),
    nextEpochConfig: stored.value(BabeEpochConfig).docs('The configuration that was announced last.'),
    skippedEpochs: stored
      .value(scale.boundedVec(tuple(u64, u32), MAX_SKIPPED_EPOCHS))
      .orDefault()
      .docs('The latest epochs that followed a gap, each with its session.'),
  },
  errors: {
    ...equivocationErrors,
    InvalidConfiguration: 'This chain runs only `c = (0, 1)` with secondary plain slots.',
  },
});

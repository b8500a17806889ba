import {
  BABE_KEY_TYPE,
  BabeAuthorities,
  BabeConfiguration,
  BabeEpoch,
  BabeEpochConfig,
  BabeEquivocationProof,
  BabeKey,
  BabeOwnershipProof,
  checkBabeEquivocation,
  isPlainSlotsConfig,
  NextConfigDescriptor,
  plainSlotsConfig,
  Slot,
} from '../../../primitives/consensus/index.ts';
import {
  apiMethod,
  call,
  ensure,
  ensureRoot,
  genesis,
  hashing,
  host,
  invariant,
  refuseGenesis,
  runtimeApi,
  scale,
  withDefault,
} from '../../frame/index.ts';
import { equivocationReports } from '../offences/equivocation.ts';
import { describeEpoch, enterSlot, epochOf, sessionOf } from './epochs.ts';
import { constants, errors, implement, needs, storage } from './pallet.ts';
import { weights } from './weights.ts';

export { babeSessionHandler, epochSchedule, slotAuthor, slotClock } from './epochs.ts';

/** Timers hold 32 bits of milliseconds, and a node counts slots with them. */
const LONGEST_SLOT_MS = 86_400_000n;
const LONGEST_EPOCH_SLOTS = 0xffff_ffffn;

const reports = equivocationReports({
  pallet: 'Babe',
  needs,
  errors,
  kind: 'babe:equivocatio',
  keyType: BABE_KEY_TYPE,
  proofCodec: BabeEquivocationProof,
  opaqueOwnership: BabeOwnershipProof,
  check(proof, session) {
    const holds = checkBabeEquivocation(proof, {
      hash: hashing.blake2_256,
      verify: (signature, message, key) => host().sr25519Verify(signature, message, key),
    });
    ensure(holds, errors.InvalidEquivocationProof);
    ensure(sessionOf(epochOf(proof.slot)) === BigInt(session), errors.InvalidKeyOwnershipProof);
  },
  claim: ({ offender, slot }) => ({ key: offender, timeSlot: Slot.encode(slot) }),
});

const api = runtimeApi('BabeApi', 2, {
  configuration: apiMethod({
    docs: "The lengths of slots and epochs, with the current epoch's authorities.",
    returns: BabeConfiguration,
    run() {
      const { authorities, randomness, config, duration } = describeEpoch('current');
      return {
        slotDuration: constants.slotDuration,
        epochLength: duration,
        authorities,
        randomness,
        ...config,
      };
    },
  }),
  currentEpochStart: apiMethod({
    docs: "The current epoch's first slot.",
    returns: Slot,
    run: () => describeEpoch('current').startSlot,
  }),
  currentEpoch: apiMethod({
    docs: 'The current epoch.',
    returns: BabeEpoch,
    run: () => describeEpoch('current'),
  }),
  nextEpoch: apiMethod({
    docs: 'The epoch announced last.',
    returns: BabeEpoch,
    run: () => describeEpoch('next'),
  }),
  generateKeyOwnershipProof: apiMethod({
    docs: "Proves whose key this is in the state's own session: call it at a block of the slot's epoch.",
    args: { slot: Slot, authorityId: BabeKey },
    returns: scale.option(BabeOwnershipProof),
    run: ({ authorityId }) => reports.proveOwnership(authorityId),
  }),
  submitReportEquivocationUnsignedExtrinsic: reports.submitReport,
});

export const Babe = implement({
  calls: {
    ...reports.calls,
    planConfigChange: call({
      index: 2,
      docs: 'Root has a configuration announced at the next epoch. Only the present one is accepted.',
      args: { config: NextConfigDescriptor },
      weight: weights.planConfigChange.base,
      run(origin, { config }) {
        ensureRoot(origin);
        ensure(isPlainSlotsConfig(config.value), errors.InvalidConfiguration);
        storage.pendingEpochConfigChange.put(config);
      },
    }),
  },
  genesis: genesis({
    fields: { authorities: BabeAuthorities, epochConfig: withDefault(BabeEpochConfig, plainSlotsConfig()) },
    build({ authorities, epochConfig }) {
      if (authorities.length > 0) refuseGenesis('authorities', 'leave it empty: they come from session.keys');
      if (!isPlainSlotsConfig(epochConfig)) refuseGenesis('epochConfig', errors.InvalidConfiguration.docs);
      storage.epochConfig.put(epochConfig);
      storage.segmentIndex.put(0);
    },
  }),
  checkParameters() {
    const { slotDuration, epochDuration } = constants;
    if (slotDuration < 2n || slotDuration > LONGEST_SLOT_MS || slotDuration % 2n !== 0n) {
      refuseGenesis(
        'slotDuration',
        `it must be an even number of milliseconds, from 2 to ${LONGEST_SLOT_MS}`,
      );
    }
    if (epochDuration < 1n || epochDuration > LONGEST_EPOCH_SLOTS) {
      refuseGenesis('epochDuration', `it must be from 1 to ${LONGEST_EPOCH_SLOTS} slots`);
    }
  },
  onInitialize: enterSlot,
  apis: [api],
  invariants() {
    const epoch = storage.epochIndex.get();
    invariant(epochOf(storage.currentSlot.get()) === epoch, 'CurrentSlot is not in the epoch of EpochIndex');
    invariant(
      sessionOf(epoch) === BigInt(needs.session.currentIndex()),
      'The epoch does not map to the session',
    );
    const count = needs.session.validators().length;
    invariant(storage.authorities.decodeLen() === count, 'There is not one authority for each validator');
  },
});

import { Digest, RuntimeVersion } from '../../../primitives/block/index.ts';
import { context } from '../../frame/context.ts';
import { EventRecord, Phase } from '../../frame/events.ts';
import { ExtrinsicBytes } from '../../frame/extrinsic.ts';
import {
  AccountId,
  BlockNumber,
  constant,
  DispatchError,
  declarePallet,
  Hash,
  hashers,
  parameter,
  scale,
  stored,
} from '../../frame/index.ts';
import { blockLength, blockWeights, maxBlockLength, maxBlockWeight } from './limits.ts';
import {
  AccountInfo,
  DbWeight,
  DispatchEventInfo,
  LastUpgrade,
  perClass,
  Time,
  UpgradeAuthorization,
} from './types.ts';

const { bool, tuple, u16, u32, vec } = scale;
const { blake2_128Concat, twox64Concat } = hashers;

/** The top bit says that `frozen` has its present meaning. */
const NEW_ACCOUNT = {
  nonce: 0,
  consumers: 0,
  providers: 0,
  sufficients: 0,
  data: { free: 0n, reserved: 0n, frozen: 0n, flags: 1n << 127n },
};

export const { storage, events, errors, constants, log, implement } = declarePallet('System', {
  docs: "Accounts, the record of each block, and the runtime's own code.",
  constants: {
    blockWeights,
    blockLength,
    blockHashCount: parameter(
      BlockNumber,
      4096,
      'How many block hashes are kept, and so how long a mortal transaction can live.',
    ),
    dbWeight: constant(
      DbWeight,
      { read: 0n, write: 0n },
      "Zero, because a call's weight includes its reads and writes.",
    ),
    version: constant(
      RuntimeVersion,
      () => context().runtime.fullVersion(),
      "The runtime's name, versions and APIs.",
    ),
    ss58Prefix: parameter(u16, 42, "The prefix of this chain's addresses.", { name: 'SS58Prefix' }),
    maxBlockWeight,
    maxBlockLength,
  },
  storage: {
    account: stored
      .map(blake2_128Concat(AccountId), AccountInfo)
      .orDefault(NEW_ACCOUNT)
      .docs("Each account's nonce, balance and references."),
    extrinsicCount: stored.value(u32).docs('How many extrinsics the block has, while it ends.'),
    blockWeight: stored.value(perClass(Time)).orDefault().docs('The weight that the block has used.'),
    allExtrinsicsLen: stored.value(u32).docs("The length of the block's extrinsics so far, while it runs."),
    blockHash: stored
      .map(twox64Concat(BlockNumber), Hash)
      .orDefault()
      .docs('The hashes of genesis and of recent blocks.'),
    extrinsicData: stored
      .value(vec(ExtrinsicBytes))
      .orDefault()
      .docs("The block's extrinsics, while it runs."),
    number: stored.value(BlockNumber).orDefault().docs("The block's number."),
    parentHash: stored.value(Hash).orDefault().docs("The hash of the block's parent."),
    digest: stored.value(Digest).orDefault().docs("The header's digest, without the seal."),
    events: stored.value(vec(EventRecord)).orDefault().docs("The block's events."),
    eventCount: stored.value(u32).orDefault().docs('How many events the block has.'),
    eventTopics: stored
      .map(blake2_128Concat(Hash), vec(tuple(BlockNumber, u32)))
      .orDefault()
      .docs("For each topic, the block's number and the indices of its events that have it."),
    lastRuntimeUpgrade: stored.value(LastUpgrade).docs('The runtime whose migrations ran last.'),
    upgradedToU32RefCount: stored.value(bool).orDefault().docs('Always true: reference counts have 32 bits.'),
    upgradedToTripleRefCount: stored
      .value(bool)
      .orDefault()
      .docs('Always true: an account has three reference counts.'),
    executionPhase: stored.value(Phase).docs('How far the block has come, while it runs.'),
    authorizedUpgrade: stored.value(UpgradeAuthorization).docs('The code that anyone may now install.'),
  },
  events: {
    ExtrinsicSuccess: { docs: "An extrinsic's call succeeded.", fields: { dispatchInfo: DispatchEventInfo } },
    ExtrinsicFailed: {
      docs: "An extrinsic's call failed, and was undone.",
      fields: { dispatchError: DispatchError, dispatchInfo: DispatchEventInfo },
    },
    CodeUpdated: { docs: 'The next block runs a new runtime.' },
    NewAccount: { docs: 'An account came into being.', fields: { account: AccountId } },
    KilledAccount: { docs: 'An account was deleted, its nonce included.', fields: { account: AccountId } },
    Remarked: { docs: 'An account made a remark with this hash.', fields: { sender: AccountId, hash: Hash } },
    UpgradeAuthorized: {
      docs: 'Anyone may now install the code with this hash.',
      fields: { codeHash: Hash, checkVersion: bool },
    },
    RejectedInvalidAuthorizedUpgrade: {
      docs: 'The authorized code was refused, and is authorized no longer.',
      fields: { codeHash: Hash, error: DispatchError },
    },
  },
  errors: {
    InvalidSpecName: "The new runtime's `spec_name` is not this chain's.",
    SpecVersionNeedsToIncrease: "The new runtime's `spec_version` is not above the present one.",
    FailedToExtractRuntimeVersion: 'The code is not a runtime bundle, or does not load with its parameters.',
    NonDefaultComposite: 'Never raised: it holds its index.',
    NonZeroRefCount: 'Never raised: it holds its index.',
    CallFiltered: 'The origin, such as a proxy of this type, may not make this call.',
    MultiBlockMigrationsOngoing: 'Never raised: a migration takes one block.',
    NothingAuthorized: 'No upgrade has been authorized.',
    Unauthorized: 'This is not the code that was authorized.',
    FixedParameterChanged:
      'The code would change a parameter that genesis set for good, such as the slot length.',
    ReservedKey: 'Nothing may be stored under `:child_storage:`.',
  },
});

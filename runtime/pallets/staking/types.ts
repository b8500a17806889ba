// Staking's stored and dispatched types. Clients find them by these paths and expect these shapes.
import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance, CompactBalance } from '../../../primitives/block/index.ts';
import * as scale from '../../../primitives/scale/index.ts';

const { bool, compactU32, named, option, struct, tuple, u32, u64, unit, variant, vec } = scale;

export const EraIndex = scale.alias('EraIndex', u32);

export type UnlockChunk = scale.Infer<typeof UnlockChunk>;
export const UnlockChunk = named(
  'pallet_staking::UnlockChunk',
  struct({ value: CompactBalance, era: compactU32 }),
);

/** Both eras belong to the term. */
export type VividTerm = scale.Infer<typeof VividTerm>;
export const VividTerm = named(
  'pallet_staking::VividStakingState',
  struct({ startingEra: EraIndex, endingEra: EraIndex }),
);

export type StakingLedger = scale.Infer<typeof StakingLedger>;
export const StakingLedger = named(
  'pallet_staking::StakingLedger',
  struct({
    stash: AccountId,
    total: CompactBalance,
    active: CompactBalance,
    unlocking: vec(UnlockChunk),
    // Always empty, but polkadot-js reads it.
    legacyClaimedRewards: vec(u32),
    vividStaking: option(VividTerm),
  }),
);

export type RewardDestination = scale.Infer<typeof RewardDestination>;
export const RewardDestination = named(
  'pallet_staking::RewardDestination',
  variant({ Staked: unit, Stash: unit, Controller: unit, Account: AccountId, None: unit }),
  { AccountId },
);

export type ValidatorPrefs = scale.Infer<typeof ValidatorPrefs>;
export const ValidatorPrefs = named(
  'pallet_staking::ValidatorPrefs',
  struct({ commission: Perbill.compact, blocked: bool }),
);

/** A stored list that is longer than a since lowered bound does not decode, and so no longer votes. */
export const nominations = (maxTargets: () => number) =>
  named(
    'pallet_staking::Nominations',
    struct({ targets: scale.boundedVec(AccountId, maxTargets), submittedIn: EraIndex, suppressed: bool }),
  );

export const ActiveEraInfo = named(
  'pallet_staking::ActiveEraInfo',
  struct({ index: EraIndex, start: option(u64) }),
);

const IndividualExposure = named(
  'sp_staking::IndividualExposure',
  struct({ who: AccountId, value: CompactBalance }),
);

export type Exposure = scale.Infer<typeof Exposure>;
export const Exposure = named(
  'sp_staking::Exposure',
  struct({ total: CompactBalance, own: CompactBalance, others: vec(IndividualExposure) }),
);

export type ExposureOverview = scale.Infer<typeof ExposureOverview>;
export const ExposureOverview = named(
  'sp_staking::PagedExposureMetadata',
  struct({ total: CompactBalance, own: CompactBalance, nominatorCount: u32, pageCount: u32 }),
);

export type ExposurePage = scale.Infer<typeof ExposurePage>;
export const ExposurePage = named(
  'sp_staking::ExposurePage',
  struct({ pageTotal: CompactBalance, others: vec(IndividualExposure) }),
);

export const EraRewardPoints = named(
  'pallet_staking::EraRewardPoints',
  struct({ total: u32, individual: scale.btreeMap(AccountId, u32) }),
);

export type UnappliedSlash = scale.Infer<typeof UnappliedSlash>;
export const UnappliedSlash = named(
  'pallet_staking::UnappliedSlash',
  struct({
    validator: AccountId,
    own: Balance,
    others: vec(tuple(AccountId, Balance)),
    reporters: vec(AccountId),
    payout: Balance,
  }),
);

/** The validator, the fraction and the page of its exposure. */
export type SlashKey = scale.Infer<typeof SlashKey>;
export const SlashKey = scale.alias('SlashKey', tuple(AccountId, Perbill.codec, u32));

export type SlashingSpans = scale.Infer<typeof SlashingSpans>;
export const SlashingSpans = named(
  'pallet_staking::slashing::SlashingSpans',
  struct({ spanIndex: u32, lastStart: EraIndex, lastNonzeroSlash: EraIndex, prior: vec(u32) }),
);

export const SpanRecord = named(
  'pallet_staking::slashing::SpanRecord',
  struct({ slashed: Balance, paidOut: Balance }),
);

const FORCING_MODES = ['NotForcing', 'ForceNew', 'ForceNone', 'ForceAlways'] as const;
export type Forcing = scale.Infer<typeof Forcing>;
export const Forcing = named('pallet_staking::Forcing', scale.plainEnum(FORCING_MODES));

export type InterestRates = scale.Infer<typeof InterestRates>;
export const InterestRates = named(
  'pallet_staking::InterestRates',
  struct({ standard: Perbill.codec, perMonth: Perbill.codec, erasPerMonth: u32 }),
);

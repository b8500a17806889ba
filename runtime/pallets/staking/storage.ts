import { Perbill, Percent } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance } from '../../../primitives/block/index.ts';
import { bool, type Codec, tuple, u32, unit, vec } from '../../../primitives/scale/index.ts';
import { hashers, stored } from '../../frame/index.ts';
import { declaredConstants } from './constants.ts';
import * as types from './types.ts';

const { blake2_128Concat, twox64Concat } = hashers;
const era = twox64Concat(types.EraIndex);
const account = twox64Concat(AccountId);

const optional = <V>(codec: Codec<V>, docs: string) => stored.value(codec).docs(docs);
const value = <V>(codec: Codec<V>, docs: string) => optional(codec, docs).orDefault();
const byEra = <V>(codec: Codec<V>, docs: string) => stored.map(era, codec).docs(docs);
const byStash = <V>(codec: Codec<V>, docs: string) => stored.map(account, codec).docs(docs);
const byEraAndStash = <V>(codec: Codec<V>, docs: string) => stored.doubleMap(era, account, codec).docs(docs);

export const declaredStorage = {
  validatorCount: value(u32, 'How many seats an election fills.'),
  minimumValidatorCount: value(u32, 'An election with fewer winners fails.'),
  invulnerables: value(vec(AccountId), 'Validators that are never slashed or disabled.'),
  minNominatorBond: value(Balance, 'The least active stake with which to nominate.'),
  minValidatorBond: value(Balance, 'The least active stake with which to validate.'),
  minCommission: value(Perbill.codec, 'The least commission that `validate` accepts.'),
  maxValidatorsCount: optional(u32, 'How many stashes may stand for election. Any number if unset.'),
  maxNominatorsCount: optional(u32, 'How many stashes may nominate. Any number if unset.'),
  chillThreshold: optional(
    Percent.codec,
    'How full a role must be before anyone may chill its members that are below the minimum bond.',
  ),
  maxStakedRewards: optional(Percent.codec, "The most of an era's inflation that goes to stakers."),
  slashRewardFraction: value(Perbill.codec, 'The share of a slash from which reporters draw their bounty.'),
  canceledSlashPayout: value(Balance, 'Kept for clients. Only genesis sets it, and nothing reads it.'),
  forceEra: value(types.Forcing, 'Whether the next election comes on time, at once, never or every session.'),
  stakingActive: optional(bool, 'Whether rewards are paid and vivid terms hold.').orDefault(true),

  bonded: byStash(AccountId, 'The controller of each stash.'),
  ledger: stored
    .map(blake2_128Concat(AccountId), types.StakingLedger)
    .docs('Each bond, under its controller.'),
  payee: byStash(types.RewardDestination, "Where each stash's rewards go."),
  validators: stored
    .countedMap(account, types.ValidatorPrefs)
    .docs('The stashes that stand for election, with their terms.')
    .orDefault(),
  nominators: stored
    .countedMap(account, types.nominations(declaredConstants.maxNominations.get))
    .docs('The stashes that nominate, with their targets.'),
  virtualStakers: stored
    .countedMap(account, unit)
    .docs("The pools' stashes, which have a ledger but whose tokens are held in other accounts."),
  minimumActiveStake: value(Balance, 'The least vote weight of a nominator that the last election took in.'),

  currentEra: optional(types.EraIndex, 'The last era elected. It leads the active era for one session.'),
  activeEra: optional(types.ActiveEraInfo, 'The era whose validators now make blocks, and when it began.'),
  currentPlannedSession: value(u32, 'The last session for which validators were asked.'),
  bondedEras: value(
    vec(tuple(types.EraIndex, u32)),
    'The eras whose offences can still be punished, each with its first session.',
  ),
  erasStartSessionIndex: byEra(u32, 'The first session of each era.'),
  erasValidatorReward: byEra(
    Balance,
    "The stakers' pot of each era that has ended, or its interest if there was no curve.",
  ),
  erasInterest: byEra(types.InterestRates, 'The interest rates of each era, as they stood when it ended.'),
  erasInterestTotal: byEra(
    Balance,
    'All the interest of an era without the curve. It is paid by stake, not by points.',
  ),
  erasTotalStake: byEra(Balance, "All the stake behind each era's validators.").orDefault(),
  erasRewardPoints: byEra(types.EraRewardPoints, 'The points by which validators share a pot.').orDefault(),
  erasStakers: byEraAndStash(types.Exposure, "A validator's whole exposure in an era.").orDefault(),
  erasStakersClipped: byEraAndStash(
    types.Exposure,
    'An exposure cut to its largest nominators, for older clients. The rest are paid too.',
  ).orDefault(),
  erasStakersOverview: byEraAndStash(types.ExposureOverview, 'The totals and page count of an exposure.'),
  erasStakersPaged: stored
    .nMap([era, account, twox64Concat(u32)], types.ExposurePage)
    .docs('One page of the nominators in an exposure. Page 0 exists even if it is empty.'),
  erasValidatorPrefs: byEraAndStash(types.ValidatorPrefs, "A validator's terms when elected.").orDefault(),
  erasVividStaking: byEraAndStash(types.VividTerm, 'The vivid term under which a staker was elected.'),
  claimedRewards: byEraAndStash(vec(u32), 'The pages paid out so far, in the order claimed.').orDefault(),

  offendingValidators: value(
    vec(tuple(u32, bool)),
    "The active era's offenders by position in `Session.Validators`, and whether each is disabled.",
  ),
  unappliedSlashes: byEra(
    vec(types.UnappliedSlash),
    'Deferred slashes, by the era they fall due.',
  ).orDefault(),
  unappliedSlashKeys: byEra(vec(types.SlashKey), 'The key of each record in `UnappliedSlashes`.').orDefault(),
  validatorSlashInEra: byEraAndStash(
    tuple(Perbill.codec, Balance),
    "A validator's highest slash for offences in an era, and what that is of its own stake.",
  ),
  nominatorSlashInEra: byEraAndStash(Balance, "What an era's offences come to for a nominator."),
  slashingSpans: byStash(types.SlashingSpans, 'Runs of eras, within each of which a stash pays for one era.'),
  spanSlash: stored
    .map(twox64Concat(tuple(AccountId, u32)), types.SpanRecord)
    .docs("A stash's worst era within one span, and the bounties granted for it.")
    .orDefault(),
};

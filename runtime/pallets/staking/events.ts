import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance } from '../../../primitives/block/index.ts';
import { bool, option, u32 } from '../../../primitives/scale/index.ts';
import { EraIndex, Forcing, RewardDestination, SlashKey, ValidatorPrefs } from './types.ts';

const stash = AccountId;
const amount = Balance;

/** The order gives the indices, so new ones go last. */
export const declaredEvents = {
  EraPaid: {
    docs: "An era ended. `validator_payout` is its stakers' pot, and `remainder` is due to the treasury.",
    fields: { eraIndex: EraIndex, validatorPayout: Balance, remainder: Balance },
  },
  Rewarded: {
    docs: "A staker's reward for one page was minted.",
    fields: { stash, dest: RewardDestination, amount },
  },
  Slashed: { docs: 'A staker lost this much of its bond.', fields: { staker: AccountId, amount } },
  SlashReported: {
    docs: 'A validator was found at fault in `slash_era`. Its backers stand to lose this fraction.',
    fields: { validator: AccountId, fraction: Perbill.codec, slashEra: EraIndex },
  },
  OldSlashingReportDiscarded: {
    docs: 'An offence lay further back than the bonding duration, and goes unpunished.',
    fields: { sessionIndex: u32 },
  },
  StakersElected: { docs: "The next era's validators were chosen." },
  Bonded: {
    docs: 'A call added to the active stake. Compounded rewards show as `Rewarded` alone.',
    fields: { stash, amount },
  },
  Unbonded: { docs: 'Active stake began to unbond.', fields: { stash, amount } },
  Withdrawn: { docs: 'Funds left the ledger and are free again.', fields: { stash, amount } },
  Kicked: {
    docs: "A validator took itself off a nominator's list.",
    fields: { nominator: AccountId, stash },
  },
  StakingElectionFailed: {
    docs: 'No new set could be chosen. The present one stays, and the next session tries again.',
  },
  Chilled: { docs: 'A stash stopped validating or nominating.', fields: { stash } },
  PayoutStarted: {
    docs: "One page of a validator's backers is being paid. `next` is the lowest page still unclaimed.",
    fields: { eraIndex: EraIndex, validatorStash: AccountId, page: u32, next: option(u32) },
  },
  ValidatorPrefsSet: {
    docs: 'A stash stands for election on these terms.',
    fields: { stash, prefs: ValidatorPrefs },
  },
  SnapshotVotersSizeExceeded: {
    docs: 'Never emitted: voters are limited by count, not by size.',
    fields: { size: u32 },
  },
  SnapshotTargetsSizeExceeded: {
    docs: 'Never emitted: every validator is a candidate.',
    fields: { size: u32 },
  },
  ForceEra: { docs: 'The rule for starting eras was set.', fields: { mode: Forcing } },
  ControllerBatchDeprecated: {
    docs: 'A batch of ledgers went back to their stashes, but for this many.',
    fields: { failures: u32 },
  },
  CurrencyMigrated: {
    docs: 'A bond was put under the lock or hold in force. `force_withdraw` is what the balance could not cover.',
    fields: { stash, forceWithdraw: Balance },
  },
  StakerRemoved: { docs: 'A stash left staking altogether, and its bond is free.', fields: { stash } },
  SlashCancelled: {
    docs: 'A slash that was due in `slash_era` will not be applied.',
    fields: { slashEra: EraIndex, slashKey: SlashKey, payout: Balance },
  },
  VividStakingScheduled: {
    docs: 'A stash locked its bond for these eras, both included.',
    fields: { stash, startingEra: EraIndex, endingEra: EraIndex },
  },
  VividStakingCancelled: { docs: "A stash's term was cleared.", fields: { stash } },
  StakingActiveSet: { docs: 'Root switched rewards on or off.', fields: { active: bool } },
  IssuanceLimitReached: { docs: 'Total issuance has reached its limit, and rewards are switched off.' },
};

import { Perbill, U128 } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance } from '../../../primitives/block/index.ts';
import { bool, mapped, option, struct, u32 } from '../../../primitives/scale/index.ts';
import { constant, parameter, refuseGenesis } from '../../frame/index.ts';
import { DEFAULT_INFLATION, type InflationConfig, inflationProblem } from './inflation.ts';

const parts = option(Perbill.codec);

/** A chain spec may give only the settings that it changes. */
const Inflation = mapped(
  struct({
    minInflation: parts,
    maxInflation: parts,
    idealStake: parts,
    falloff: parts,
    maxPieceCount: option(u32),
  }),
  (given): InflationConfig => ({
    minInflation: given.minInflation ?? DEFAULT_INFLATION.minInflation,
    maxInflation: given.maxInflation ?? DEFAULT_INFLATION.maxInflation,
    idealStake: given.idealStake ?? DEFAULT_INFLATION.idealStake,
    falloff: given.falloff ?? DEFAULT_INFLATION.falloff,
    maxPieceCount: given.maxPieceCount ?? DEFAULT_INFLATION.maxPieceCount,
  }),
  (config) => config,
);

/** A chain spec may say `null` for no limit, where clients expect a plain balance. */
const issuanceLimit = parameter(option(Balance), undefined, '', { hidden: true, name: 'GivenIssuanceLimit' });

/** None of these may be 0. */
const counts = {
  sessionsPerEra: parameter(u32, 3, 'How many sessions an era lasts, unless one is forced.'),
  bondingDuration: parameter(u32, 3, 'How many eras unbonded stake stays bound and slashable.'),
  historyDepth: parameter(u32, 84, 'For how many eras exposures are kept and rewards can be claimed.'),
  maxExposurePageSize: parameter(u32, 64, 'How many nominators one payout pays.'),
  maxNominations: parameter(u32, 16, 'How many validators a nominator may name.'),
  maxUnlockingChunks: parameter(u32, 32, 'How many chunks of one ledger may be unbonding.'),
  maxValidatorSet: parameter(u32, 1000, 'The most seats that `ValidatorCount` may ask for.'),
  maxInvulnerables: parameter(u32, 20, 'How many validators may be invulnerable.'),
  maxControllersInDeprecationBatch: parameter(u32, 100, 'The longest list for `deprecate_controller_batch`.'),
  erasPerMonth: parameter(u32, 28, 'How many eras a month of a vivid term has.'),
  maxVividMonths: parameter(u32, 12, 'The longest vivid term, in months.'),
  maxElectingVoters: parameter(u32, 22_500, 'How many voters an election takes in.', { hidden: true }),
};

const polkadotRules = parameter(
  bool,
  false,
  "Whether bonds are held instead of locked, with Polkadot's rules for the least bond and for unbonding.",
);

export const declaredConstants = {
  ...counts,
  slashDeferDuration: parameter(u32, 2, "How many whole eras lie between an offence's era and its slash."),
  maxNominatorRewardedPerValidator: constant(
    u32,
    counts.maxExposurePageSize.get,
    'The older name of `MaxExposurePageSize`. Nominators on further pages are paid too.',
    // The SDK has dropped it, and Apps takes it for a limit on nominators.
    { hidden: polkadotRules.get },
  ),
  standardInterest: parameter(Perbill.codec, 0, 'The interest an era on all exposed stake.', {
    name: 'StandartStakingInterest',
  }),
  vividInterestPerMonth: parameter(Perbill.codec, 10_000, 'What each month of a term adds to the interest.', {
    name: 'VividStakingInterestPerMonth',
  }),
  issuanceLimit,
  mostIssuance: constant(
    Balance,
    () => issuanceLimit.get() ?? U128.max,
    'No reward takes the total issuance past this.',
    { name: 'IssuanceLimit' },
  ),
  inflation: parameter(option(Inflation), DEFAULT_INFLATION, "The curve that fills each era's pot.", {
    hidden: true,
  }),
  balancingIterations: parameter(u32, 10, "Passes that even out the winners' backing.", { hidden: true }),
  offendingValidatorsThreshold: parameter(
    option(Perbill.codec),
    undefined,
    'The share of offenders among the validators that forces a new era.',
    { hidden: true },
  ),
  treasury: parameter(option(AccountId), undefined, 'Gets slashes and spare inflation.', { hidden: true }),
  polkadotRules,
};

export function checkParameters(): void {
  for (const [key, count] of Object.entries(counts)) {
    if (count.get() === 0) refuseGenesis(key, 'must be at least 1');
  }
  const bonding = counts.bondingDuration.get();
  const history = counts.historyDepth.get();
  if (declaredConstants.slashDeferDuration.get() >= bonding) {
    refuseGenesis(
      'slashDeferDuration',
      `must be below bondingDuration (${bonding}), or stake could leave before its slash`,
    );
  }
  if (bonding >= history) {
    refuseGenesis(
      'bondingDuration',
      `must be below historyDepth (${history}), since slashes need the era's exposures`,
    );
  }
  const inflation = declaredConstants.inflation.get();
  const problem = inflation && inflationProblem(inflation);
  if (problem) refuseGenesis(`inflation.${problem.key}`, problem.cause);
}

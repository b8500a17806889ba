import { AccountId, Balance, BlockNumber } from '../../../primitives/block/index.ts';
import * as scale from '../../../primitives/scale/index.ts';

const PATH = 'pallet_chainlink_feed::pallet';

export const FeedId = scale.u32;
export const RoundId = scale.u32;
export const Value = scale.u128;
export const ValueBounds = scale.tuple(Value, Value);
export const CountBounds = scale.tuple(scale.u32, scale.u32);
/** Each oracle with its admin. */
export const OracleList = scale.vec(scale.tuple(AccountId, AccountId));

export type FeedConfig = scale.Infer<ReturnType<typeof feedConfig>>;
export function feedConfig(stringLimit: scale.Bound) {
  return scale.named(
    `${PATH}::FeedConfig`,
    scale.struct({
      owner: AccountId,
      pendingOwner: scale.option(AccountId),
      submissionValueBounds: ValueBounds,
      submissionCountBounds: CountBounds,
      payment: Balance,
      timeout: BlockNumber,
      decimals: scale.u8,
      description: scale.boundedBytes(stringLimit),
      restartDelay: RoundId,
      reportingRound: RoundId,
      latestRound: RoundId,
      firstValidRound: scale.option(RoundId),
      oracleCount: scale.u32,
      pruningWindow: RoundId,
      nextRoundToPrune: RoundId,
      debt: Balance,
      maxDebt: scale.option(Balance),
    }),
  );
}

export type Round = scale.Infer<typeof Round>;
export const Round = scale.named(
  `${PATH}::Round`,
  scale.struct({
    startedAt: BlockNumber,
    answer: scale.option(Value),
    updatedAt: scale.option(BlockNumber),
    answeredInRound: scale.option(RoundId),
  }),
);

export type RoundDetails = scale.Infer<typeof RoundDetails>;
export const RoundDetails = scale.named(
  `${PATH}::RoundDetails`,
  scale.struct({
    submissions: scale.vec(Value),
    submissionCountBounds: CountBounds,
    payment: Balance,
    timeout: BlockNumber,
  }),
);

export const OracleMeta = scale.named(
  `${PATH}::OracleMeta`,
  scale.struct({ withdrawable: Balance, admin: AccountId, pendingAdmin: scale.option(AccountId) }),
);

export type OracleStatus = scale.Infer<typeof OracleStatus>;
export const OracleStatus = scale.named(
  `${PATH}::OracleStatus`,
  scale.struct({
    startingRound: RoundId,
    endingRound: scale.option(RoundId),
    lastReportedRound: scale.option(RoundId),
    lastStartedRound: scale.option(RoundId),
    latestSubmission: scale.option(Value),
  }),
);

export const Requester = scale.named(
  `${PATH}::Requester`,
  scale.struct({ delay: RoundId, lastStartedRound: scale.option(RoundId) }),
);

/** The arguments of `create_feed`. */
export const NEW_FEED_FIELDS = {
  payment: Balance,
  timeout: BlockNumber,
  submissionValueBounds: ValueBounds,
  minSubmissions: scale.u32,
  decimals: scale.u8,
  description: scale.bytes,
  restartDelay: RoundId,
  oracles: OracleList,
  pruningWindow: scale.option(RoundId),
  maxDebt: scale.option(Balance),
};
export type NewFeed = scale.StructValue<typeof NEW_FEED_FIELDS>;

// The pools' stored and dispatched types. Clients find them by these paths and expect these shapes.
import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance, BlockNumber, scale } from '../../frame/index.ts';

const { btreeMap, option, plainEnum, struct, tuple, u32, u128, unit, variant } = scale;

const named = <T>(name: string, codec: scale.Codec<T>, params?: scale.TypeParams) =>
  scale.named(`pallet_nomination_pools::${name}`, codec, params);

export const PoolId = scale.alias('PoolId', u32);
export const EraIndex = scale.alias('EraIndex', u32);

/** Clients show points as tokens, since a point is worth one planck until a slash. */
export const Points = Balance;

/** The reward for one point since the pool began, in parts of 10^-18. */
const RewardCounter = scale.named('sp_arithmetic::fixed_point::FixedU128', u128);

// Neither map by era is a bounded type, so that an upgrade that lowers a limit cannot make one unreadable.
export type PoolMember = scale.Infer<typeof PoolMember>;
export const PoolMember = named(
  'PoolMember',
  struct({
    poolId: PoolId,
    points: Points,
    lastRecordedRewardCounter: RewardCounter,
    unbondingEras: btreeMap(EraIndex, Points),
  }),
);

export type Pot = scale.Infer<typeof UnbondPool>;
const UnbondPool = named('UnbondPool', struct({ points: Points, balance: Balance }));

export type SubPools = scale.Infer<typeof SubPools>;
export const SubPools = named(
  'SubPools',
  struct({ noEra: UnbondPool, withEra: btreeMap(EraIndex, UnbondPool) }),
);

export type CurrentCommission = scale.Infer<typeof CurrentCommission>;
export const CurrentCommission = tuple(Perbill.codec, AccountId);

export const CommissionChangeRate = named(
  'CommissionChangeRate',
  struct({ maxIncrease: Perbill.codec, minDelay: BlockNumber }),
  { BlockNumber },
);

export const CommissionClaimPermission = named(
  'CommissionClaimPermission',
  variant({ Permissionless: unit, Account: AccountId }),
  { AccountId },
);

export type Commission = scale.Infer<typeof Commission>;
const Commission = named(
  'Commission',
  struct({
    current: option(CurrentCommission),
    max: option(Perbill.codec),
    changeRate: option(CommissionChangeRate),
    throttleFrom: option(BlockNumber),
    claimPermission: option(CommissionClaimPermission),
  }),
);

export type PoolRoles = scale.Infer<typeof PoolRoles>;
const PoolRoles = named(
  'PoolRoles',
  struct({
    depositor: AccountId,
    root: option(AccountId),
    nominator: option(AccountId),
    bouncer: option(AccountId),
  }),
  { AccountId },
);

export const PoolState = named('PoolState', plainEnum(['Open', 'Blocked', 'Destroying']));

export type BondedPool = scale.Infer<typeof BondedPool>;
export const BondedPool = named(
  'BondedPoolInner',
  struct({ commission: Commission, memberCounter: u32, points: Points, roles: PoolRoles, state: PoolState }),
);

export type RewardPool = scale.Infer<typeof RewardPool>;
export const RewardPool = named(
  'RewardPool',
  struct({
    lastRecordedRewardCounter: RewardCounter,
    lastRecordedTotalPayouts: Balance,
    totalRewardsClaimed: Balance,
    totalCommissionPending: Balance,
    totalCommissionClaimed: Balance,
  }),
);

export type ClaimPermission = scale.Infer<typeof ClaimPermission>;
export const ClaimPermission = named(
  'ClaimPermission',
  plainEnum(['Permissioned', 'PermissionlessCompound', 'PermissionlessWithdraw', 'PermissionlessAll']),
);

export type BondExtra = scale.Infer<typeof BondExtra>;
export const BondExtra = named('BondExtra', variant({ FreeBalance: Balance, Rewards: unit }), { Balance });

export type ConfigOp<T> = { type: 'Noop' | 'Remove' } | { type: 'Set'; value: T };
export const configOp = <T>(value: scale.Codec<T>) =>
  named('ConfigOp', variant({ Noop: unit, Set: value, Remove: unit }), { T: value });

export const DefensiveError = named(
  'pallet::DefensiveError',
  plainEnum([
    'NotEnoughSpaceInUnbondPool',
    'PoolNotFound',
    'RewardPoolNotFound',
    'SubPoolsNotFound',
    'BondedStashKilledPrematurely',
    'DelegationUnsupported',
    'SlashNotApplied',
  ]),
);

import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { AccountId, Balance, scale } from '../../frame/index.ts';
import * as types from './types.ts';

const { bool, option, u32 } = scale;
const { EraIndex, Points, PoolId } = types;

const ofMember = { member: AccountId, poolId: PoolId };
const byCaller = { poolId: PoolId, caller: AccountId };

/** The order gives the indices, so new ones go last. */
export const declaredEvents = {
  Created: { docs: 'A pool was opened.', fields: { depositor: AccountId, poolId: PoolId } },
  Bonded: {
    docs: 'A member added stake. `joined` says that it is new to the pool.',
    fields: { ...ofMember, bonded: Balance, joined: bool },
  },
  PaidOut: { docs: 'A member was paid its rewards.', fields: { ...ofMember, payout: Balance } },
  Unbonded: {
    docs: "Some of a member's stake began to unbond. The points are those that it got in the sub-pool of `era`.",
    fields: { ...ofMember, balance: Balance, points: Points, era: EraIndex },
  },
  Withdrawn: {
    docs: 'A member got this balance back for its matured points.',
    fields: { ...ofMember, balance: Balance, points: Points },
  },
  Destroyed: { docs: 'The depositor left, and the pool is gone.', fields: { poolId: PoolId } },
  StateChanged: {
    docs: 'A pool was opened, blocked or marked for destruction.',
    fields: { poolId: PoolId, newState: types.PoolState },
  },
  MemberRemoved: {
    docs: 'A member left. Whatever it still had on hold was released.',
    fields: { poolId: PoolId, member: AccountId, releasedBalance: Balance },
  },
  RolesUpdated: {
    docs: "These accounts now have a pool's roles.",
    fields: { root: option(AccountId), bouncer: option(AccountId), nominator: option(AccountId) },
  },
  PoolSlashed: {
    docs: 'A pool was slashed. The balance is the active stake that remains.',
    fields: { poolId: PoolId, balance: Balance },
  },
  UnbondingPoolSlashed: {
    docs: 'A slash reached stake that was unbonding. The balance is what remains of it.',
    fields: { poolId: PoolId, era: EraIndex, balance: Balance },
  },
  PoolCommissionUpdated: {
    docs: "A pool's commission, or the account that gets it, was changed.",
    fields: { poolId: PoolId, current: option(types.CurrentCommission) },
  },
  PoolMaxCommissionUpdated: {
    docs: 'A pool capped its commission for good.',
    fields: { poolId: PoolId, maxCommission: Perbill.codec },
  },
  PoolCommissionChangeRateUpdated: {
    docs: 'A pool limited how fast its commission may rise.',
    fields: { poolId: PoolId, changeRate: types.CommissionChangeRate },
  },
  PoolCommissionClaimPermissionUpdated: {
    docs: 'A pool chose who besides its root may have the commission paid.',
    fields: { poolId: PoolId, permission: option(types.CommissionClaimPermission) },
  },
  PoolCommissionClaimed: {
    docs: "A pool's pending commission was paid.",
    fields: { poolId: PoolId, commission: Balance },
  },
  MinBalanceDeficitAdjusted: {
    docs: "The deposit in a pool's reward account was topped up by this much.",
    fields: { poolId: PoolId, amount: Balance },
  },
  MinBalanceExcessAdjusted: {
    docs: "This much of the deposit in a pool's reward account was paid back.",
    fields: { poolId: PoolId, amount: Balance },
  },
  MemberClaimPermissionUpdated: {
    docs: 'A member chose what others may do with its rewards.',
    fields: { member: AccountId, permission: types.ClaimPermission },
  },
  MetadataUpdated: { docs: 'A pool was given a name.', fields: byCaller },
  PoolNominationMade: { docs: 'A pool chose its validators.', fields: byCaller },
  PoolNominatorChilled: { docs: 'A pool stopped nominating.', fields: byCaller },
  GlobalParamsUpdated: {
    docs: 'Root set the limits on all pools, which are now these.',
    fields: {
      minJoinBond: Balance,
      minCreateBond: Balance,
      maxPools: option(u32),
      maxMembers: option(u32),
      maxMembersPerPool: option(u32),
      globalMaxCommission: option(Perbill.codec),
    },
  },
};

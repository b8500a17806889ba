import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  Balance,
  constant,
  declarePallet,
  hashers,
  interfaces,
  scale,
  stored,
} from '../../frame/index.ts';
import type { Currency, Delegations, HoldCurrency, VirtualStaking } from '../interfaces/index.ts';
import { declaredErrors } from './errors.ts';
import { declaredEvents } from './events.ts';
import * as types from './types.ts';

export const PALLET_ID = 'py/nopls';
export const MAX_METADATA_BYTES = 256;

const { u8, u32 } = scale;
const byAccount = hashers.twox64Concat(AccountId);
const byPool = hashers.twox64Concat(types.PoolId);

export interface PoolNeeds {
  currency: Currency;
  holds: HoldCurrency;
  staking: VirtualStaking;
  delegations: Delegations;
}

export const { storage, events, errors, constants, freezeReasons, needs, implement } = declarePallet(
  'NominationPools',
  {
    docs: 'Lets many accounts nominate as one, and share its rewards and slashes.',
    storageVersion: 8,
    needs: interfaces<PoolNeeds>(),
    constants: {
      palletId: constant(
        scale.named('frame_support::PalletId', scale.fixedBytes(8)),
        keyBytes(PALLET_ID),
        "A pool's accounts are `modl`, these bytes, 0 for the bonded or 1 for the reward account, its id, and zeros.",
      ),
      maxPointsToBalance: constant(
        u8,
        10,
        'A pool with this many points to each planck takes no more stake.',
      ),
      maxUnbonding: constant(
        u32,
        (): number => needs.staking.maxUnlockingChunks(),
        'In how many eras one member may have stake unbonding.',
      ),
    },
    storage: {
      totalValueLocked: stored.value(Balance).orDefault().docs("The sum of all the pools' ledgers."),
      minJoinBond: stored.value(Balance).orDefault().docs('The least stake of a member.'),
      minCreateBond: stored.value(Balance).orDefault().docs('The least stake of a depositor.'),
      maxPools: stored.value(u32).docs('How many pools there may be. Any number if unset.'),
      maxPoolMembers: stored.value(u32).docs('How many members all pools may have. Any number if unset.'),
      maxPoolMembersPerPool: stored
        .value(u32)
        .docs('How many members one pool may have. Any number if unset.'),
      globalMaxCommission: stored.value(Perbill.codec).docs('No pool takes more commission than this.'),
      poolMembers: stored
        .countedMap(byAccount, types.PoolMember)
        .docs("Each member's pool, and its points: the active ones, and the unbonding ones by era."),
      bondedPools: stored
        .countedMap(byPool, types.BondedPool)
        .docs("Each pool's active points, roles, state and commission."),
      rewardPools: stored
        .countedMap(byPool, types.RewardPool)
        .docs("Each pool's rewards, as they stood when its points or its commission last changed."),
      subPoolsStorage: stored
        .countedMap(byPool, types.SubPools)
        .docs("Each pool's unbonding stake, by the era in which it matures. Old eras are merged."),
      metadata: stored
        .countedMap(byPool, scale.boundedBytes(MAX_METADATA_BYTES))
        .orDefault()
        .docs("Each pool's name."),
      lastPoolId: stored.value(u32).orDefault().docs('The highest id that a pool has had.'),
      reversePoolIdLookup: stored
        .countedMap(byAccount, types.PoolId)
        .docs('The pool of each bonded account.'),
      claimPermissions: stored
        .map(byAccount, types.ClaimPermission)
        .orDefault('PermissionlessWithdraw')
        .docs("What others may do with each member's rewards."),
    },
    events: declaredEvents,
    errors: declaredErrors,
    freezeReasons: { PoolMinBalance: "Keeps a pool's reward account alive." },
  },
);

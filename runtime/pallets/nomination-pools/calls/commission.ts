// A pool's root takes a share of its rewards, and can bind itself in how high and how fast that may rise.
import { Perbill } from '../../../../primitives/arithmetic/index.ts';
import { type AccountId, bytesEqual, call, ensure, ensureSigned, scale } from '../../../frame/index.ts';
import { blockNumber } from '../../system/index.ts';
import { ensureWithinGlobalMax, setCommission } from '../operating.ts';
import { errors, events, needs, storage } from '../pallet.ts';
import { hasRole, type Pool, poolAt, poolRunBy, rewardAccount, savePool } from '../pool.ts';
import { upToDate } from '../rewards.ts';
import { CommissionChangeRate, CommissionClaimPermission, CurrentCommission, PoolId } from '../types.ts';
import { weights } from '../weights.ts';

function mayClaim(pool: Pool, who: AccountId): boolean {
  const permission = pool.commission.claimPermission;
  if (permission?.type === 'Permissionless' || hasRole(pool, who, 'root')) return true;
  return permission !== undefined && bytesEqual(permission.value, who);
}

export const commissionCalls = {
  setCommission: call({
    index: 17,
    docs: "The pool's root sets its share of future rewards, and the account that gets it. None, or 0, ends it.",
    args: { poolId: PoolId, newCommission: scale.option(CurrentCommission) },
    weight: weights.changePool.base,
    run: (origin, { poolId, newCommission }) => setCommission(ensureSigned(origin), poolId, newCommission),
  }),
  setCommissionMax: call({
    index: 18,
    docs: "The pool's root caps its commission for good, and lowers a higher one to the cap.",
    args: { poolId: PoolId, maxCommission: Perbill.codec },
    weight: weights.changePool.base,
    run(origin, { poolId, maxCommission }) {
      const pool = poolRunBy(ensureSigned(origin), poolId);
      const { commission } = pool;
      ensureWithinGlobalMax(maxCommission);
      ensure(maxCommission <= (commission.max ?? Perbill.one), errors.MaxCommissionRestricted);
      commission.max = maxCommission;
      if (commission.current && commission.current[0] > maxCommission) {
        commission.current[0] = maxCommission;
        commission.throttleFrom = blockNumber();
        events.PoolCommissionUpdated({ poolId, current: commission.current });
      }
      savePool(pool);
      events.PoolMaxCommissionUpdated({ poolId, maxCommission });
    },
  }),
  setCommissionChangeRate: call({
    index: 19,
    docs: "The pool's root limits how far its commission may rise at a time, and how many blocks after the last change.",
    args: { poolId: PoolId, changeRate: CommissionChangeRate },
    weight: weights.changePool.base,
    run(origin, { poolId, changeRate }) {
      const pool = poolRunBy(ensureSigned(origin), poolId);
      const { commission } = pool;
      const old = commission.changeRate;
      const isLooser =
        old && (changeRate.maxIncrease > old.maxIncrease || changeRate.minDelay < old.minDelay);
      ensure(!isLooser, errors.CommissionChangeRateNotAllowed);
      if (old === undefined) commission.throttleFrom = blockNumber();
      commission.changeRate = changeRate;
      savePool(pool);
      events.PoolCommissionChangeRateUpdated({ poolId, changeRate });
    },
  }),
  claimCommission: call({
    index: 20,
    docs: 'Pays the pending commission to the account that the pool names. Its root may, and whoever it permits.',
    args: { poolId: PoolId },
    weight: weights.claim.base,
    run(origin, { poolId }) {
      const who = ensureSigned(origin);
      const pool = poolAt(poolId);
      ensure(mayClaim(pool, who), errors.DoesNotHavePermission);
      const rewards = upToDate(pool);
      const commission = rewards.totalCommissionPending;
      ensure(commission > 0n, errors.NoPendingCommission);
      ensure(pool.commission.current, errors.NoCommissionCurrentSet);
      needs.currency.transfer(rewardAccount(poolId), pool.commission.current[1], commission, 'KeepAlive');
      storage.rewardPools.insert(poolId, {
        ...rewards,
        totalCommissionPending: 0n,
        totalCommissionClaimed: rewards.totalCommissionClaimed + commission,
      });
      events.PoolCommissionClaimed({ poolId, commission });
    },
  }),
  setCommissionClaimPermission: call({
    index: 22,
    docs: "The pool's root lets one other account, or anyone, have the commission paid.",
    args: { poolId: PoolId, permission: scale.option(CommissionClaimPermission) },
    weight: weights.changePool.base,
    run(origin, { poolId, permission }) {
      const pool = poolRunBy(ensureSigned(origin), poolId);
      pool.commission.claimPermission = permission;
      savePool(pool);
      events.PoolCommissionClaimPermissionUpdated({ poolId, permission });
    },
  }),
};

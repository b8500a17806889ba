// What a pool's roles do that genesis does too.
import { Perbill } from '../../../primitives/arithmetic/index.ts';
import { type AccountId, ensure } from '../../frame/index.ts';
import { blockNumber } from '../system/index.ts';
import { errors, events, MAX_METADATA_BYTES, needs, storage } from './pallet.ts';
import {
  bondedAccount,
  depositorStake,
  hasRole,
  leastDepositorStake,
  poolAt,
  poolRunBy,
  savePool,
} from './pool.ts';
import { record } from './rewards.ts';
import type { Commission, CurrentCommission } from './types.ts';

export function nominate(caller: AccountId, poolId: number, validators: readonly AccountId[]): void {
  const pool = poolAt(poolId);
  ensure(hasRole(pool, caller, 'root', 'nominator'), errors.NotNominator);
  ensure(depositorStake(pool) >= leastDepositorStake(), errors.MinimumBondNotMet);
  needs.staking.nominate(bondedAccount(poolId), validators);
  events.PoolNominationMade({ poolId, caller });
}

export function setMetadata(caller: AccountId, poolId: number, metadata: Uint8Array): void {
  ensure(metadata.length <= MAX_METADATA_BYTES, errors.MetadataExceedsMaxLen);
  ensure(hasRole(poolAt(poolId), caller, 'root', 'bouncer'), errors.DoesNotHavePermission);
  storage.metadata.insert(poolId, metadata);
  events.MetadataUpdated({ poolId, caller });
}

export function ensureWithinGlobalMax(rate: number): void {
  ensure(rate <= (storage.globalMaxCommission.get() ?? Perbill.one), errors.CommissionExceedsGlobalMaximum);
}

function isThrottled({ current, changeRate, throttleFrom }: Commission, rate: number): boolean {
  const rise = rate - (current?.[0] ?? 0);
  if (changeRate === undefined || rise <= 0) return false;
  const waited = throttleFrom === undefined ? 0 : blockNumber() - throttleFrom;
  return rise > changeRate.maxIncrease || waited < changeRate.minDelay;
}

export function setCommission(
  caller: AccountId,
  poolId: number,
  current: CurrentCommission | undefined,
): void {
  const pool = poolRunBy(caller, poolId);
  const { commission } = pool;
  record(pool);
  const rate = current?.[0] ?? 0;
  ensure(!isThrottled(commission, rate), errors.CommissionChangeThrottled);
  ensureWithinGlobalMax(rate);
  ensure(rate <= (commission.max ?? Perbill.one), errors.CommissionExceedsMaximum);
  commission.current = rate > 0 ? current : undefined;
  commission.throttleFrom = blockNumber();
  savePool(pool);
  events.PoolCommissionUpdated({ poolId, current });
}

// One account pays the oracles of every feed. What they have earned is reserved in it; what it could not
// reserve is the debt of the feed.
import { U128 } from '../../../primitives/arithmetic/unsigned.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import { type AccountId, ensure } from '../../frame/index.ts';
import { errors, needs, PALLET_ID, storage } from './pallet.ts';
import type { FeedConfig } from './types.ts';

export function fundAccount(): AccountId {
  return keyBytes(`modl${PALLET_ID}`.padEnd(32, '\0'));
}

function add(a: bigint, b: bigint): bigint {
  ensure(a + b <= U128.max, errors.Overflow);
  return a + b;
}

export function payOracle(feed: FeedConfig, oracle: AccountId, payment: bigint): void {
  const fund = fundAccount();
  if (needs.currency.canReserve(fund, payment)) {
    needs.currency.reserve(fund, payment);
  } else {
    feed.debt = add(feed.debt, payment);
    ensure(feed.debt <= (feed.maxDebt ?? 0n), errors.MaxDebtReached);
  }
  storage.oracles.mutate(oracle, (meta) => {
    ensure(meta, errors.OracleNotFound);
    return { ...meta, withdrawable: add(meta.withdrawable, payment) };
  });
}

import type { AccountId } from '../frame/index.ts';
import type { Currency } from './interfaces/index.ts';

/** Reserves or frees the difference. */
export function changeDeposit(currency: Currency, who: AccountId, from: bigint, to: bigint): void {
  if (to > from) currency.reserve(who, to - from);
  else currency.unreserve(who, from - to);
}

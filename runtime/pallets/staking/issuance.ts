import { min, saturatingSub } from '../../../primitives/arithmetic/index.ts';
import { constants, events, needs, storage } from './pallet.ts';

export const roomToIssue = (): bigint =>
  saturatingSub(constants.mostIssuance, needs.currency.totalIssuance());

/**
 * Every reward is minted through here, cut to the room under the issuance limit. `credit` mints the amount
 * and returns whether it could. Rewards are switched off once one has met the limit.
 */
export function issue(wanted: bigint, credit: (amount: bigint) => boolean): void {
  if (wanted === 0n) return;
  const room = roomToIssue();
  if (room > 0n && !credit(min(wanted, room))) return;
  if (wanted < room || !storage.stakingActive.get()) return;
  storage.stakingActive.put(false);
  events.IssuanceLimitReached();
}

// Nomination pools. A pool is one nominator with no key, whose stake stays on hold in its members' accounts.
// Members buy points (points.ts, joining.ts), are paid by them (rewards.ts), share slashes by them (slashing.ts)
// and trade them back (leaving.ts). docs/pools.md gives the rules as members meet them.
import { isMounted } from '../../frame/optional.ts';
import type { VirtualStakeOwner } from '../interfaces/index.ts';
import { nominationPoolsApi } from './api.ts';
import { commissionCalls } from './calls/commission.ts';
import { memberCalls } from './calls/members.ts';
import { poolCalls } from './calls/pools.ts';
import { upkeepCalls } from './calls/upkeep.ts';
import { poolsGenesis } from './genesis.ts';
import { checkInvariants } from './invariants.ts';
import { implement } from './pallet.ts';
import { isPoolAccount } from './pool.ts';
import { noteSlash, noteWithdrawal } from './slashing.ts';

export const NominationPools = implement({
  calls: { ...memberCalls, ...poolCalls, ...commissionCalls, ...upkeepCalls },
  genesis: poolsGenesis,
  apis: [nominationPoolsApi],
  invariants: checkInvariants,
});

/** For Staking, which keeps it even in a runtime that has left the pools out. */
export const poolStakeOwner: VirtualStakeOwner = {
  reserves: (account) => isPoolAccount(account) && isMounted(NominationPools),
  onWithdraw(stash, amount) {
    if (isMounted(NominationPools)) noteWithdrawal(stash, amount);
  },
  onSlash(slash) {
    if (isMounted(NominationPools)) noteSlash(slash);
  },
};

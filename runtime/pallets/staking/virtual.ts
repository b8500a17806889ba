// A virtual staker has a ledger and no funds. Its owner, the pools, keeps the tokens on hold in other accounts, so
// here its ledger binds nothing, a slash takes nothing, and the owner is told of whatever leaves it.
import { ensure } from '../../frame/index.ts';
import type { VirtualStaking } from '../interfaces/index.ts';
import { bondExtra, unbond } from './bonding.ts';
import { removeStaker, withdrawMatured } from './leaving.ts';
import {
  activeEra,
  bondOfStash,
  currentEra,
  ensureUnbonded,
  findBond,
  isVirtual,
  openBond,
} from './ledger.ts';
import { constants, errors, needs, storage } from './pallet.ts';
import { chill, minimumNominatorBond, nominate } from './roles.ts';
import { overdueWeight } from './slashing/deferred.ts';

/** For calls that judge a ledger by its stash's balance, or that would end it behind its owner's back. */
export function ensureNotVirtual(stash: Uint8Array): void {
  ensure(!isVirtual(stash), errors.VirtualStakerNotAllowed);
}

export const virtualStaking: VirtualStaking = {
  activeEra,
  currentEra,
  bondingDuration: () => constants.bondingDuration,
  maxUnlockingChunks: () => constants.maxUnlockingChunks,
  minimumNominatorBond,
  stake: findBond,

  bond(stash, amount, payee) {
    if (isVirtual(stash)) return bondExtra(bondOfStash(stash), amount);
    ensureUnbonded(stash);
    storage.virtualStakers.insert(stash, null);
    openBond(stash, stash, amount, { type: 'Account', value: payee });
  },

  unbond: (stash, amount) => unbond(bondOfStash(stash), amount),

  withdraw(stash, mayEnd) {
    withdrawMatured(bondOfStash(stash), mayEnd);
    return !isVirtual(stash);
  },

  overdueWeight,

  end(stash) {
    const bond = findBond(stash);
    if (bond) removeStaker(bond);
    return bond?.total ?? 0n;
  },

  nominate: (stash, targets) => nominate(bondOfStash(stash), () => targets),
  chill: (stash) => chill(bondOfStash(stash).stash),

  sinkSlash(amount) {
    if (constants.treasury) needs.currency.mint(constants.treasury, amount);
  },

  *stakers() {
    for (const stash of storage.virtualStakers.iterKeys()) {
      const payee = storage.payee.get(stash);
      const wasLiable = storage.slashingSpans.containsKey(stash);
      yield { stash, payee: payee?.type === 'Account' ? payee.value : undefined, wasLiable };
    }
  },
};

// A hold is a part of `reserved` that carries a reason, so that only the pallet that made it lets it go.
import { max, min, saturatingSub } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, dispatchErrors, ensure, type RuntimeHoldReason } from '../../frame/index.ts';
import { sameReason } from '../../frame/reasons.ts';
import type { HoldCurrency } from '../interfaces/index.ts';
import type { AccountInfo } from '../system/index.ts';
import { load, lowerIssuance, provides, save, spendable, stakingLock, unsigned } from './accounts.ts';
import { amountFor, withAmount } from './by-reason.ts';
import { setFreeze } from './locks.ts';
import { constants, events, storage } from './pallet.ts';

const { Token } = dispatchErrors;

const heldAmount = (reason: RuntimeHoldReason, who: AccountId): bigint =>
  amountFor(storage.holds.get(who), reason);

function changeHold(reason: RuntimeHoldReason, who: AccountId, change: bigint): void {
  const old = storage.holds.get(who);
  const holds = withAmount(old, reason, amountFor(old, reason) + change);
  if (holds.length > 0) storage.holds.insert(who, holds);
  else storage.holds.remove(who);
}

/** Raw writes may have left less in `reserved` than the holds say, so the subtraction saturates. */
function takeFromHold(reason: RuntimeHoldReason, who: AccountId, amount: bigint, freed: bigint): void {
  const account = load(who);
  const { free, reserved } = account.data;
  const data = {
    ...account.data,
    free: free + min(freed, reserved),
    reserved: saturatingSub(reserved, amount),
  };
  save(who, account, data);
  changeHold(reason, who, -amount);
}

/** What a burn must leave, where it would otherwise delete an account that a lock or session keys depend on. */
function neededToLive({ data, providers, consumers }: AccountInfo, burnt: bigint): bigint {
  const isNeeded = burnt >= data.reserved && providers <= 1 && (consumers > 1 || data.frozen > 0n);
  return isNeeded ? min(burnt, saturatingSub(constants.existentialDeposit, data.free)) : 0n;
}

export const holdCurrency: HoldCurrency = {
  spendable: (who, liveness) => spendable(who, load(who), liveness),

  hold(reason, who, amount) {
    const account = load(who);
    const { free, reserved } = account.data;
    const least = max(stakingLock(who, account), account.providers > 1 ? 0n : constants.existentialDeposit);
    ensure(unsigned(amount) <= saturatingSub(free, least), Token.FundsUnavailable);
    ensure(account.providers > 0 || provides(account.data), Token.CannotCreateHold);
    if (amount > 0n) {
      save(who, account, { ...account.data, free: free - amount, reserved: reserved + amount });
      changeHold(reason, who, amount);
    }
    events.Held({ reason, who, amount });
  },

  release(reason, who, most) {
    const amount = min(unsigned(most), heldAmount(reason, who));
    if (amount > 0n) takeFromHold(reason, who, amount, amount);
    events.Released({ reason, who, amount });
    return amount;
  },

  burnHeld(reason, who, most) {
    const taken = min(unsigned(most), heldAmount(reason, who));
    if (taken === 0n) return 0n;
    const account = load(who);
    const spared = neededToLive(account, taken);
    const amount = saturatingSub(min(taken, account.data.reserved), spared);
    takeFromHold(reason, who, taken, spared);
    if (spared > 0n) events.Released({ reason, who, amount: spared });
    if (amount === 0n) return 0n;
    lowerIssuance(amount);
    events.Slashed({ who, amount });
    events.Rescinded({ amount });
    return amount;
  },

  heldAmount,

  *holders(reason) {
    for (const [who, holds] of storage.holds.iter())
      if (holds.some(({ id }) => sameReason(id, reason))) yield who;
  },

  setFreeze,
  frozenAmount: (reason, who) => amountFor(storage.freezes.get(who), reason),
};

import { min, saturatingSub, U128 } from '../../../primitives/arithmetic/unsigned.ts';
import {
  AccountId,
  Balance,
  CompactBalance,
  call,
  dispatchErrors,
  ensure,
  ensureRoot,
  ensureSigned,
  LookupSource,
  lookup,
  scale,
} from '../../frame/index.ts';
import type { Liveness } from '../interfaces/index.ts';
import { load, lowerIssuance, provides, save, saveFree, spendable, transfer } from './accounts.ts';
import { currency } from './currency.ts';
import { constants, errors, events, storage } from './pallet.ts';
import { weights } from './weights.ts';

const CURRENT_FLAGS = 1n << 127n;

const Direction = scale.named(
  'pallet_balances::types::AdjustmentDirection',
  scale.plainEnum(['Increase', 'Decrease']),
);

const livenessFor = (keepAlive: boolean): Liveness => (keepAlive ? 'KeepAlive' : 'AllowDeath');

function upgrade(who: AccountId): boolean {
  const account = load(who);
  if (!provides(account.data) || account.data.flags & CURRENT_FLAGS) return false;
  save(who, account, { ...account.data, flags: account.data.flags | CURRENT_FLAGS });
  events.Upgraded({ who });
  return true;
}

export const calls = {
  transferAllowDeath: call({
    index: 0,
    docs: 'Sends tokens. If that leaves less than the existential deposit, the sender is deleted.',
    args: { dest: LookupSource, value: CompactBalance },
    weight: weights.transfer.base,
    run: (origin, { dest, value }) => transfer(ensureSigned(origin), lookup(dest), value, 'AllowDeath'),
  }),
  forceTransfer: call({
    index: 2,
    docs: 'Root sends tokens from any account, as `transfer_allow_death` would.',
    args: { source: LookupSource, dest: LookupSource, value: CompactBalance },
    weight: weights.transfer.base,
    run(origin, { source, dest, value }) {
      ensureRoot(origin);
      transfer(lookup(source), lookup(dest), value, 'AllowDeath');
    },
  }),
  transferKeepAlive: call({
    index: 3,
    docs: 'Sends tokens, unless that would leave the sender less than the existential deposit.',
    args: { dest: LookupSource, value: CompactBalance },
    weight: weights.transfer.base,
    run: (origin, { dest, value }) => transfer(ensureSigned(origin), lookup(dest), value, 'KeepAlive'),
  }),
  transferAll: call({
    index: 4,
    docs: 'Sends all that is neither locked nor reserved. With `keep_alive`, the existential deposit stays.',
    args: { dest: LookupSource, keepAlive: scale.bool },
    weight: weights.transfer.base,
    run(origin, { dest, keepAlive }) {
      const who = ensureSigned(origin);
      const liveness = livenessFor(keepAlive);
      transfer(who, lookup(dest), spendable(who, load(who), liveness), liveness);
    },
  }),
  forceUnreserve: call({
    index: 5,
    docs: "Root frees up to this much of an account's reserve. What is on hold stays.",
    args: { who: LookupSource, amount: Balance },
    weight: weights.forceUnreserve.base,
    run(origin, { who, amount }) {
      ensureRoot(origin);
      currency.unreserve(lookup(who), amount);
    },
  }),
  upgradeAccounts: call({
    index: 6,
    docs: 'Sets the current flags on accounts imported without them. Free if nine in ten needed it.',
    args: { who: scale.vec(AccountId) },
    weight: ({ who }) => weights.upgradeAccounts.base + weights.upgradeAccounts.perItem * BigInt(who.length),
    run(origin, { who }) {
      ensureSigned(origin);
      const upgraded = who.filter(upgrade).length;
      return { paysFee: upgraded === 0 || 10 * upgraded < 9 * who.length };
    },
  }),
  forceSetBalance: call({
    index: 8,
    docs: 'Root sets a free balance, and the total issuance follows. Less than the existential deposit means 0.',
    args: { who: LookupSource, newFree: CompactBalance },
    weight: weights.forceSetBalance.base,
    run(origin, { who: address, newFree }) {
      ensureRoot(origin);
      const who = lookup(address);
      const account = load(who);
      const free = newFree < constants.existentialDeposit ? 0n : newFree;
      const change = free - account.data.free;
      const issuance = saturatingSub(storage.totalIssuance.get() + free, account.data.free);
      ensure(
        issuance <= U128.max && free + account.data.reserved <= U128.max,
        dispatchErrors.Arithmetic.Overflow,
      );
      // Left with nothing free, an account could not pay the fee to release what it has reserved.
      ensure(free > 0n || account.consumers === 0 || account.providers > 1, dispatchErrors.ConsumerRemaining);
      storage.totalIssuance.put(issuance);
      saveFree(who, account, free);
      if (change > 0n) events.Issued({ amount: change });
      if (change < 0n) events.Rescinded({ amount: -change });
      events.BalanceSet({ who, free });
    },
  }),
  forceAdjustTotalIssuance: call({
    index: 9,
    docs: 'Root corrects the total issuance, and touches no account.',
    args: { direction: Direction, delta: CompactBalance },
    weight: weights.forceAdjustTotalIssuance.base,
    run(origin, { direction, delta }) {
      ensureRoot(origin);
      ensure(delta > 0n, errors.DeltaZero);
      const old = storage.totalIssuance.get();
      const adjusted = direction === 'Increase' ? min(old + delta, U128.max) : saturatingSub(old, delta);
      ensure(storage.inactiveIssuance.get() <= adjusted, errors.IssuanceDeactivated);
      storage.totalIssuance.put(adjusted);
      events.TotalIssuanceForced({ old, new: adjusted });
    },
  }),
  burn: call({
    index: 10,
    docs: "Destroys some of the sender's tokens.",
    args: { value: CompactBalance, keepAlive: scale.bool },
    weight: weights.burn.base,
    run(origin, { value, keepAlive }) {
      const who = ensureSigned(origin);
      const account = load(who);
      ensure(value <= spendable(who, account, livenessFor(keepAlive)), dispatchErrors.Token.FundsUnavailable);
      saveFree(who, account, account.data.free - value);
      lowerIssuance(value);
      events.Burned({ who, amount: value });
    },
  }),
};

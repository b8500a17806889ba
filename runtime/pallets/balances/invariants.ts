import { max } from '../../../primitives/arithmetic/unsigned.ts';
import { type AccountId, invariant, toHex } from '../../frame/index.ts';
import { type Reason, type ReasonKind, sameReason } from '../../frame/reasons.ts';
import { System } from '../system/index.ts';
import { consumes, load, provides, totalHeld } from './accounts.ts';
import { largest } from './locks.ts';
import { storage } from './pallet.ts';

function checkAccounts(): void {
  let total = 0n;
  for (const [who, { data, providers, consumers }] of System.storage.account.iter()) {
    total += data.free + data.reserved;
    invariant(providers > 0 || !provides(data), () => `${toHex(who)} has a balance but no provider`);
    invariant(
      consumers > 0 || !consumes(data),
      () => `${toHex(who)} has a reserve or a lock but no consumer`,
    );
    invariant(
      data.frozen === 0n || storage.locks.containsKey(who) || storage.freezes.containsKey(who),
      () => `${toHex(who)} is frozen with no lock`,
    );
  }
  // Only the gap is named, since an upgrade's trial knows an old problem by its words.
  const gap = storage.totalIssuance.get() - total;
  invariant(gap === 0n, () => `The total issuance less the sum of the balances is ${gap}`);
}

function checkFrozen(who: AccountId, own: bigint, other: bigint): void {
  invariant(
    own > 0n && max(own, other) === load(who).data.frozen,
    () => `${toHex(who)} is not frozen at its largest lock`,
  );
}

function checkReasons(who: AccountId, list: readonly { id: Reason<ReasonKind>; amount: bigint }[]): void {
  const isSound = list.every(
    ({ id, amount }, at) => amount > 0n && list.findIndex((other) => sameReason(other.id, id)) === at,
  );
  invariant(list.length > 0 && isSound, () => `${toHex(who)} has an empty or a repeated hold or freeze`);
}

export function checkInvariants(): void {
  checkAccounts();
  for (const [who, locks] of storage.locks.iter()) {
    checkFrozen(who, largest(locks), largest(storage.freezes.get(who)));
  }
  for (const [who, freezes] of storage.freezes.iter()) {
    checkReasons(who, freezes);
    checkFrozen(who, largest(freezes), largest(storage.locks.get(who)));
  }
  for (const [who, holds] of storage.holds.iter()) {
    checkReasons(who, holds);
    invariant(totalHeld(who) <= load(who).data.reserved, () => `${toHex(who)} has more held than reserved`);
  }
}

import { type AccountId, invariant, refuseGenesis, toHex } from '../../frame/index.ts';
import { System } from '../system/index.ts';
import { calls } from './calls.ts';
import { compareProxies } from './lists.ts';
import { constants, implement, needs, storage } from './pallet.ts';
import { pureCalls } from './pure.ts';
import { codecOf } from './types.ts';

/** An account that has never signed may be pure, with its deposit on its spawner. */
function checkDeposits(who: AccountId): void {
  if (System.storage.account.get(who).nonce === 0) return;
  const deposits = storage.proxies.get(who)[1] + storage.announcements.get(who)[1];
  invariant(
    needs.currency.reservedBalance(who) >= deposits,
    () => `${toHex(who)} has less reserved than its deposits`,
  );
}

function invariants(): void {
  for (const [who, [list]] of storage.proxies.iter()) {
    invariant(
      list.length > 0 && list.length <= constants.maxProxies,
      () => `${toHex(who)} has ${list.length} proxies`,
    );
    const rising = list.slice(1).every((entry, i) => compareProxies(list[i] ?? entry, entry) < 0);
    invariant(rising, () => `The proxies of ${toHex(who)} are repeated or out of order`);
    checkDeposits(who);
  }
  for (const [who, [{ length }]] of storage.announcements.iter()) {
    invariant(
      length > 0 && length <= constants.maxPending,
      () => `${toHex(who)} has ${length} announcements`,
    );
    checkDeposits(who);
  }
}

export const implementation = implement({
  calls: { ...calls, ...pureCalls },
  checkParameters() {
    codecOf(needs.types);
    if (constants.maxProxies < 1) refuseGenesis('maxProxies', 'it must be at least 1');
  },
  invariants,
});

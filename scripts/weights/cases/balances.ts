import { Balances, currency } from '../../../runtime/pallets/index.ts';
import { cases } from '../case.ts';
import { id, LOAM, named, times, USERS, user } from '../world.ts';

const { calls } = Balances;
/** An account that the call must create. */
const fresh = (index: number) => id(named('fresh', index));

export const transfer = (i: number) => ({
  from: user(i % USERS),
  call: calls.transferKeepAlive({ dest: fresh(i), value: LOAM }),
});

export const balancesCases = cases('balances', {
  transfer: [
    transfer,
    (i) => ({ from: user(i), call: calls.transferAllowDeath({ dest: fresh(i), value: LOAM }) }),
    (i) => ({ from: user(i), call: calls.transferAll({ dest: fresh(i), keepAlive: false }) }),
    (i) => ({
      from: 'root',
      call: calls.forceTransfer({
        source: id(user(i)),
        dest: fresh(i),
        value: currency.freeBalance(user(i)),
      }),
    }),
  ],
  forceUnreserve: [
    (i) => {
      currency.reserve(user(i), LOAM);
      return { from: 'root', call: calls.forceUnreserve({ who: id(user(i)), amount: LOAM }) };
    },
  ],
  upgradeAccounts: [
    {
      grows: ['perItem', 1, 20],
      make: (i, size) => ({
        from: user(i),
        call: calls.upgradeAccounts({ who: times(size, (n) => user(i * size + n)) }),
      }),
    },
  ],
  forceSetBalance: [(i) => ({ from: 'root', call: calls.forceSetBalance({ who: fresh(i), newFree: LOAM }) })],
  forceAdjustTotalIssuance: [
    () => ({ from: 'root', call: calls.forceAdjustTotalIssuance({ direction: 'Increase', delta: LOAM }) }),
  ],
  burn: [(i) => ({ from: user(i), call: calls.burn({ value: LOAM, keepAlive: false }) })],
});

import { max, U128 } from '../../../primitives/arithmetic/unsigned.ts';
import { AccountId, Balance, genesis, invariant, refuseGenesis, scale, toHex } from '../../frame/index.ts';
import { System } from '../system/index.ts';
import { consumes, load, provides, saveFree } from './accounts.ts';
import { calls } from './calls.ts';
import { constants, implement, storage } from './pallet.ts';

export { currency, feeCurrency } from './currency.ts';

function endow(balances: readonly [AccountId, bigint][]): void {
  const least = constants.existentialDeposit;
  let total = 0n;
  for (const [i, [who, free]] of balances.entries()) {
    const account = load(who);
    if (free < least) refuseGenesis(`balances[${i}]`, `${free} is below the existential deposit of ${least}`);
    if (provides(account.data)) refuseGenesis(`balances[${i}]`, 'the account is listed twice');
    total += free;
    if (total > U128.max) refuseGenesis(`balances[${i}]`, 'the total issuance does not fit 128 bits');
    saveFree(who, account, free);
  }
  storage.totalIssuance.put(total);
}

function invariants(): void {
  let total = 0n;
  for (const [who, { data, providers, consumers }] of System.storage.account.iter()) {
    total += data.free + data.reserved;
    invariant(providers > 0 || !provides(data), () => `${toHex(who)} has a balance but no provider`);
    invariant(
      consumers > 0 || !consumes(data),
      () => `${toHex(who)} has a reserve or a lock but no consumer`,
    );
    invariant(
      data.frozen === 0n || storage.locks.containsKey(who),
      () => `${toHex(who)} is frozen with no lock`,
    );
  }
  // Only the gap is named, since an upgrade's trial knows an old problem by its words.
  const gap = storage.totalIssuance.get() - total;
  invariant(gap === 0n, () => `The total issuance less the sum of the balances is ${gap}`);
  for (const [who, locks] of storage.locks.iter()) {
    const largest = locks.reduce((most, { amount }) => max(most, amount), 0n);
    invariant(
      largest > 0n && largest === load(who).data.frozen,
      () => `${toHex(who)} is not frozen at its largest lock`,
    );
  }
}

export const Balances = implement({
  calls,
  genesis: genesis({
    fields: { balances: scale.vec(scale.tuple(AccountId, Balance)) },
    build: ({ balances }) => endow(balances),
  }),
  checkParameters() {
    if (constants.existentialDeposit === 0n) refuseGenesis('existentialDeposit', 'it must be at least 1');
  },
  invariants,
});

import { U128 } from '../../../primitives/arithmetic/unsigned.ts';
import { AccountId, Balance, genesis, refuseGenesis, scale } from '../../frame/index.ts';
import { load, provides, saveFree } from './accounts.ts';
import { calls } from './calls.ts';
import { checkInvariants } from './invariants.ts';
import { constants, implement, storage } from './pallet.ts';

export { currency, feeCurrency } from './currency.ts';
export { holdCurrency } from './holds.ts';
export { reserves } from './reserves.ts';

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

export const Balances = implement({
  calls,
  genesis: genesis({
    fields: { balances: scale.vec(scale.tuple(AccountId, Balance)) },
    build: ({ balances }) => endow(balances),
  }),
  checkParameters() {
    if (constants.existentialDeposit === 0n) refuseGenesis('existentialDeposit', 'it must be at least 1');
  },
  invariants: checkInvariants,
});

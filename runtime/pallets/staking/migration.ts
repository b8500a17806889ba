// Puts bonds into the form in force: one at a call, or all of them when an upgrade switches `polkadotRules`.
import { min } from '../../../primitives/arithmetic/index.ts';
import { attempt, ensure } from '../../frame/index.ts';
import { formInForce, otherForm } from './funds.ts';
import { bondOfStash, isVirtual, shrink } from './ledger.ts';
import { errors, events, log } from './pallet.ts';
import { weights } from './weights.ts';

export function migrateCurrency(stash: Uint8Array): void {
  ensure(!isVirtual(stash), errors.AlreadyMigrated);
  const bond = bondOfStash(stash);
  const [form, other] = [formInForce(), otherForm()];
  ensure(form.amount(stash) !== bond.total || other.amount(stash) > 0n, errors.AlreadyMigrated);
  other.set(stash, 0n);
  const forceWithdraw = shrink(bond, min(bond.total, form.stakeable(stash)));
  events.CurrencyMigrated({ stash, forceWithdraw });
}

/** Gives the weight used. A bond that raw writes have broken is passed over, or it would halt the chain. */
export function migrateAllBonds(): bigint {
  const stashes = [...otherForm().holders()];
  let moved = 0;
  for (const stash of stashes) {
    const outcome = attempt(() => migrateCurrency(stash));
    if (outcome.ok) moved++;
    else log.error(stash, `keeps its ${otherForm().name}: ${outcome.error}`);
  }
  if (moved > 0) log.info(`Put ${moved} bonds under a ${formInForce().name}`);
  return weights.repairLedger.base * BigInt(stashes.length);
}

// Calls that remove or mend somebody else's bond.
import { min } from '../../../../primitives/arithmetic/index.ts';
import { AccountId, Balance } from '../../../../primitives/block/index.ts';
import { bytesEqual } from '../../../../primitives/bytes.ts';
import { boundedVec, option, u32, vec } from '../../../../primitives/scale/index.ts';
import { attempt, call, ensure, ensureRoot, ensureSigned } from '../../../frame/index.ts';
import { formInForce, wholeBalance } from '../funds.ts';
import { removeStaker } from '../leaving.ts';
import { bondOfController, bondOfStash, moveToStash, shrink } from '../ledger.ts';
import { migrateCurrency } from '../migration.ts';
import { constants, errors, events, needs, storage } from '../pallet.ts';
import { restoreLedger } from '../restore.ts';
import { UnlockChunk } from '../types.ts';
import { ensureNotVirtual } from '../virtual.ts';
import { weights } from '../weights.ts';

export const upkeepCalls = {
  forceUnstake: call({
    index: 15,
    docs: 'Root ends a bond and frees all of it at once. The second argument is ignored.',
    args: { stash: AccountId, numSlashingSpans: u32 },
    weight: weights.removeStaker.base,
    run(origin, { stash }) {
      ensureRoot(origin);
      ensureNotVirtual(stash);
      removeStaker(bondOfStash(stash));
    },
  }),
  reapStash: call({
    index: 20,
    docs: 'Ends a bond whose balance or ledger is below the existential deposit. Anyone may, and success is free.',
    args: { stash: AccountId, numSlashingSpans: u32 },
    weight: weights.removeStaker.base,
    run(origin, { stash }) {
      ensureSigned(origin);
      ensureNotVirtual(stash);
      const bond = bondOfStash(stash);
      ensure(min(wholeBalance(stash), bond.total) < needs.currency.existentialDeposit(), errors.FundedTarget);
      removeStaker(bond);
      return { paysFee: false };
    },
  }),
  deprecateControllerBatch: call({
    index: 28,
    docs: "Root hands these controllers' bonds back to their stashes, but for any whose payee is `Controller`.",
    args: { controllers: boundedVec(AccountId, () => constants.maxControllersInDeprecationBatch) },
    weight: ({ controllers }) =>
      weights.deprecateControllerBatch.base +
      weights.deprecateControllerBatch.perController * BigInt(controllers.length),
    run(origin, { controllers }) {
      ensureRoot(origin);
      let failures = 0;
      for (const controller of controllers) {
        const found = attempt(() => bondOfController(controller));
        if (!found.ok || bytesEqual(found.value.stash, controller)) continue;
        if (storage.payee.get(found.value.stash)?.type === 'Controller') continue;
        if (!attempt(() => moveToStash(found.value)).ok) failures++;
      }
      events.ControllerBatchDeprecated({ failures });
    },
  }),
  restoreLedger: call({
    index: 29,
    docs: 'Root rebuilds a ledger that raw storage writes have broken. By default all that is locked or held becomes active.',
    args: {
      stash: AccountId,
      maybeController: option(AccountId),
      maybeTotal: option(Balance),
      maybeUnlocking: option(vec(UnlockChunk)),
    },
    weight: weights.repairLedger.base,
    run(origin, { stash, maybeController, maybeTotal, maybeUnlocking = [] }) {
      ensureRoot(origin);
      ensureNotVirtual(stash);
      restoreLedger(stash, { controller: maybeController, total: maybeTotal, unlocking: maybeUnlocking });
    },
  }),
  migrateCurrency: call({
    index: 30,
    docs: 'Puts a bond under the lock, or the hold with `PolkadotRules`, cut to what the balance covers. Anyone may, and success is free.',
    args: { stash: AccountId },
    weight: weights.repairLedger.base,
    run(origin, { stash }) {
      ensureSigned(origin);
      migrateCurrency(stash);
      return { paysFee: false };
    },
  }),
  withdrawOverstake: call({
    index: 32,
    docs: 'Cuts a ledger down to the balance that its stash really has, or to its hold. Anyone may.',
    args: { stash: AccountId },
    weight: weights.repairLedger.base,
    run(origin, { stash }) {
      ensureSigned(origin);
      ensureNotVirtual(stash);
      const bond = bondOfStash(stash);
      const balance = formInForce().backing(stash);
      ensure(bond.total > balance, errors.BoundNotMet);
      events.Withdrawn({ stash, amount: shrink(bond, balance) });
    },
  }),
};

// What stakers do with their own bonds.
import { AccountId, CompactBalance, LookupSource } from '../../../../primitives/block/index.ts';
import { bytesEqual } from '../../../../primitives/bytes.ts';
import { u32 } from '../../../../primitives/scale/index.ts';
import { call, ensure, ensureSigned, lookup } from '../../../frame/index.ts';
import { bondExtra, rebond, unbond } from '../bonding.ts';
import { withdrawMatured } from '../leaving.ts';
import {
  bondOfController,
  bondOfStash,
  createBond,
  ensureUnbonded,
  ensureUnpaired,
  moveToController,
  moveToStash,
} from '../ledger.ts';
import { errors, storage } from '../pallet.ts';
import { overdueWeight } from '../slashing/deferred.ts';
import { RewardDestination } from '../types.ts';
import { clearTerm, scheduleTerm } from '../vivid.ts';
import { weights } from '../weights.ts';

export const bondCalls = {
  bond: call({
    index: 0,
    docs: "Binds up to `value` of the signer's free balance as stake. It counts once it validates or nominates.",
    args: { value: CompactBalance, payee: RewardDestination },
    weight: weights.bond.base,
    run(origin, { value, payee }) {
      const stash = ensureSigned(origin);
      ensureUnbonded(stash);
      createBond(stash, stash, value, payee);
    },
  }),
  bondExtra: call({
    index: 1,
    docs: 'Adds up to `max_additional` of the unbonded balance to the active stake. The stash signs.',
    args: { maxAdditional: CompactBalance },
    weight: weights.bondExtra.base,
    run: (origin, { maxAdditional }) => bondExtra(bondOfStash(ensureSigned(origin)), maxAdditional),
  }),
  unbond: call({
    index: 2,
    docs: 'Starts to unbond up to `value`, or everything if dust would stay. It is free after `BondingDuration`. With `PolkadotRules`, unbonding it all chills.',
    args: { value: CompactBalance },
    weight: () => weights.unbond.base + overdueWeight(),
    run: (origin, { value }) => unbond(bondOfController(ensureSigned(origin)), value),
  }),
  withdrawUnbonded: call({
    index: 3,
    docs: 'Frees the chunks whose era is active or past, and ends an empty bond. The argument is ignored.',
    args: { numSlashingSpans: u32 },
    weight: () => weights.withdrawUnbonded.base + overdueWeight(),
    run: (origin) => withdrawMatured(bondOfController(ensureSigned(origin))),
  }),
  setPayee: call({
    index: 7,
    docs: 'Chooses where rewards go, those of past eras that are still unclaimed included.',
    args: { payee: RewardDestination },
    weight: weights.setPayee.base,
    run(origin, { payee }) {
      const { stash } = bondOfController(ensureSigned(origin));
      ensure(payee.type !== 'Controller', errors.ControllerDeprecated);
      storage.payee.insert(stash, payee);
    },
  }),
  setController: call({
    index: 8,
    docs: 'Makes the signing stash its own controller.',
    weight: weights.setController.base,
    run: (origin) => moveToStash(bondOfStash(ensureSigned(origin))),
  }),
  rebond: call({
    index: 19,
    docs: 'Makes up to `value` of the unbonding stake active again, the newest chunk first.',
    args: { value: CompactBalance },
    weight: weights.rebond.base,
    run: (origin, { value }) => rebond(bondOfController(ensureSigned(origin)), value),
  }),
  updatePayee: call({
    index: 27,
    docs: "Turns the payee `Controller` into that controller's account. Anyone may, and success is free.",
    args: { controller: AccountId },
    weight: weights.setPayee.base,
    run(origin, { controller }) {
      ensureSigned(origin);
      const { stash } = bondOfController(controller);
      ensure(storage.payee.get(stash)?.type === 'Controller', errors.NotController);
      storage.payee.insert(stash, { type: 'Account', value: controller });
      return { paysFee: false };
    },
  }),
  bondWithController: call({
    index: 35,
    docs: 'As `bond`, but another account will sign for the bond. The funds stay with the stash.',
    args: { controller: LookupSource, value: CompactBalance, payee: RewardDestination },
    weight: weights.bond.base,
    run(origin, args) {
      const stash = ensureSigned(origin);
      ensureUnbonded(stash);
      const controller = lookup(args.controller);
      ensureUnpaired(controller);
      createBond(stash, controller, args.value, args.payee);
    },
  }),
  setControllerTo: call({
    index: 36,
    docs: "Hands the signing stash's bond to another controller, or back to itself.",
    args: { controller: LookupSource },
    weight: weights.setController.base,
    run(origin, args) {
      const bond = bondOfStash(ensureSigned(origin));
      const controller = lookup(args.controller);
      if (bytesEqual(controller, bond.stash)) return moveToStash(bond);
      ensureUnpaired(controller);
      moveToController(bond, controller);
    },
  }),
  vivid: call({
    index: 40,
    docs: 'Locks the bond for whole months, from the next era to be elected, in return for more interest.',
    args: { months: u32 },
    weight: weights.vivid.base,
    run: (origin, { months }) => scheduleTerm(bondOfController(ensureSigned(origin)), months),
  }),
  unvivid: call({
    index: 41,
    docs: 'Clears a vivid term that has not begun or is over.',
    weight: weights.vivid.base,
    run: (origin) => clearTerm(bondOfController(ensureSigned(origin))),
  }),
};

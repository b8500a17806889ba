import {
  type AccountId,
  call,
  ensure,
  ensureRoot,
  ensureSigned,
  LookupSource,
  lookup,
} from '../../../frame/index.ts';
import { changeDeposit } from '../../deposits.ts';
import { constants, errors, events, needs, storage } from '../pallet.ts';
import { isSticky, reservedFor } from '../registrations.ts';
import { IdentityInfo } from '../types.ts';
import { weights } from '../weights.ts';

const removalWeight = (subs: number) => weights.remove.base + weights.remove.perItem * BigInt(subs);

/** Takes an identity out, with its sub-accounts. Its `deposit` is still reserved. */
function remove(who: AccountId) {
  const registration = storage.identityOf.take(who);
  ensure(registration, errors.NoIdentity);
  const [subsDeposit, subs] = storage.subsOf.take(who);
  for (const sub of subs) storage.superOf.remove(sub);
  return { deposit: reservedFor(registration) + subsDeposit, actualWeight: removalWeight(subs.length) };
}

export const identityCalls = {
  setIdentity: call({
    index: 1,
    docs: "Sets the sender's identity, for a deposit. Its judgements go, but for `Erroneous` and open requests.",
    args: { info: IdentityInfo },
    weight: weights.setIdentity.base,
    run(origin, { info }) {
      const who = ensureSigned(origin);
      const old = storage.identityOf.get(who);
      const judgements = old?.judgements.filter(([, judgement]) => isSticky(judgement)) ?? [];
      const deposit =
        constants.basicDeposit + constants.byteDeposit * BigInt(IdentityInfo.encode(info).length);
      changeDeposit(needs.currency, who, old?.deposit ?? 0n, deposit);
      storage.identityOf.insert(who, { judgements, deposit, info });
      events.IdentitySet({ who });
    },
  }),
  clearIdentity: call({
    index: 3,
    docs: "Drops the sender's identity and sub-accounts, and frees their deposits and the fees of open requests.",
    weight: () => removalWeight(constants.maxSubAccounts),
    run(origin) {
      const who = ensureSigned(origin);
      const { deposit, actualWeight } = remove(who);
      needs.currency.unreserve(who, deposit);
      events.IdentityCleared({ who, deposit });
      return { actualWeight };
    },
  }),
  killIdentity: call({
    index: 10,
    docs: 'Root removes an identity and its sub-accounts, and destroys all that was reserved for them.',
    args: { target: LookupSource },
    weight: () => removalWeight(constants.maxSubAccounts),
    run(origin, { target }) {
      ensureRoot(origin);
      const who = lookup(target);
      const { deposit, actualWeight } = remove(who);
      needs.reserves.slashReserved(who, deposit);
      events.IdentityKilled({ who, deposit });
      return { actualWeight };
    },
  }),
};

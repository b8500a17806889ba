// An identity may claim any account as a sub-account, unasked. An account that objects leaves, and takes the
// deposit with it.
import { min } from '../../../../primitives/arithmetic/unsigned.ts';
import {
  AccountId,
  attempt,
  bytesEqual,
  call,
  ensure,
  ensureSigned,
  LookupSource,
  lookup,
  type Origin,
  scale,
} from '../../../frame/index.ts';
import { changeDeposit } from '../../deposits.ts';
import { constants, errors, events, needs, storage } from '../pallet.ts';
import { Data } from '../types.ts';
import { weights } from '../weights.ts';

const namedSub = { sub: LookupSource, data: Data };

const oneSubWeight = () =>
  weights.changeSub.base + weights.changeSub.perItem * BigInt(constants.maxSubAccounts);

function setSubsWeight(removed: number, added: number): bigint {
  const { base, perRemoved, perAdded } = weights.setSubs;
  return base + perRemoved * BigInt(removed) + perAdded * BigInt(added);
}

function mainAndSub(origin: Origin, address: LookupSource) {
  const main = ensureSigned(origin);
  const sub = lookup(address);
  ensure(storage.identityOf.containsKey(main), errors.NoIdentity);
  return { main, sub };
}

function claim(main: AccountId, sub: AccountId, name: Data): void {
  ensure(!storage.superOf.containsKey(sub), errors.AlreadyClaimed);
  storage.superOf.insert(sub, [main, name]);
}

function storeSubs(main: AccountId, deposit: bigint, subs: AccountId[]): void {
  if (subs.length > 0) storage.subsOf.insert(main, [deposit, subs]);
  else storage.subsOf.remove(main);
}

/** Gives its share of the deposit, which is still reserved. The last takes what a change of price left over. */
function detach(main: AccountId, sub: AccountId): bigint {
  const [deposit, subs] = storage.subsOf.get(main);
  const kept = subs.filter((each) => !bytesEqual(each, sub));
  const share = kept.length > 0 ? min(constants.subAccountDeposit, deposit) : deposit;
  storage.superOf.remove(sub);
  storeSubs(main, deposit - share, kept);
  return share;
}

export const subCalls = {
  setSubs: call({
    index: 2,
    docs: "Replaces all the sender's sub-accounts with these, each under its name.",
    args: { subs: scale.vec(scale.tuple(AccountId, Data)) },
    weight: ({ subs }) => setSubsWeight(constants.maxSubAccounts, subs.length),
    run(origin, { subs }) {
      const main = ensureSigned(origin);
      ensure(storage.identityOf.containsKey(main), errors.NotFound);
      ensure(subs.length <= constants.maxSubAccounts, errors.TooManySubAccounts);
      const [oldDeposit, oldSubs] = storage.subsOf.get(main);
      for (const sub of oldSubs) storage.superOf.remove(sub);
      for (const [sub, name] of subs) claim(main, sub, name);
      const newDeposit = constants.subAccountDeposit * BigInt(subs.length);
      changeDeposit(needs.currency, main, oldDeposit, newDeposit);
      const accounts = subs.map(([sub]) => sub);
      storeSubs(main, newDeposit, accounts);
      events.SubIdentitiesSet({ main, numberOfSubs: subs.length, newDeposit });
      return { actualWeight: setSubsWeight(oldSubs.length, subs.length) };
    },
  }),
  addSub: call({
    index: 11,
    docs: "Puts an account under the sender's identity, with `data` as its name, for a deposit.",
    args: namedSub,
    weight: oneSubWeight,
    run(origin, args) {
      const { main, sub } = mainAndSub(origin, args.sub);
      claim(main, sub, args.data);
      const [oldDeposit, subs] = storage.subsOf.get(main);
      ensure(subs.length < constants.maxSubAccounts, errors.TooManySubAccounts);
      const deposit = constants.subAccountDeposit;
      needs.currency.reserve(main, deposit);
      storeSubs(main, oldDeposit + deposit, [...subs, sub]);
      events.SubIdentityAdded({ sub, main, deposit });
    },
  }),
  renameSub: call({
    index: 12,
    docs: "Gives one of the sender's sub-accounts another name.",
    args: namedSub,
    weight: oneSubWeight,
    run(origin, args) {
      const { main, sub } = mainAndSub(origin, args.sub);
      const [owner] = storage.superOf.get(sub) ?? [];
      ensure(owner && bytesEqual(owner, main), errors.NotOwned);
      storage.superOf.insert(sub, [main, args.data]);
      events.SubIdentityRenamed({ sub, main });
    },
  }),
  removeSub: call({
    index: 13,
    docs: "Drops one of the sender's sub-accounts, and frees its deposit.",
    args: { sub: LookupSource },
    weight: oneSubWeight,
    run(origin, args) {
      const { main, sub } = mainAndSub(origin, args.sub);
      const [owner] = storage.superOf.get(sub) ?? [];
      ensure(owner, errors.NotSub);
      ensure(bytesEqual(owner, main), errors.NotOwned);
      const deposit = detach(main, sub);
      needs.currency.unreserve(main, deposit);
      events.SubIdentityRemoved({ sub, main, deposit });
    },
  }),
  quitSub: call({
    index: 14,
    docs: 'The sender stops being a sub-account, and is paid the deposit that its main account made for it.',
    weight: oneSubWeight,
    run(origin) {
      const sub = ensureSigned(origin);
      const [main] = storage.superOf.get(sub) ?? [];
      ensure(main, errors.NotSub);
      const deposit = detach(main, sub);
      // An account that does not exist can still leave, through a proxy. Nothing else would free the deposit.
      const paid = attempt(() => needs.reserves.payReserved(main, sub, deposit));
      if (!paid.ok) needs.currency.unreserve(main, deposit);
      events.SubIdentityRevoked({ sub, main, deposit });
    },
  }),
};

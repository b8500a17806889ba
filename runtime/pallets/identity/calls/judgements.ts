// An account reserves a registrar's fee as it asks for a judgement, and the registrar earns it by answering.
import {
  type AccountId,
  attempt,
  bytesEqual,
  CompactBalance,
  call,
  ensure,
  ensureRoot,
  ensureSigned,
  Hash,
  hashing,
  LookupSource,
  lookup,
  scale,
} from '../../../frame/index.ts';
import { constants, errors, events, needs, storage } from '../pallet.ts';
import { appointRegistrar, isSticky, judgementBy, storeJudgement } from '../registrations.ts';
import { IdentityInfo, Judgement, type RegistrarInfo } from '../types.ts';
import { weights } from '../weights.ts';

const { compactU32, u32, u64 } = scale;

const byRegistrars =
  ({ base, perItem }: { base: bigint; perItem: bigint }) =>
  () =>
    base + perItem * BigInt(constants.maxRegistrars);

function ensureRegistrar(who: AccountId, registrar: RegistrarInfo | undefined): asserts registrar {
  ensure(registrar && bytesEqual(registrar.account, who), errors.InvalidIndex);
}

function changeRegistrar(who: AccountId, index: number, changes: Partial<RegistrarInfo>): void {
  const registrars = storage.registrars.get();
  const registrar = registrars[index];
  ensureRegistrar(who, registrar);
  registrars[index] = { ...registrar, ...changes };
  storage.registrars.put(registrars);
}

export const judgementCalls = {
  addRegistrar: call({
    index: 0,
    docs: 'Root appoints a registrar, with no fee.',
    args: { account: LookupSource },
    weight: byRegistrars(weights.changeRegistrars),
    run(origin, { account }) {
      ensureRoot(origin);
      events.RegistrarAdded({ registrarIndex: appointRegistrar(lookup(account)) });
    },
  }),
  requestJudgement: call({
    index: 4,
    docs: "Asks a registrar to judge the sender's identity, and reserves its fee if that is at most `max_fee`.",
    args: { regIndex: compactU32, maxFee: CompactBalance },
    weight: byRegistrars(weights.changeJudgement),
    run(origin, { regIndex, maxFee }) {
      const who = ensureSigned(origin);
      const registrar = storage.registrars.get()[regIndex];
      ensure(registrar, errors.EmptyIndex);
      ensure(registrar.fee <= maxFee, errors.FeeChanged);
      const registration = storage.identityOf.get(who);
      ensure(registration, errors.NoIdentity);
      const present = judgementBy(registration, regIndex);
      ensure(!present || !isSticky(present), errors.StickyJudgement);
      needs.currency.reserve(who, registrar.fee);
      storeJudgement(who, registration, regIndex, { type: 'FeePaid', value: registrar.fee });
      events.JudgementRequested({ who, registrarIndex: regIndex });
    },
  }),
  cancelRequest: call({
    index: 5,
    docs: 'Takes back a request that has no answer yet, and frees its fee.',
    args: { regIndex: u32 },
    weight: byRegistrars(weights.changeJudgement),
    run(origin, { regIndex }) {
      const who = ensureSigned(origin);
      const registration = storage.identityOf.get(who);
      ensure(registration, errors.NoIdentity);
      const present = judgementBy(registration, regIndex);
      ensure(present, errors.NotFound);
      ensure(present.type === 'FeePaid', errors.JudgementGiven);
      needs.currency.unreserve(who, present.value);
      storeJudgement(who, registration, regIndex, undefined);
      events.JudgementUnrequested({ who, registrarIndex: regIndex });
    },
  }),
  setFee: call({
    index: 6,
    docs: 'A registrar sets its fee for later requests.',
    args: { index: compactU32, fee: CompactBalance },
    weight: byRegistrars(weights.changeRegistrars),
    run: (origin, { index, fee }) => changeRegistrar(ensureSigned(origin), index, { fee }),
  }),
  setAccountId: call({
    index: 7,
    docs: 'A registrar hands its place to another account.',
    args: { index: compactU32, new: LookupSource },
    weight: byRegistrars(weights.changeRegistrars),
    run: (origin, args) => changeRegistrar(ensureSigned(origin), args.index, { account: lookup(args.new) }),
  }),
  setFields: call({
    index: 8,
    docs: 'A registrar says which fields it checks: a bit for each, from `display` at the lowest to `twitter`.',
    args: { index: compactU32, fields: u64 },
    weight: byRegistrars(weights.changeRegistrars),
    run: (origin, { index, fields }) => changeRegistrar(ensureSigned(origin), index, { fields }),
  }),
  provideJudgement: call({
    index: 9,
    docs: 'A registrar judges an identity, and takes its fee if it was asked. `identity` is the hash of the `info`.',
    args: { regIndex: compactU32, target: LookupSource, judgement: Judgement, identity: Hash },
    weight: byRegistrars(weights.changeJudgement),
    run(origin, { regIndex, target: address, judgement, identity }) {
      const who = ensureSigned(origin);
      const target = lookup(address);
      ensure(judgement.type !== 'FeePaid', errors.InvalidJudgement);
      ensureRegistrar(who, storage.registrars.get()[regIndex]);
      const registration = storage.identityOf.get(target);
      ensure(registration, errors.InvalidTarget);
      const hash = hashing.blake2_256(IdentityInfo.encode(registration.info));
      ensure(bytesEqual(hash, identity), errors.JudgementForDifferentIdentity);
      const present = judgementBy(registration, regIndex);
      if (present?.type === 'FeePaid') {
        const paid = attempt(() => needs.reserves.payReserved(target, who, present.value));
        ensure(paid.ok, errors.JudgementPaymentFailed);
      }
      storeJudgement(target, registration, regIndex, judgement);
      events.JudgementGiven({ target, registrarIndex: regIndex });
    },
  }),
};

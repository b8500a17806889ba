// Taking and leaving a role, and collecting its rewards.
import { AccountId, LookupSource } from '../../../../primitives/block/index.ts';
import { bytesEqual } from '../../../../primitives/bytes.ts';
import { u32, vec } from '../../../../primitives/scale/index.ts';
import { call, ensure, ensureSigned, lookup } from '../../../frame/index.ts';
import { fullestPage } from '../exposures.ts';
import { bondOfController, bondOfStash } from '../ledger.ts';
import { listWeight } from '../list-weight.ts';
import { errors, storage } from '../pallet.ts';
import { payPage } from '../rewards.ts';
import { chill, isOpenToChilling, kick, nominate, validate } from '../roles.ts';
import { EraIndex, ValidatorPrefs } from '../types.ts';
import { weights } from '../weights.ts';

const payoutWeight = (era: number, nominators: number) =>
  weights.payoutStakers.base +
  weights.payoutStakers.perNominator * BigInt(nominators) +
  listWeight(storage.erasRewardPoints.hashedKeyFor(era));

/** For the validator's fullest page, so that a batch of small payouts fits a block whatever the page size. */
function weighPayout({ validatorStash, era }: { validatorStash: Uint8Array; era: number }): bigint {
  return payoutWeight(era, fullestPage(era, validatorStash));
}

export const roleCalls = {
  validate: call({
    index: 4,
    docs: 'Stands in the coming elections, or changes the terms. To make blocks, set session keys too.',
    args: { prefs: ValidatorPrefs },
    weight: weights.validate.base,
    run: (origin, { prefs }) => validate(bondOfController(ensureSigned(origin)), prefs),
  }),
  nominate: call({
    index: 5,
    docs: 'Backs these validators in the coming elections, in place of any earlier choice.',
    args: { targets: vec(LookupSource) },
    weight: ({ targets }) => weights.nominate.base + weights.nominate.perTarget * BigInt(targets.length),
    run: (origin, { targets }) => nominate(bondOfController(ensureSigned(origin)), () => targets.map(lookup)),
  }),
  chill: call({
    index: 6,
    docs: 'Stays out of the coming elections. The stake remains bonded.',
    weight: weights.chill.base,
    run: (origin) => chill(bondOfController(ensureSigned(origin)).stash),
  }),
  payoutStakers: call({
    index: 18,
    docs: "Pays the lowest unclaimed page of a validator's backers for an era that has ended. Anyone may.",
    args: { validatorStash: AccountId, era: EraIndex },
    weight: weighPayout,
    run(origin, { validatorStash, era }) {
      ensureSigned(origin);
      return { actualWeight: payoutWeight(era, payPage(validatorStash, era)) };
    },
  }),
  kick: call({
    index: 21,
    docs: "Takes the signer's stash off these nominators' lists. Validate as `blocked` to keep them away.",
    args: { who: vec(LookupSource) },
    weight: ({ who }) => weights.kick.base + weights.kick.perNominator * BigInt(who.length),
    run: (origin, { who }) => kick(bondOfController(ensureSigned(origin)).stash, who.map(lookup)),
  }),
  chillOther: call({
    index: 23,
    docs: "Chills a stash that is below its role's minimum bond while the role is past `ChillThreshold`, or whose nominations no longer decode. Its controller needs no reason.",
    args: { stash: AccountId },
    weight: weights.chillOther.base,
    run(origin, { stash }) {
      const signer = ensureSigned(origin);
      const bond = bondOfStash(stash);
      ensure(bytesEqual(signer, bond.controller) || isOpenToChilling(bond), errors.CannotChillOther);
      chill(stash);
    },
  }),
  forceApplyMinCommission: call({
    index: 24,
    docs: "Raises a validator's commission to `MinCommission`, if it is lower. Anyone may.",
    args: { validatorStash: AccountId },
    weight: weights.forceApplyMinCommission.base,
    run(origin, { validatorStash }) {
      ensureSigned(origin);
      const prefs = storage.validators.tryGet(validatorStash);
      ensure(prefs !== undefined, errors.NotStash);
      const commission = Math.max(prefs.commission, storage.minCommission.get());
      storage.validators.insert(validatorStash, { ...prefs, commission });
    },
  }),
  payoutStakersByPage: call({
    index: 26,
    docs: "As `payout_stakers`, for a page of your choice. The validator gets its own stake's reward with page 0.",
    args: { validatorStash: AccountId, era: EraIndex, page: u32 },
    weight: weighPayout,
    run(origin, { validatorStash, era, page }) {
      ensureSigned(origin);
      return { actualWeight: payoutWeight(era, payPage(validatorStash, era, page)) };
    },
  }),
};

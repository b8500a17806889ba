import { Perbill } from '../../../../primitives/arithmetic/index.ts';
import { AccountId } from '../../../../primitives/block/index.ts';
import { bytesKey } from '../../../../primitives/bytes.ts';
import { u32, vec } from '../../../../primitives/scale/index.ts';
import { ensure, ensureRoot, ensureSigned } from '../../../frame/index.ts';
import { unboundedCall } from '../../system/index.ts';
import { fullestPage } from '../exposures.ts';
import { activeEra } from '../ledger.ts';
import { errors, events, storage } from '../pallet.ts';
import { applyDeferred, type DeferredSlash, offenceEraOf, takeDeferred } from '../slashing/deferred.ts';
import { stakingOffenceHandler } from '../slashing/offences.ts';
import { cutWeight, dueListWeight, punishmentWeight } from '../slashing/weight.ts';
import { EraIndex, SlashKey } from '../types.ts';
import { weights } from '../weights.ts';

const cancelWeight = (era: number, { length }: unknown[]) =>
  weights.cancelDeferredSlash.base +
  weights.cancelDeferredSlash.perSlash * BigInt(length) +
  dueListWeight(era);

/** Removes the slashes of `dueEra` that have these keys, and returns them in the order of the keys. */
function takeByKeys(dueEra: number, keys: readonly SlashKey[]): DeferredSlash[] {
  const text = (key: SlashKey) => bytesKey(SlashKey.encode(key));
  const found = new Map(keys.map((key): [string, DeferredSlash[]] => [text(key), []]));
  for (const slash of takeDeferred(dueEra, (key) => found.has(text(key)))) {
    found.get(text(slash.key))?.push(slash);
  }
  return [...found.values()].flat();
}

function noteCancelled(slashEra: number, slashes: readonly DeferredSlash[]): void {
  for (const { key, record } of slashes) {
    events.SlashCancelled({ slashEra, slashKey: key, payout: record.payout });
  }
}

export const slashCalls = {
  cancelDeferredSlash: unboundedCall({
    index: 17,
    docs: 'Root cancels slashes that are due in `era`, by their ascending positions in `UnappliedSlashes`.',
    args: { era: EraIndex, slashIndices: vec(u32) },
    weight: ({ era, slashIndices }) => cancelWeight(era, slashIndices),
    run(origin, { era, slashIndices }) {
      ensureRoot(origin);
      const last = slashIndices.at(-1);
      ensure(last !== undefined, errors.EmptyTargets);
      const isRising = slashIndices.every((index, at) => index > (slashIndices[at - 1] ?? -1));
      ensure(isRising, errors.NotSortedAndUnique);
      ensure(last < storage.unappliedSlashes.decodeLen(era), errors.InvalidSlashIndex);
      const chosen = new Set(slashIndices);
      const slashes = takeDeferred(era, (_, index) => chosen.has(index));
      noteCancelled(era, slashes);
    },
  }),
  applySlash: unboundedCall({
    index: 31,
    docs: 'Applies a slash that was reported after its due era, `slash_era`, began. Anyone may, and success is free.',
    args: { slashEra: EraIndex, slashKey: SlashKey },
    weight: ({ slashEra, slashKey: [validator] }) =>
      weights.applySlash.base +
      dueListWeight(slashEra) +
      cutWeight(fullestPage(offenceEraOf(slashEra), validator)),
    run(origin, { slashEra, slashKey }) {
      ensureSigned(origin);
      ensure(slashEra <= activeEra(), errors.EraNotStarted);
      const slashes = takeByKeys(slashEra, [slashKey]);
      ensure(slashes.length > 0, errors.InvalidSlashRecord);
      for (const slash of slashes) applyDeferred(slash, slashEra);
      return { paysFee: false };
    },
  }),
  manualSlash: unboundedCall({
    index: 33,
    docs: 'Root reports an offence of a validator in `era`. It is deferred like any other, and earns no bounty for anyone.',
    args: { validatorStash: AccountId, era: EraIndex, slashFraction: Perbill.codec },
    weight: ({ era, validatorStash }) => punishmentWeight(era, validatorStash),
    run(origin, { validatorStash, era, slashFraction }) {
      ensureRoot(origin);
      const session = storage.erasStartSessionIndex.get(era);
      ensure(era <= activeEra() && session !== undefined, errors.InvalidEraToReward);
      stakingOffenceHandler.onOffence([{ offender: validatorStash, reporters: [] }], slashFraction, session);
    },
  }),
  cancelDeferredSlashByKey: unboundedCall({
    index: 34,
    docs: 'Root cancels slashes that are due in `era`, by their keys in `UnappliedSlashKeys`. Unknown keys are skipped.',
    args: { era: EraIndex, slashKeys: vec(SlashKey) },
    weight: ({ era, slashKeys }) => cancelWeight(era, slashKeys),
    run(origin, { era, slashKeys }) {
      ensureRoot(origin);
      ensure(slashKeys.length > 0, errors.EmptyTargets);
      noteCancelled(era, takeByKeys(era, slashKeys));
    },
  }),
};

// Slashes, whose time grows with the nominators behind the offender and with the slashes that wait.
import { invariant, type RuntimeCall } from '../../../runtime/frame/index.ts';
import { Session, Staking } from '../../../runtime/pallets/index.ts';
import { storeExposure } from '../../../runtime/pallets/staking/exposures.ts';
import { cases } from '../case.ts';
import type { Sent } from '../lab.ts';
import { LOAM, must, NOMINATORS_EACH, named, times, user, VALIDATORS, validator } from '../world.ts';

const { calls, constants, storage } = Staking;
export const TENTH = 100_000_000;
export const OFFENDER = validator(1);
const ALL_NOMINATORS = VALIDATORS * NOMINATORS_EACH;
/** An account and a balance. */
const BYTES_PER_NOMINATOR = 48;

const root = (call: RuntimeCall): Sent => ({ from: 'root', call });
const activeEra = () => storage.activeEra.get()?.index ?? 0;

/** Puts that many nominators behind the offender in the active era. */
export function expose(nominators: number): void {
  const others = times(nominators, (i) => ({ who: named('nominator', i), value: 100n * LOAM }));
  const own = 100_000n * LOAM;
  storeExposure(activeEra(), OFFENDER, { own, total: own + BigInt(nominators) * 100n * LOAM, others });
}

export function manualSlash(nominators: number): Sent {
  expose(nominators);
  return root(calls.manualSlash({ validatorStash: OFFENDER, era: activeEra(), slashFraction: TENTH }));
}

/** Leaves the offender's slash waiting, a record for each page. */
export function deferred(nominators: number) {
  must('root', manualSlash(nominators).call);
  const era = activeEra() + constants.slashDeferDuration + 1;
  return { era, keys: storage.unappliedSlashKeys.get(era) };
}

export function cancelOne(nominators: number): Sent {
  return root(calls.cancelDeferredSlash({ era: deferred(nominators).era, slashIndices: [0] }));
}

/** As if the report had come after its due era began. */
export function overdue(nominators: number) {
  const { era: slashEra, keys } = deferred(nominators);
  const [slashKey] = keys;
  invariant(slashKey, 'There is no slash');
  storage.activeEra.mutate((era) => era && { ...era, index: slashEra });
  return { slashEra, slashKey };
}

export const slashCases = cases('staking', {
  manualSlash: [
    { count: 1, grows: ['perNominator', 1, ALL_NOMINATORS], make: (_, size) => manualSlash(size) },
    {
      count: 1,
      // Disabling looks for the offender among all the validators.
      make() {
        const more = times(constants.maxValidatorSet - VALIDATORS, (i) => named('seated', i));
        Session.storage.validators.mutate((seated) => [...seated, ...more]);
        return manualSlash(0);
      },
    },
  ],
  cancelDeferredSlash: [
    ...[false, true].map((byKey) => ({
      grows: ['perSlash', 1, 64] as const,
      count: 1,
      make(_: number, size: number) {
        const { era, keys } = deferred(size * constants.maxExposurePageSize);
        storage.unappliedSlashes.mutate(era, (records) =>
          records.map((record) => ({ ...record, others: [] })),
        );
        return root(
          byKey
            ? calls.cancelDeferredSlashByKey({ era, slashKeys: keys })
            : calls.cancelDeferredSlash({ era, slashIndices: keys.map((_, i) => i) }),
        );
      },
    })),
    {
      grows: ['perByte', BYTES_PER_NOMINATOR, BYTES_PER_NOMINATOR * ALL_NOMINATORS],
      count: 1,
      make: (_, size) => cancelOne(size / BYTES_PER_NOMINATOR),
    },
  ],
  applySlash: [
    {
      grows: ['perNominator', 1, 64],
      count: 1,
      make: (_, size) => ({ from: user(0), call: calls.applySlash(overdue(size)) }),
    },
  ],
});

// Turns an offence into slashes. A validator pays only its highest fraction of an era; a nominator pays for
// each offender that it backed. Nobody is chilled, and nominations stay.
import { Perbill } from '../../../../primitives/arithmetic/index.ts';
import { bytesEqual } from '../../../../primitives/bytes.ts';
import type { OffenceDetails, OffenceHandler } from '../../interfaces/index.ts';
import { setForcing } from '../eras.ts';
import { activeEra } from '../ledger.ts';
import { constants, events, needs, storage } from '../pallet.ts';
import type { ExposureOverview } from '../types.ts';
import { applySlash } from './apply.ts';
import { type DeferredSlash, defer } from './deferred.ts';
import { charge, closeSpan } from './spans.ts';
import { punishmentWeight } from './weight.ts';

/** Undefined for a session further back than the bonding duration. */
const eraOf = (session: number) =>
  storage.bondedEras.get().findLast(([, firstSession]) => firstSession <= session)?.[0];

export const stakingOffenceHandler: OffenceHandler = {
  weigh(offenders, session) {
    const era = eraOf(session);
    return era === undefined ? 0n : offenders.reduce((sum, who) => sum + punishmentWeight(era, who), 0n);
  },

  onOffence(offenders, fraction, session) {
    const era = eraOf(session);
    if (era === undefined) return events.OldSlashingReportDiscarded({ sessionIndex: session });
    const invulnerables = storage.invulnerables.get();
    for (const details of offenders) {
      if (!invulnerables.some((spared) => bytesEqual(spared, details.offender)))
        punish(details, fraction, era);
    }
  },
};

function punish(details: OffenceDetails, fraction: Perbill, era: number): void {
  const validator = details.offender;
  events.SlashReported({ validator, fraction, slashEra: era });
  if (era === activeEra()) disable(validator, fraction);

  const exposure = storage.erasStakersOverview.get([era, validator]);
  if (exposure === undefined || Perbill.mul(fraction, exposure.total) === 0n) {
    closeSpan(validator, era);
    return;
  }
  for (const slash of chargeBackers(details, exposure, fraction, era)) {
    if (constants.slashDeferDuration === 0) applySlash(slash.record, era);
    else defer(slash, era);
  }
}

/** One slash for each page of the exposure; none unless the fraction is the validator's highest so far. */
function chargeBackers(
  { offender: validator, reporters }: OffenceDetails,
  exposure: ExposureOverview,
  fraction: Perbill,
  era: number,
): DeferredSlash[] {
  const [earlier] = storage.validatorSlashInEra.get([era, validator]) ?? [Perbill.zero];
  if (fraction <= earlier) return [];
  const ownLoss = Perbill.mul(fraction, exposure.own);
  storage.validatorSlashInEra.insert([era, validator], [fraction, ownLoss]);

  return Array.from({ length: exposure.pageCount }, (_, page) => {
    const own = page === 0 ? charge(validator, era, ownLoss) : { owed: 0n, bounty: 0n };
    let payout = own.bounty;
    const nominators = storage.erasStakersPaged.get([era, validator, page])?.others ?? [];
    const others = nominators.map(({ who, value }): [Uint8Array, bigint] => {
      const added = Perbill.mul(fraction, value) - Perbill.mul(earlier, value);
      const eraLoss = (storage.nominatorSlashInEra.get([era, who]) ?? 0n) + added;
      storage.nominatorSlashInEra.insert([era, who], eraLoss);
      const { owed, bounty } = charge(who, era, eraLoss);
      payout += bounty;
      return [who, owed];
    });
    return {
      key: [validator, fraction, page],
      record: { validator, own: own.owed, others, reporters: [...reporters], payout },
    };
  });
}

function disable(validator: Uint8Array, severity: Perbill): void {
  const validators = needs.session.validators();
  const index = validators.findIndex((member) => bytesEqual(member, validator));
  if (index < 0) return;
  needs.session.disable(validator, severity);

  const offending = new Set(storage.offendingValidators.get().map(([offender]) => offender));
  const isNew = !offending.has(index);
  const disabled = new Set(needs.session.disabledValidators().map((entry) => entry.index));
  const sorted = [...offending.add(index)].sort((a, b) => a - b);
  storage.offendingValidators.put(sorted.map((offender) => [offender, disabled.has(offender)]));

  const threshold = constants.offendingValidatorsThreshold;
  if (!isNew || threshold === undefined || sorted.length < Perbill.mul(threshold, BigInt(validators.length)))
    return;
  const forcing = storage.forceEra.get();
  if (forcing !== 'ForceNew' && forcing !== 'ForceAlways') setForcing('ForceNew');
}

import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import {
  AccountId,
  declarePallet,
  Hash,
  hashers,
  hashing,
  interfaces,
  invariant,
  scale,
  stored,
} from '../../frame/index.ts';
import type { Offence, OffenceHandler, OffenceReporting } from '../interfaces/index.ts';

const Kind = scale.mapped(scale.fixedBytes(16), bytesKey, keyBytes);

/** A validator with its full identification, which here is nothing. */
const Offender = scale.mapped(
  scale.tuple(AccountId, scale.unit),
  ([who]) => who,
  (who): [AccountId, null] => [who, null],
);

const OffenceDetails = scale.named(
  'sp_staking::offence::OffenceDetails',
  scale.struct({ offender: Offender, reporters: scale.vec(AccountId) }),
  { Reporter: AccountId, Offender },
);

const ReportSubject = scale.tuple(Kind, scale.bytes, Offender);

const { storage, events, needs, implement } = declarePallet('Offences', {
  docs: 'Records who offended, and hands each incident on to be punished.',
  storageVersion: 1,
  needs: interfaces<{ handler?: OffenceHandler }>(),
  storage: {
    reports: stored
      .map(hashers.twox64Concat(Hash), OffenceDetails)
      .docs('Each report, under the hash of its kind, time slot and offender.'),
    concurrentReportsIndex: stored
      .doubleMap(hashers.twox64Concat(Kind), hashers.twox64Concat(scale.bytes), scale.vec(Hash))
      .orDefault()
      .docs('The reports of one kind and time slot, oldest first.'),
  },
  events: {
    Offence: {
      docs: 'An offence was reported for the first time.',
      fields: { kind: Kind, timeslot: scale.bytes },
    },
  },
});

function reportId({ kind, timeSlot }: Pick<Offence, 'kind' | 'timeSlot'>, offender: AccountId): Hash {
  return hashing.blake2_256(ReportSubject.encode([kind, timeSlot, offender]));
}

export const offences: OffenceReporting = {
  isKnown: (offence) => offence.offenders.every((who) => storage.reports.containsKey(reportId(offence, who))),

  weigh({ kind, timeSlot, session, offenders }) {
    const incident = storage.concurrentReportsIndex.get([kind, timeSlot]);
    const earlier = incident.flatMap((id) => storage.reports.get(id) ?? []).map(({ offender }) => offender);
    return needs.handler?.weigh?.([...earlier, ...offenders], session) ?? 0n;
  },

  report(offence, reporters) {
    if (offences.isKnown(offence)) return false;
    const { kind, timeSlot, session } = offence;
    const incident = storage.concurrentReportsIndex.get([kind, timeSlot]);
    for (const offender of offence.offenders) {
      const id = reportId(offence, offender);
      if (storage.reports.containsKey(id)) continue;
      storage.reports.insert(id, { offender, reporters: [...reporters] });
      incident.push(id);
    }
    storage.concurrentReportsIndex.insert([kind, timeSlot], incident);
    const all = incident.flatMap((id) => storage.reports.get(id) ?? []);
    needs.handler?.onOffence(all, offence.slashFraction(all.length), session);
    events.Offence({ kind, timeslot: timeSlot });
    return true;
  },
};

export const Offences = implement({
  invariants() {
    const indexed = [...storage.concurrentReportsIndex.iterValues()].flat();
    const stored = indexed.every((id) => storage.reports.containsKey(id));
    const isExact = stored && indexed.length === [...storage.reports.iterKeys()].length;
    invariant(isExact, 'ConcurrentReportsIndex does not list each report once');
  },
});

// What slashes weigh. Each nominator behind an offender is charged, and later cut, by itself, and the slashes
// that are due in one era are stored as one list, which is decoded whole.
import { listWeight } from '../list-weight.ts';
import { constants, storage } from '../pallet.ts';
import { weights } from '../weights.ts';

/** To handle one offender's offence of `era`, and to apply its slash too where that is not deferred. */
export function punishmentWeight(era: number, offender: Uint8Array): bigint {
  const nominators = storage.erasStakersOverview.get([era, offender])?.nominatorCount ?? 0;
  const charging = weights.manualSlash.base + weights.manualSlash.perNominator * BigInt(nominators);
  return charging + (constants.slashDeferDuration === 0 ? cutWeight(nominators) : 0n);
}

/** To apply a slash to a validator and that many nominators. */
export const cutWeight = (nominators: number): bigint =>
  weights.applySlash.perNominator * BigInt(1 + nominators);

export const dueListWeight = (era: number): bigint => listWeight(storage.unappliedSlashes.hashedKeyFor(era));

// Slashes that wait for their era, so that Root has time to cancel them. Clients expect the records in
// `UnappliedSlashes`; `UnappliedSlashKeys` runs parallel to it, and only this file edits either.
import { bytesEqual } from '../../../../primitives/bytes.ts';
import { addBlockWeight } from '../../system/index.ts';
import { activeEra } from '../ledger.ts';
import { constants, storage } from '../pallet.ts';
import type { SlashKey, UnappliedSlash } from '../types.ts';
import { applySlash } from './apply.ts';
import { cutWeight, dueListWeight } from './weight.ts';

export interface DeferredSlash {
  key: SlashKey;
  record: UnappliedSlash;
}

export function defer({ key, record }: DeferredSlash, offenceEra: number): void {
  const dueEra = offenceEra + constants.slashDeferDuration + 1;
  storage.unappliedSlashes.append(dueEra, record);
  storage.unappliedSlashKeys.append(dueEra, key);
}

/** Removes and returns the slashes of `dueEra` that `matches` picks, in their order. */
export function takeDeferred(
  dueEra: number,
  matches: (key: SlashKey, index: number) => boolean,
): DeferredSlash[] {
  const keys = storage.unappliedSlashKeys.get(dueEra);
  const taken: DeferredSlash[] = [];
  const kept: DeferredSlash[] = [];
  storage.unappliedSlashes.get(dueEra).forEach((record, index) => {
    // A record written as raw storage may come without a key.
    const key = keys[index] ?? [record.validator, 0, index];
    (matches(key, index) ? taken : kept).push({ key, record });
  });
  if (kept.length === 0) {
    storage.unappliedSlashes.remove(dueEra);
    storage.unappliedSlashKeys.remove(dueEra);
  } else if (taken.length > 0) {
    storage.unappliedSlashes.insert(
      dueEra,
      kept.map(({ record }) => record),
    );
    storage.unappliedSlashKeys.insert(
      dueEra,
      kept.map(({ key }) => key),
    );
  }
  return taken;
}

export const offenceEraOf = (dueEra: number): number =>
  Math.max(0, dueEra - constants.slashDeferDuration - 1);

export function applyDeferred({ record }: DeferredSlash, dueEra: number): void {
  applySlash(record, offenceEraOf(dueEra));
}

function overdueEras(): number[] {
  const active = activeEra();
  return [...storage.unappliedSlashes.iterKeys()].filter((era) => era <= active).sort((a, b) => a - b);
}

export function applyDueSlashes(): void {
  for (const era of overdueEras()) {
    for (const slash of takeDeferred(era, () => true)) {
      applyDeferred(slash, era);
      addBlockWeight(cutWeight(slash.record.others.length));
    }
  }
}

/** About as many reads as one search for keys costs. */
const READS_PER_SEARCH = 8;

/**
 * What `owesOverdueSlash` adds to a withdrawal. It is 0 unless a report came after its due era began. Weighing is
 * unpaid and a batch may hold thousands, so this reads the few eras that such a report can name.
 */
export function overdueWeight(): bigint {
  const length = constants.bondingDuration - constants.slashDeferDuration;
  const active = activeEra();
  const eras = length > READS_PER_SEARCH ? overdueEras() : Array.from({ length }, (_, age) => active - age);
  return eras.reduce((sum, era) => sum + (era < 0 ? 0n : dueListWeight(era)), 0n);
}

export function owesOverdueSlash(stash: Uint8Array): boolean {
  const owes = ([who, amount]: readonly [Uint8Array, bigint]) => amount > 0n && bytesEqual(who, stash);
  return overdueEras()
    .flatMap((era) => storage.unappliedSlashes.get(era))
    .some(({ validator, own, others }) => owes([validator, own]) || others.some(owes));
}

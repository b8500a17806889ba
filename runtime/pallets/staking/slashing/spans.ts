// A stash's eras fall into spans, and within one span it loses only its worst era's sum: a fault that lasts
// several eras before anyone notices is punished once. Being charged closes the open span, so that what
// happens from the next era on is punished anew.
import { Perbill, saturatingSub } from '../../../../primitives/arithmetic/index.ts';
import { activeEra } from '../ledger.ts';
import { constants, storage } from '../pallet.ts';
import type { SlashingSpans } from '../types.ts';

const HALF = Perbill.fromPercent(50);

export interface Charge {
  owed: bigint;
  /** The reporters' part. */
  bounty: bigint;
}

/** The oldest era whose offences can still be punished. */
export const oldestBondedEra = (): number => Math.max(0, activeEra() - constants.bondingDuration);

/** Newest first, the open span included. */
export function listSpans({ spanIndex, lastStart, prior }: SlashingSpans) {
  let start = lastStart;
  const closed = prior.map((length, age) => {
    start -= length;
    return { index: spanIndex - age - 1, start, end: start + length };
  });
  return [{ index: spanIndex, start: lastStart, end: Number.POSITIVE_INFINITY }, ...closed];
}

function spansOf(stash: Uint8Array): SlashingSpans {
  const stored = storage.slashingSpans.get(stash);
  if (stored) return stored;
  const created = { spanIndex: 0, lastStart: oldestBondedEra(), lastNonzeroSlash: 0, prior: [] };
  storage.slashingSpans.insert(stash, created);
  return created;
}

/** Returns whether it closed the open span: that must hold `era`, and have begun. */
function close(spans: SlashingSpans, era: number): boolean {
  const next = activeEra() + 1;
  if (era < spans.lastStart || spans.lastStart >= next) return false;
  spans.prior.unshift(next - spans.lastStart);
  spans.lastStart = next;
  spans.spanIndex++;
  return true;
}

function pruneAndSave(stash: Uint8Array, spans: SlashingSpans): void {
  const oldest = oldestBondedEra();
  for (const { index, end } of listSpans(spans)) {
    if (end > oldest) continue;
    storage.spanSlash.remove([stash, index]);
    spans.prior.pop();
  }
  spans.lastStart = Math.max(spans.lastStart, oldest);
  storage.slashingSpans.insert(stash, spans);
}

/** Marks an offence that costs nothing. */
export function closeSpan(stash: Uint8Array, era: number): void {
  const spans = spansOf(stash);
  if (close(spans, era)) pruneAndSave(stash, spans);
}

/** `amount` is all that the stash should lose for `era`. It owes what that adds to its span's worst. */
export function charge(stash: Uint8Array, era: number, amount: bigint): Charge {
  const spans = spansOf(stash);
  const span = listSpans(spans).find(({ start }) => start <= era);
  if (span === undefined) return { owed: 0n, bounty: 0n };

  const { slashed, paidOut } = storage.spanSlash.get([stash, span.index]);
  const owed = saturatingSub(amount, slashed);
  const unpaid = saturatingSub(Perbill.mul(storage.slashRewardFraction.get(), amount), paidOut);
  const bounty = amount >= slashed ? Perbill.mul(HALF, unpaid) : 0n;
  const changed = owed > 0n || bounty > 0n;
  if (changed) storage.spanSlash.insert([stash, span.index], { slashed: amount, paidOut: paidOut + bounty });
  if (owed > 0n) spans.lastNonzeroSlash = Math.max(spans.lastNonzeroSlash, era);
  if (close(spans, era) || changed) pruneAndSave(stash, spans);
  return { owed, bounty };
}

export function forgetSpans(stash: Uint8Array): void {
  const spans = storage.slashingSpans.take(stash);
  for (const { index } of spans ? listSpans(spans) : []) storage.spanSlash.remove([stash, index]);
}

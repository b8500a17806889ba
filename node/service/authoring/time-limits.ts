// How long the runtime may take over one transaction before this node gives it up.

/** The heaviest transaction that the presets allow weighs nearly a second, however short the slot. */
const LEAST_MS = 1000;
const MOST_MS = 10_000;

export interface TimeLimits {
  readonly apply: number;
  readonly validate: number;
}

/**
 * An author begins no transaction after a third of its slot, so with half a slot for the last one it still
 * seals within the slot. Validation runs no call, and gets a third of that.
 */
export function timeLimits(slotDuration: number, chosen?: number): TimeLimits {
  const apply = chosen ?? Math.min(Math.max(slotDuration / 2, LEAST_MS), MOST_MS);
  return { apply, validate: Math.ceil(apply / 3) };
}

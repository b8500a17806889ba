// Judges the local clock by the validators' blocks, each of which is announced soon after its slot begins.
//
// A block that comes before its slot proves that two clocks differ, since only its author can seal it. One that
// comes long after may just be old, so it counts only if it extends our chain and the one before it was as late.
// A single author may be the one who is wrong. So the verdict is that of most of the authors lately heard from,
// and of at least two, unless there is only one other.

/** Below this, a busy node or a slow link explains a late block as well as a wrong clock does. */
const LEAST_LATENESS_MS = 5_000;
const LEAST_MEMORY_MS = 30_000;
const LEAST_MEMORY_SLOTS = 32;

/** The first news of a block whose seal has been checked. */
export interface Sighting {
  readonly author: string;
  /** The local time, less the start of the block's slot. */
  readonly offset: number;
  readonly slot: bigint;
  readonly extendsChain: boolean;
}

export interface ClockVerdict {
  /** The milliseconds by which the local clock is ahead; negative if it is behind. */
  readonly offset: number;
  readonly authors: number;
  /** Otherwise too few say so to tell whose clock is wrong. */
  readonly isCertain: boolean;
}

export class ClockOffsets {
  readonly #slotMs: number;
  readonly #lateMs: number;
  readonly #latest = new Map<string, { readonly offset: number; readonly at: number }>();
  #lastLate: Sighting | undefined;

  constructor(slotMs: number) {
    this.#slotMs = slotMs;
    this.#lateMs = Math.max(LEAST_LATENESS_MS, 2 * slotMs);
  }

  /** `now` is a clock that never jumps. */
  saw(sighting: Sighting, now: number): void {
    const { author, offset, slot, extendsChain } = sighting;
    if (offset > this.#lateMs) {
      if (!extendsChain) return;
      const before = this.#lastLate;
      this.#lastLate = sighting;
      if (!before || before.slot === slot || Math.abs(before.offset - offset) >= this.#slotMs / 2) return;
    }
    this.#latest.set(author, { offset, at: now });
  }

  /** For when the local clock has been set. */
  forget(): void {
    this.#latest.clear();
    this.#lastLate = undefined;
  }

  /** Nothing while the clock is in step with everyone. `others` counts the validators that are not this node. */
  verdict(others: number, now: number): ClockVerdict | undefined {
    // Long enough to hear from most of the validators.
    const memory = Math.max(LEAST_MEMORY_MS, Math.max(LEAST_MEMORY_SLOTS, 2 * others) * this.#slotMs);
    for (const [author, { at }] of this.#latest) if (now - at > memory) this.#latest.delete(author);
    const offsets = Array.from(this.#latest.values(), ({ offset }) => offset).sort((a, b) => a - b);
    const early = offsets.filter((offset) => offset < -this.#slotMs);
    const late = offsets.filter((offset) => offset > this.#lateMs);
    const side = early.length >= late.length ? early : late;
    const offset = side[side.length >> 1];
    if (offset === undefined) return undefined;
    const isCertain = 2 * side.length > offsets.length && side.length >= Math.min(2, others);
    return { offset, authors: side.length, isCertain };
  }
}

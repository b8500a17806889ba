export interface Time {
  /** Unix milliseconds. Until this block's timestamp inherent has run, it is the parent's time. */
  now(): bigint;
}

export interface SlotClock {
  /** In milliseconds. */
  slotDuration(): bigint;
  /** Throws, which makes the block invalid, unless the time lies in the block's slot. */
  checkTimestamp(now: bigint): void;
}

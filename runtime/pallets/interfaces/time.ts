export interface Time {
  /** Unix milliseconds. Until this block's timestamp inherent has run, it is the parent's time. */
  now(): bigint;
}

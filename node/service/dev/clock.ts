/** The end of the year 9999. */
export const LATEST_TIME = 253_402_300_799_999;

/** A dev chain's time. It runs as fast as real time, from wherever it was last set. */
export class ChainClock {
  #offset = 0;

  now(): number {
    return Date.now() + this.#offset;
  }

  set(time: number): void {
    this.#offset = time - Date.now();
  }

  /** Moves forward to this time, and never back. */
  reach(time: number): void {
    if (time > this.now()) this.set(time);
  }
}

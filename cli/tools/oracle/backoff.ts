const LONGEST_WAIT_MS = 60_000;

/** Waits that double with each failure in a row. */
export class Backoff {
  readonly #firstMs: number;
  readonly #longestMs: number;
  #nextMs: number;

  constructor(firstMs: number, longestMs = LONGEST_WAIT_MS) {
    this.#firstMs = firstMs;
    this.#longestMs = longestMs;
    this.#nextMs = firstMs;
  }

  /** How long to wait after this failure. */
  next(): number {
    const wait = this.#nextMs;
    this.#nextMs = Math.min(2 * wait, this.#longestMs);
    return wait;
  }

  reset(): void {
    this.#nextMs = this.#firstMs;
  }
}

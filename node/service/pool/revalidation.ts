// After the best block moves, judges again what the pool still holds, a batch at a time so that nothing else waits long.

const BATCH_SIZE = 64;
const PAUSE_MS = 100;

export interface Revalidated {
  isEmpty(): boolean;
  has(key: string): boolean;
  /** The transaction may have left the pool meanwhile. */
  check(key: string): void;
}

export class Revalidation {
  readonly #pool: Revalidated;
  /** What the last block left in the pool. */
  #leftOver: readonly string[] = [];
  /** What the pass under way has still to check, and what the next will. */
  #unchecked: string[] = [];
  #due: readonly string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(pool: Revalidated) {
    this.#pool = pool;
  }

  headMoved(left: readonly string[]): void {
    // In a busy pool most came while this block was being made. The next will take them, and check them itself.
    this.#due = left.length <= BATCH_SIZE ? left : this.#leftOver;
    this.#leftOver = left;
    this.#schedule();
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(): void {
    if (this.#timer || this.#stopped || this.#pool.isEmpty()) return;
    if (this.#unchecked.length === 0 && this.#due.length === 0) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#unchecked.length === 0) {
        this.#unchecked = this.#due.filter((key) => this.#pool.has(key));
        this.#due = [];
      }
      for (const key of this.#unchecked.splice(0, BATCH_SIZE)) this.#pool.check(key);
      this.#schedule();
    }, PAUSE_MS);
  }
}

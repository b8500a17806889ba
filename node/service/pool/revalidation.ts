// After the best block moves, judges again what the pool still holds, a batch at a time so that nothing else waits long.

const BATCH_SIZE = 64;
/** A change of state can make every validation run to its time limit. */
const BATCH_MS = 100;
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

  #checkBatch(): void {
    const batch = this.#unchecked.splice(0, BATCH_SIZE).values();
    const end = performance.now() + BATCH_MS;
    for (const key of batch) {
      this.#pool.check(key);
      if (performance.now() > end) this.#unchecked.unshift(...batch);
    }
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
      this.#checkBatch();
      this.#schedule();
    }, PAUSE_MS);
  }
}

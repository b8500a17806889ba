// Carries submissions through validation, in their order of arrival. A lone one is validated on the spot,
// since a trip to a worker costs more than its signature. A burst goes in batches, whose signatures are
// checked in workers while this thread goes on.
import { bytesKey } from '../../../primitives/bytes.ts';
import type { Submission, Validator, Verdict } from './types.ts';

const INLINE_SUBMISSIONS = 2;
const BATCH_SIZE = 64;
/** Enough to keep the workers busy, and few enough that their verdicts are fresh. */
const MAX_BATCHES_IN_FLIGHT = 16;

export interface Waiting extends Submission {
  readonly key: string;
  settle(verdict: Verdict): void;
}

interface Batch {
  readonly submissions: Waiting[];
  /** Called once all of them have their verdicts. */
  readonly onSettled: (() => void)[];
}

/** What the chain did while a batch was away. */
interface Missed {
  readonly provided: ReadonlySet<string>[];
  reorganized: boolean;
}

export class Intake {
  readonly #validator: Validator;
  readonly #keys = new Set<string>();
  readonly #inFlight = new Set<Missed>();
  readonly #queue: Batch[] = [];
  #lastBatch: Promise<void> = Promise.resolve();
  #scheduled = false;
  readonly #onProgress: (() => void)[] = [];
  bytes = 0;

  constructor(validator: Validator) {
    this.#validator = validator;
  }

  get size(): number {
    return this.#keys.size;
  }

  has(key: string): boolean {
    return this.#keys.has(key);
  }

  push(waiting: Waiting): void {
    this.#keys.add(waiting.key);
    this.bytes += waiting.bytes.length;
    const open = this.#queue.at(-1)?.submissions;
    if (open && open.length < BATCH_SIZE) open.push(waiting);
    else this.#queue.push({ submissions: [waiting], onSettled: [] });
    this.#schedule();
  }

  /** Resolves once everything that was pushed before now has its verdict. */
  drained(): Promise<void> | undefined {
    if (this.#keys.size === 0) return undefined;
    const last = this.#queue.at(-1);
    return last ? new Promise((resolve) => last.onSettled.push(resolve)) : this.#lastBatch;
  }

  /** Resolves after the next verdict. */
  progress(): Promise<void> | undefined {
    return this.#keys.size === 0 ? undefined : new Promise((resolve) => this.#onProgress.push(resolve));
  }

  chainProvided(tags: readonly string[]): void {
    if (this.#inFlight.size === 0 || tags.length === 0) return;
    const provided = new Set(tags);
    for (const missed of this.#inFlight) missed.provided.push(provided);
  }

  chainReorganized(): void {
    for (const missed of this.#inFlight) missed.reorganized = true;
  }

  #schedule(): void {
    if (this.#scheduled || this.#queue.length === 0 || this.#inFlight.size >= MAX_BATCHES_IN_FLIGHT) return;
    this.#scheduled = true;
    // Waiting for the end of this turn of the event loop is what shows a burst to be one.
    setImmediate(() => {
      this.#scheduled = false;
      this.#takeBatch();
      this.#schedule();
    });
  }

  #takeBatch(): void {
    const { submissions: batch = [], onSettled = [] } = this.#queue.shift() ?? {};
    if (batch.length <= INLINE_SUBMISSIONS && this.#inFlight.size === 0) {
      for (const waiting of batch) this.#settle(waiting, this.#validator.validate(waiting));
      for (const resolve of onSettled) resolve();
      return;
    }
    const missed: Missed = { provided: [], reorganized: false };
    this.#inFlight.add(missed);
    this.#lastBatch = Promise.all([this.#validator.validateBurst(batch), this.#lastBatch]).then(
      ([verdicts]) => {
        this.#inFlight.delete(missed);
        for (const [index, waiting] of batch.entries()) {
          this.#settle(waiting, updated(verdicts[index], missed) ?? this.#validator.validate(waiting));
        }
        for (const resolve of onSettled) resolve();
        this.#schedule();
      },
    );
  }

  #settle(waiting: Waiting, verdict: Verdict): void {
    this.#keys.delete(waiting.key);
    this.bytes -= waiting.bytes.length;
    waiting.settle(verdict);
    if (this.#onProgress.length > 0) for (const resolve of this.#onProgress.splice(0)) resolve();
  }
}

/** The verdict as it stands after the blocks that were missed, or undefined if the runtime must say. */
function updated(verdict: Verdict | undefined, { provided, reorganized }: Missed): Verdict | undefined {
  if (reorganized) return undefined;
  if (provided.length === 0 || verdict === undefined || verdict instanceof Error) return verdict;
  if (!verdict.ok) return undefined;
  const onChain = (tag: Uint8Array) => {
    const key = bytesKey(tag);
    return provided.some((tags) => tags.has(key));
  };
  if (verdict.value.provides.some(onChain)) return undefined;
  return {
    ok: true,
    value: { ...verdict.value, requires: verdict.value.requires.filter((tag) => !onChain(tag)) },
  };
}

// Long work is cut into slices, so that blocks are made and other clients served in between.
import type { Backend } from './backend.ts';
import { responseTooBig } from './errors.ts';
import { MAX_LONG_READS, TIME_SLICE_MS } from './limits.ts';
import type { Caller, Job } from './method.ts';

/** One resting job wakes in each turn of the event loop, however many there are. */
const resting: (() => void)[] = [];

function wakeNext(): void {
  resting.shift()?.();
  if (resting.length > 0) setImmediate(wakeNext);
}

export class Pacer {
  #deadline = performance.now() + TIME_SLICE_MS;

  get due(): boolean {
    return performance.now() >= this.#deadline;
  }

  async rest(): Promise<void> {
    await new Promise<void>((wake) => {
      if (resting.push(wake) === 1) setImmediate(wakeNext);
    });
    this.#deadline = performance.now() + TIME_SLICE_MS;
  }
}

let longReads = 0;
const waitingReads = new Map<(admitted: boolean) => void, Job>();

/** Skips the work of a job that closes while it waits, so that what it has gathered does not pile up. */
async function asLongRead(job: Job, work: () => Promise<void>): Promise<void> {
  for (const [wake, waiting] of waitingReads) if (waiting.closed && waitingReads.delete(wake)) wake(false);
  if (longReads < MAX_LONG_READS) longReads++;
  else if (!(await new Promise<boolean>((wake) => waitingReads.set(wake, job)))) return;
  try {
    await work();
  } finally {
    const [next] = waitingReads.keys();
    if (next && waitingReads.delete(next)) next(true);
    else longReads--;
  }
}

/** Close to the length of its JSON, for the hex strings that results are made of. */
export function weigh(value: unknown): number {
  if (typeof value === 'string') return value.length + 3;
  if (typeof value !== 'object' || value === null) return 4;
  let size = 2;
  for (const part of Object.values(value)) size += weigh(part);
  return size;
}

/**
 * Collects what `items` yields, but for undefined, which only marks a step. The result is a promise if that
 * takes longer than a slice; `block` then stays pinned. It stops as soon as the reply would be too big.
 */
export function gather<T>(
  { chain, limits }: Backend,
  caller: Caller,
  block: Uint8Array,
  items: Iterator<T | undefined>,
): T[] | Promise<T[]> {
  const gathered: T[] = [];
  const pacer = new Pacer();
  let size = 0;
  const runSlice = (): 'done' | 'due' => {
    do {
      const step = items.next();
      if (step.done) return 'done';
      if (step.value === undefined) continue;
      size += weigh(step.value);
      if (size > limits.maxResponseBytes) throw responseTooBig(limits.maxResponseBytes);
      gathered.push(step.value);
    } while (!pacer.due);
    return 'due';
  };
  if (runSlice() === 'done') return gathered;
  const release = chain.pin(block);
  let held = 0;
  const holdWhatIsNew = () => {
    caller.hold(size - held);
    held = size;
  };
  holdWhatIsNew();
  return asLongRead(caller, async () => {
    for (await pacer.rest(); !caller.closed && runSlice() === 'due'; await pacer.rest()) holdWhatIsNew();
  })
    .then(() => gathered)
    .finally(() => {
      release();
      caller.hold(-held);
    });
}

/** `next(value)`, with no await unless the value is a promise. */
export function andThen<T, U>(value: T | Promise<T>, next: (value: T) => U): U | Promise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

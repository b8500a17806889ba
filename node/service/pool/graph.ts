// Who builds on whom in the pool.
//
// The runtime describes a transaction by tags: those it provides and those it requires. One is *ready* when
// ready transactions provide all that it requires, and *future* otherwise. An *end* of a queue is one that
// nothing in that queue builds on, so it can leave without taking another with it.
//
// Neither fact is ever searched for. Each entry counts the tags that it lacks and the entries that follow it,
// and a heap for each queue holds its ends. Adding, moving or removing an entry thus costs a logarithm for
// each of its own links, however large the pool is.
import { Heap } from './heap.ts';

export interface QueuedTransaction {
  /** Identifies the transaction; tags and keys are `bytesKey` strings. */
  readonly key: string;
  readonly bytes: Uint8Array;
  readonly priority: bigint;
  /** Each tag once. */
  readonly provides: readonly string[];
  readonly requires: readonly string[];
}

export type QueueName = 'ready' | 'future';

export interface Entry<T> {
  readonly transaction: T;
  readonly arrival: number;
  /** Required tags that the chain has not yet provided. */
  requires: Set<string>;
  queue: QueueName;
  /** How many of `requires` no ready entry provides. */
  lacking: number;
  /** How often an entry of the same queue requires one of its tags. */
  followers: number;
  /** Its place among the ends of its queue. */
  endIndex: number | undefined;
}

const NONE: ReadonlySet<never> = new Set();

/** The order of a block: the highest priority, and then the oldest. */
export function goesFirst<T extends QueuedTransaction>(a: Entry<T>, b: Entry<T>): boolean {
  const [mine, theirs] = [a.transaction.priority, b.transaction.priority];
  return mine === theirs ? a.arrival < b.arrival : mine > theirs;
}

function noteEndIndex(entry: Entry<unknown>, index: number): void {
  entry.endIndex = index;
}

export class Graph<T extends QueuedTransaction> {
  /** By key, in order of arrival. */
  readonly entries = new Map<string, Entry<T>>();
  readonly used = { ready: { count: 0, bytes: 0 }, future: { count: 0, bytes: 0 } };
  readonly #providers = new Map<string, Entry<T>>();
  readonly #dependents = new Map<string, Set<Entry<T>>>();
  /** The first to go is the last in a block's order, or the future one that has waited longest. */
  readonly #ends = {
    ready: new Heap<Entry<T>>((a, b) => goesFirst(b, a), noteEndIndex),
    future: new Heap<Entry<T>>((a, b) => a.arrival < b.arrival, noteEndIndex),
  };
  /** Entries that may be in the wrong queue until `settle`. */
  readonly #unsettled: Entry<T>[] = [];
  #arrivals = 0;

  providerOf(tag: string): Entry<T> | undefined {
    return this.#providers.get(tag);
  }

  dependentsOf(tag: string): ReadonlySet<Entry<T>> {
    return this.#dependents.get(tag) ?? NONE;
  }

  /** No other entry may provide one of its tags. */
  link(transaction: T, queue: QueueName): void {
    const entry: Entry<T> = {
      transaction,
      arrival: this.#arrivals++,
      requires: new Set(transaction.requires),
      queue,
      lacking: 0,
      followers: 0,
      endIndex: undefined,
    };
    this.entries.set(transaction.key, entry);
    this.#noteRequires(entry);
    for (const tag of transaction.provides) this.#providers.set(tag, entry);
    this.#count(entry, 1);
  }

  unlink(entry: Entry<T>): void {
    this.entries.delete(entry.transaction.key);
    this.#count(entry, -1);
    for (const tag of entry.transaction.provides) this.#providers.delete(tag);
    this.#forgetRequires(entry);
  }

  setRequires(entry: Entry<T>, requires: readonly string[]): void {
    this.#countAsFollower(entry, -1);
    this.#forgetRequires(entry);
    entry.requires = new Set(requires);
    this.#noteRequires(entry);
    this.#countAsFollower(entry, 1);
  }

  /** The chain provides this tag, and no entry does. */
  satisfy(tag: string): void {
    for (const dependent of this.dependentsOf(tag)) {
      dependent.requires.delete(tag);
      this.#changeLacking(dependent, -1);
    }
    this.#dependents.delete(tag);
  }

  /** Moves each entry to the queue where it now belongs. Demotions go first, so none moves more than twice. */
  settle(moved: (entry: Entry<T>) => void): void {
    for (const queue of ['future', 'ready'] as const) {
      for (const entry of this.#unsettled) {
        const belongs = entry.lacking === 0 ? 'ready' : 'future';
        if (entry.queue === queue || belongs !== queue) continue;
        if (this.entries.get(entry.transaction.key) !== entry) continue;
        this.#count(entry, -1);
        entry.queue = queue;
        this.#count(entry, 1);
        moved(entry);
      }
    }
    this.#unsettled.length = 0;
  }

  /**
   * The entries of a queue in the order in which they would leave it: its worst end, then the worst end of
   * what is left, and so on. An end that `mayLeave` refuses stays, as does all that it builds on. The graph
   * must not change during the loop, and is as before once that is over.
   */
  *leavers(queue: QueueName, mayLeave: (entry: Entry<T>) => boolean): Generator<Entry<T>> {
    const seen: Entry<T>[] = [];
    const gone: Entry<T>[] = [];
    try {
      for (let end = this.#ends[queue].pop(); end; end = this.#ends[queue].pop()) {
        end.endIndex = undefined;
        seen.push(end);
        if (!mayLeave(end)) continue;
        yield end;
        gone.push(end);
        this.#countAsFollower(end, -1);
      }
    } finally {
      for (const entry of gone) this.#countAsFollower(entry, 1);
      for (const entry of seen) this.#setEnd(entry, entry.followers === 0);
    }
  }

  /** Counts an entry into its queue, or out of it. */
  #count(entry: Entry<T>, sign: 1 | -1): void {
    const { queue, transaction } = entry;
    this.used[queue].count += sign;
    this.used[queue].bytes += sign * transaction.bytes.length;
    this.#countAsFollower(entry, sign);
    entry.followers = 0;
    for (const tag of transaction.provides) {
      for (const dependent of this.dependentsOf(tag)) {
        if (dependent.queue === queue && dependent !== entry) entry.followers++;
        if (queue === 'ready') this.#changeLacking(dependent, -sign);
      }
    }
    this.#setEnd(entry, sign === 1 && entry.followers === 0);
  }

  #countAsFollower(entry: Entry<T>, sign: 1 | -1): void {
    for (const tag of entry.requires) {
      const provider = this.#providers.get(tag);
      if (provider?.queue !== entry.queue || provider === entry) continue;
      provider.followers += sign;
      this.#setEnd(provider, provider.followers === 0);
    }
  }

  #setEnd(entry: Entry<T>, isEnd: boolean): void {
    if (entry.endIndex === undefined) {
      if (isEnd) this.#ends[entry.queue].push(entry);
    } else if (!isEnd) {
      this.#ends[entry.queue].removeAt(entry.endIndex);
      entry.endIndex = undefined;
    }
  }

  #changeLacking(entry: Entry<T>, change: number): void {
    entry.lacking += change;
    if ((entry.lacking === 0) !== (entry.queue === 'ready')) this.#unsettled.push(entry);
  }

  #noteRequires(entry: Entry<T>): void {
    let lacking = 0;
    for (const tag of entry.requires) {
      this.#dependents.set(tag, (this.#dependents.get(tag) ?? new Set()).add(entry));
      if (this.#providers.get(tag)?.queue !== 'ready') lacking++;
    }
    this.#changeLacking(entry, lacking - entry.lacking);
  }

  #forgetRequires(entry: Entry<T>): void {
    for (const tag of entry.requires) {
      const dependents = this.#dependents.get(tag);
      if (dependents?.delete(entry) && dependents.size === 0) this.#dependents.delete(tag);
    }
  }
}

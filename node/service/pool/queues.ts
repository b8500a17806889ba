// The pool's two queues, as a data structure with no I/O.
//
// The runtime describes a transaction by tags: those it provides and those it requires. One is *ready*
// when ready transactions provide everything it requires, and *future* otherwise. Two transactions that
// provide the same tag cannot both be included, so the higher priority replaces the lower, in either queue.
import { Heap } from './heap.ts';

export interface QueuedTransaction {
  /** Identifies the transaction; tags and keys are `bytesKey` strings. */
  readonly key: string;
  readonly bytes: Uint8Array;
  readonly priority: bigint;
  readonly provides: readonly string[];
  readonly requires: readonly string[];
}

export interface QueueLimits {
  readonly count: number;
  readonly bytes: number;
}

/** What the queues did to a transaction. Taking one out by `prune` or `remove` is not reported. */
export type QueueChange<T> =
  { type: 'ready' | 'future' | 'evicted'; transaction: T } | { type: 'usurped'; transaction: T; by: T };

export type Refusal = { type: 'priorityTooLow'; old: bigint } | { type: 'full'; queue: 'ready' | 'future' };

interface Entry<T> {
  readonly transaction: T;
  readonly arrival: number;
  /** Required tags that the chain has not yet provided. */
  requires: readonly string[];
  ready: boolean;
}

/** The future queue may hold this fraction of what the ready queue may. */
const FUTURE_SHARE = 0.1;

const goesFirst = <T extends QueuedTransaction>(a: Entry<T>, b: Entry<T>): boolean =>
  a.transaction.priority === b.transaction.priority
    ? a.arrival < b.arrival
    : a.transaction.priority > b.transaction.priority;

export class Queues<T extends QueuedTransaction> {
  readonly #entries = new Map<string, Entry<T>>();
  readonly #providers = new Map<string, Entry<T>>();
  readonly #dependents = new Map<string, Set<Entry<T>>>();
  readonly #limits: Record<'ready' | 'future', QueueLimits>;
  readonly #report: (change: QueueChange<T>) => void;
  readonly used = { ready: { count: 0, bytes: 0 }, future: { count: 0, bytes: 0 } };
  #arrivals = 0;

  constructor(limits: QueueLimits, report: (change: QueueChange<T>) => void) {
    const future = {
      count: Math.ceil(limits.count * FUTURE_SHARE),
      bytes: Math.ceil(limits.bytes * FUTURE_SHARE),
    };
    this.#limits = { ready: limits, future };
    this.#report = report;
  }

  get size(): number {
    return this.#entries.size;
  }

  get(key: string): T | undefined {
    return this.#entries.get(key)?.transaction;
  }

  /** Every transaction of both queues, in order of arrival. */
  *all(): Generator<T> {
    for (const entry of this.#entries.values()) yield entry.transaction;
  }

  readyProvides(tag: string): boolean {
    return this.#providers.get(tag)?.ready === true;
  }

  /** Adds a transaction that is not yet queued. A refusal changes nothing. */
  add(transaction: T): Refusal | undefined {
    const rivals = new Set(transaction.provides.flatMap((tag) => this.#providers.get(tag) ?? []));
    let old = 0n;
    for (const rival of rivals) old += rival.transaction.priority;
    if (rivals.size > 0 && transaction.priority <= old) return { type: 'priorityTooLow', old };

    const ready = transaction.requires.every((tag) => {
      const provider = this.#providers.get(tag);
      return provider?.ready === true && !rivals.has(provider);
    });
    const entry = { transaction, arrival: this.#arrivals++, requires: transaction.requires, ready };
    const evicted = this.#roomFor(entry, rivals);
    if (evicted === undefined) return { type: 'full', queue: ready ? 'ready' : 'future' };

    for (const rival of rivals) {
      this.#unlink(rival);
      this.#report({ type: 'usurped', transaction: rival.transaction, by: transaction });
    }
    for (const victim of evicted) this.#evict(victim);
    this.#link(entry);
    this.#report({ type: ready ? 'ready' : 'future', transaction });
    this.#settle([entry, ...rivals, ...evicted].flatMap((each) => each.transaction.provides));
    return undefined;
  }

  /** The chain now provides these tags. Takes out and returns the transactions that provided them too. */
  prune(tags: readonly string[]): T[] {
    const pruned: T[] = [];
    const unlocked: Entry<T>[] = [];
    for (const tag of tags) {
      const provider = this.#providers.get(tag);
      if (provider !== undefined) {
        this.#unlink(provider);
        pruned.push(provider.transaction);
      }
      for (const dependent of this.#dependents.get(tag) ?? []) {
        dependent.requires = dependent.requires.filter((required) => required !== tag);
        unlocked.push(dependent);
      }
      this.#dependents.delete(tag);
    }
    this.#settle(
      pruned.flatMap((transaction) => transaction.provides),
      unlocked,
    );
    return pruned;
  }

  /** Takes out a transaction. Those that built on it wait in the future queue for another to fill the gap. */
  remove(key: string): void {
    const entry = this.#entries.get(key);
    if (entry === undefined) return;
    this.#unlink(entry);
    this.#settle(entry.transaction.provides);
  }

  /** Takes out a transaction and all that build on it, and returns them. */
  removeWithDependents(key: string): T[] {
    const first = this.#entries.get(key);
    const doomed = new Set(first === undefined ? [] : [first]);
    for (const entry of doomed) for (const dependent of this.#dependentsOf(entry)) doomed.add(dependent);
    for (const entry of doomed) this.#unlink(entry);
    return Array.from(doomed, (entry) => entry.transaction);
  }

  /** Replaces what a transaction requires, after it was validated against another block. */
  setRequires(key: string, requires: readonly string[]): void {
    const entry = this.#entries.get(key);
    if (entry === undefined) return;
    this.#forgetRequires(entry);
    entry.requires = requires;
    this.#noteRequires(entry);
    this.#settle([], [entry]);
  }

  /**
   * Ready transactions, each after those it requires, and otherwise by priority and then arrival.
   * Passing `false` to `next` says that the last one was left out, which skips all that build on it.
   */
  *best(): Generator<T, void, boolean | undefined> {
    const available = new Heap<Entry<T>>(goesFirst);
    for (const entry of this.#entries.values()) {
      if (entry.ready && entry.requires.length === 0) available.push(entry);
    }
    const provided = new Set<string>();
    for (let entry = available.pop(); entry !== undefined; entry = available.pop()) {
      if ((yield entry.transaction) === false) continue;
      for (const tag of entry.transaction.provides) {
        provided.add(tag);
        for (const dependent of this.#dependents.get(tag) ?? []) {
          if (dependent.requires.every((required) => provided.has(required))) available.push(dependent);
        }
      }
    }
  }

  /** The entries to evict so that `entry` fits, or undefined when it is the least deserving itself. */
  #roomFor(entry: Entry<T>, rivals: ReadonlySet<Entry<T>>): Entry<T>[] | undefined {
    const queue = entry.ready ? 'ready' : 'future';
    let count = this.used[queue].count + 1;
    let bytes = this.used[queue].bytes + entry.transaction.bytes.length;
    const discount = (leaving: Entry<T>) => {
      count -= 1;
      bytes -= leaving.transaction.bytes.length;
    };
    for (const rival of rivals) if (rival.ready === entry.ready) discount(rival);
    const evicted = new Set<Entry<T>>();
    while (count > this.#limits[queue].count || bytes > this.#limits[queue].bytes) {
      const victim = this.#worst(
        entry.ready,
        (each) =>
          // A gap that nobody fills must not hold its place for ever, so the future queue always makes room.
          (!entry.ready || each.transaction.priority < entry.transaction.priority) &&
          !rivals.has(each) &&
          !evicted.has(each) &&
          !each.transaction.provides.some((tag) => entry.requires.includes(tag)) &&
          this.#dependentsOf(each).every((other) => other.ready !== each.ready || evicted.has(other)),
      );
      if (victim === undefined) return undefined;
      evicted.add(victim);
      discount(victim);
    }
    return [...evicted];
  }

  /** In the ready queue the lowest priority, newest first; in the future queue the oldest. */
  #worst(ready: boolean, mayLeave: (entry: Entry<T>) => boolean): Entry<T> | undefined {
    let worst: Entry<T> | undefined;
    for (const entry of this.#entries.values()) {
      if (entry.ready !== ready || (worst !== undefined && goesFirst(entry, worst)) || !mayLeave(entry))
        continue;
      if (!ready) return entry;
      worst = entry;
    }
    return worst;
  }

  #evict(entry: Entry<T>): void {
    this.#unlink(entry);
    this.#report({ type: 'evicted', transaction: entry.transaction });
  }

  /** Moves between the queues whatever depends on these tags, and so on down each chain. */
  #settle(tags: readonly string[], unsettled: Entry<T>[] = []): void {
    for (const tag of tags)
      for (const dependent of this.#dependents.get(tag) ?? []) unsettled.push(dependent);
    for (const entry of unsettled) {
      if (this.#entries.get(entry.transaction.key) !== entry) continue;
      const ready = entry.requires.every((tag) => this.readyProvides(tag));
      if (ready === entry.ready) continue;
      this.#count(entry, -1);
      entry.ready = ready;
      this.#count(entry, 1);
      // Moving may overfill one queue, but never the two together.
      this.#report({ type: ready ? 'ready' : 'future', transaction: entry.transaction });
      unsettled.push(...this.#dependentsOf(entry));
    }
  }

  #dependentsOf(entry: Entry<T>): Entry<T>[] {
    return entry.transaction.provides.flatMap((tag) => [...(this.#dependents.get(tag) ?? [])]);
  }

  #count(entry: Entry<T>, sign: 1 | -1): void {
    const used = entry.ready ? this.used.ready : this.used.future;
    used.count += sign;
    used.bytes += sign * entry.transaction.bytes.length;
  }

  #link(entry: Entry<T>): void {
    this.#entries.set(entry.transaction.key, entry);
    for (const tag of entry.transaction.provides) this.#providers.set(tag, entry);
    this.#noteRequires(entry);
    this.#count(entry, 1);
  }

  #unlink(entry: Entry<T>): void {
    this.#entries.delete(entry.transaction.key);
    for (const tag of entry.transaction.provides) this.#providers.delete(tag);
    this.#forgetRequires(entry);
    this.#count(entry, -1);
  }

  #noteRequires(entry: Entry<T>): void {
    for (const tag of entry.requires) {
      this.#dependents.set(tag, (this.#dependents.get(tag) ?? new Set()).add(entry));
    }
  }

  #forgetRequires(entry: Entry<T>): void {
    for (const tag of entry.requires) {
      const dependents = this.#dependents.get(tag);
      if (dependents?.delete(entry) && dependents.size === 0) this.#dependents.delete(tag);
    }
  }
}

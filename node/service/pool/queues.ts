// The pool's two queues, as a data structure with no I/O: who may enter, who makes room, and in what order a
// block takes them. Two transactions that provide the same tag cannot both be included, so the higher
// priority replaces the lower, in either queue. graph.ts keeps track of the tags.
import { type Entry, Graph, goesFirst, type QueuedTransaction, type QueueName } from './graph.ts';
import { Heap } from './heap.ts';

export interface QueueLimits {
  readonly count: number;
  readonly bytes: number;
}

/** What the queues did to a transaction. Taking one out by `prune` or `remove` is not reported. */
export type QueueChange<T> =
  { type: QueueName | 'evicted'; transaction: T } | { type: 'usurped'; transaction: T; by: T };

export type Refusal = { type: 'priorityTooLow'; old: bigint } | { type: 'full'; queue: QueueName };

/** The future queue may hold this fraction of what the ready queue may. */
const FUTURE_SHARE = 0.1;

/** How far each queue is under its limits. A whole chain can move between them, so either may be over. */
class Room {
  readonly #left: Record<QueueName, { count: number; bytes: number }>;

  constructor(limits: Record<QueueName, QueueLimits>, used: Record<QueueName, QueueLimits>) {
    const leftIn = (queue: QueueName) => ({
      count: limits[queue].count - used[queue].count,
      bytes: limits[queue].bytes - used[queue].bytes,
    });
    this.#left = { ready: leftIn('ready'), future: leftIn('future') };
  }

  change(queue: QueueName, { bytes }: QueuedTransaction, sign: 1 | -1): void {
    this.#left[queue].count += sign;
    this.#left[queue].bytes += sign * bytes.length;
  }

  isIn(queue: QueueName): boolean {
    return this.#left[queue].count >= 0 && this.#left[queue].bytes >= 0;
  }

  isInBothTogether(): boolean {
    const { ready, future } = this.#left;
    return ready.count + future.count >= 0 && ready.bytes + future.bytes >= 0;
  }
}

export class Queues<T extends QueuedTransaction> {
  readonly #graph = new Graph<T>();
  readonly #limits: Record<QueueName, QueueLimits>;
  readonly #report: (change: QueueChange<T>) => void;
  readonly used = this.#graph.used;

  constructor(limits: QueueLimits, report: (change: QueueChange<T>) => void) {
    const future = {
      count: Math.ceil(limits.count * FUTURE_SHARE),
      bytes: Math.ceil(limits.bytes * FUTURE_SHARE),
    };
    this.#limits = { ready: limits, future };
    this.#report = report;
  }

  get size(): number {
    return this.#graph.entries.size;
  }

  get(key: string): T | undefined {
    return this.#graph.entries.get(key)?.transaction;
  }

  /** Every transaction of both queues, in order of arrival. */
  *all(): Generator<T> {
    for (const entry of this.#graph.entries.values()) yield entry.transaction;
  }

  readyProvides(tag: string): boolean {
    return this.#graph.providerOf(tag)?.queue === 'ready';
  }

  /** Adds a transaction that is not yet queued. A refusal changes nothing. */
  add(transaction: T): Refusal | undefined {
    const graph = this.#graph;
    const rivals = new Set(transaction.provides.flatMap((tag) => graph.providerOf(tag) ?? []));
    let old = 0n;
    for (const rival of rivals) old += rival.transaction.priority;
    if (rivals.size > 0 && transaction.priority <= old) return { type: 'priorityTooLow', old };

    const parents = transaction.requires.map((tag) => graph.providerOf(tag));
    const isReady = parents.every((parent) => parent?.queue === 'ready' && !rivals.has(parent));
    const queue = isReady ? 'ready' : 'future';
    const evicted = this.#roomFor(transaction, queue, rivals, parents);
    if (evicted === undefined) return { type: 'full', queue };

    for (const rival of rivals) {
      graph.unlink(rival);
      this.#report({ type: 'usurped', transaction: rival.transaction, by: transaction });
    }
    for (const victim of evicted) {
      graph.unlink(victim);
      this.#report({ type: 'evicted', transaction: victim.transaction });
    }
    graph.link(transaction, queue);
    this.#report({ type: queue, transaction });
    this.#settle();
    return undefined;
  }

  /** The chain now provides these tags. Takes out and returns the transactions that provided them too. */
  prune(tags: readonly string[]): T[] {
    const pruned: T[] = [];
    for (const tag of tags) {
      const provider = this.#graph.providerOf(tag);
      if (provider !== undefined) {
        this.#graph.unlink(provider);
        pruned.push(provider.transaction);
      }
      this.#graph.satisfy(tag);
    }
    this.#settle();
    return pruned;
  }

  /** Takes out a transaction. Those that built on it wait in the future queue for another to fill the gap. */
  remove(key: string): void {
    const entry = this.#graph.entries.get(key);
    if (entry === undefined) return;
    this.#graph.unlink(entry);
    this.#settle();
  }

  /** Takes out a transaction and all that build on it, and returns them. */
  removeWithDependents(key: string): T[] {
    const first = this.#graph.entries.get(key);
    const doomed = new Set(first === undefined ? [] : [first]);
    for (const { transaction } of doomed) {
      for (const tag of transaction.provides)
        for (const each of this.#graph.dependentsOf(tag)) doomed.add(each);
    }
    for (const entry of doomed) this.#graph.unlink(entry);
    this.#settle();
    return Array.from(doomed, (entry) => entry.transaction);
  }

  /** Replaces what a transaction requires, after it was validated against another block. */
  setRequires(key: string, requires: readonly string[]): void {
    const entry = this.#graph.entries.get(key);
    if (entry === undefined) return;
    this.#graph.setRequires(entry, requires);
    this.#settle();
  }

  /**
   * Ready transactions, each after those it requires, and otherwise by priority and then arrival.
   * Passing `false` to `next` says that the last one was left out, which skips all that build on it.
   */
  *best(): Generator<T, void, boolean | undefined> {
    const available = new Heap<Entry<T>>(goesFirst);
    for (const entry of this.#graph.entries.values()) if (entry.requires.size === 0) available.push(entry);
    const stillAwaited = new Map<Entry<T>, number>();
    for (let entry = available.pop(); entry !== undefined; entry = available.pop()) {
      if ((yield entry.transaction) === false) continue;
      for (const tag of entry.transaction.provides) {
        for (const dependent of this.#graph.dependentsOf(tag)) {
          const awaited = (stillAwaited.get(dependent) ?? dependent.requires.size) - 1;
          if (awaited === 0) available.push(dependent);
          else stillAwaited.set(dependent, awaited);
        }
      }
    }
  }

  /**
   * The entries to evict so that a newcomer fits its queue, and the two queues their joint limit.
   * Undefined when it is the least deserving itself.
   */
  #roomFor(
    newcomer: T,
    queue: QueueName,
    rivals: ReadonlySet<Entry<T>>,
    parents: readonly (Entry<T> | undefined)[],
  ): Entry<T>[] | undefined {
    if (newcomer.bytes.length > this.#limits[queue].bytes) return undefined;
    const room = new Room(this.#limits, this.used);
    room.change(queue, newcomer, -1);
    for (const rival of rivals) room.change(rival.queue, rival.transaction, 1);

    const evicted: Entry<T>[] = [];
    const evictUntil = (fits: () => boolean, from: QueueName): boolean => {
      if (fits()) return true;
      const spared = new Set([...rivals, ...parents]);
      for (const victim of this.#graph.leavers(from, (each) => !spared.has(each))) {
        // A gap that nobody fills must not hold its place for ever, so the future queue always makes room.
        if (from === 'ready' && victim.transaction.priority >= newcomer.priority) return false;
        evicted.push(victim);
        room.change(from, victim.transaction, 1);
        if (fits()) return true;
      }
      return false;
    };
    const fitsReady = queue === 'future' || evictUntil(() => room.isIn('ready'), 'ready');
    return fitsReady && evictUntil(() => room.isIn(queue) && room.isInBothTogether(), 'future')
      ? evicted
      : undefined;
  }

  #settle(): void {
    this.#graph.settle(({ queue, transaction }) => this.#report({ type: queue, transaction }));
  }
}

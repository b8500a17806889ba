// The transaction pool: admits what the runtime calls valid, offers it to the block author, and follows the
// best chain, dropping what a block includes and taking back what a re-org retracts.
import type { AccountId, Hash, TransactionValidityError } from '../../../primitives/block/index.ts';
import { bytesKey, keyBytes } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { shortHex } from '../../../primitives/hex.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import { logger } from '../../support/log.ts';
import { Bans, isLasting } from './bans.ts';
import { Intake } from './intake.ts';
import { type QueueChange, Queues } from './queues.ts';
import { Revalidation } from './revalidation.ts';
import { isSigned, senderOf } from './sender.ts';
import {
  errorName,
  type Origin,
  type PoolBlock,
  PoolError,
  type PoolOptions,
  type PoolTransaction,
  type Submission,
  type Validator,
  type Verdict,
  type Watcher,
} from './types.ts';
import { Watchers } from './watchers.ts';

const log = logger('txpool');

/** Submissions that wait for validation may number this many times the pool's own limits. */
const INTAKE_FACTOR = 4;

/** For this long after its block, gossip about a transaction is taken for a late echo. */
const ECHO_MS = 60_000;
const MAX_REMEMBERED_INCLUSIONS = 16_384;

const REVERTED = { type: 'dropped', reason: 'The chain was reverted', reverted: true } as const;

const keyOf = (bytes: Uint8Array): string => bytesKey(blake2_256(bytes));

export class TransactionPool {
  readonly #options: PoolOptions;
  readonly #validator: Validator;
  readonly #queues: Queues<PoolTransaction>;
  readonly #intake: Intake;
  readonly #bans: Bans;
  /** When each extrinsic of the latest best blocks was seen there. */
  readonly #includedAt = new BoundedCache<string, number>(MAX_REMEMBERED_INCLUSIONS);
  readonly #watchers = new Watchers();
  readonly #readyListeners = new Set<(transaction: PoolTransaction) => void>();
  readonly #revalidation = new Revalidation({
    isEmpty: () => this.#queues.size === 0,
    has: (key) => this.#queues.get(key) !== undefined,
    check: (key) => {
      const transaction = this.#queues.get(key);
      if (transaction) this.revalidate(transaction);
    },
  });
  #stopped = false;
  /** While a dev chain is wound back, the transactions that will be put back in the pool. */
  #rewinding: ReadonlySet<string> | undefined;
  /** Running totals, for metrics. */
  readonly counts = { submitted: 0, refused: 0, dropped: 0, invalidated: 0 };

  constructor(validator: Validator, options: PoolOptions) {
    this.#options = options;
    this.#validator = validator;
    this.#intake = new Intake(validator);
    this.#bans = new Bans(options.banSeconds);
    this.#queues = new Queues({ count: options.maxCount, bytes: options.maxBytes }, (change) =>
      this.#report(change),
    );
  }

  /** Count and bytes of each queue. */
  get usage() {
    return this.#queues.used;
  }

  /** Gives the hash, or fails with a `PoolError`. The watcher hears `ready` or `future` before that. */
  submit(bytes: Uint8Array, origin: Origin, watcher?: Watcher): Promise<Hash> {
    this.counts.submitted++;
    return new Promise((resolve, reject) => {
      const hash = blake2_256(bytes);
      const key = bytesKey(hash);
      const refuse = (error: PoolError) => {
        this.#logRefusal({ bytes, origin }, hash, error);
        reject(error);
      };
      const settle = (verdict: Verdict) => {
        if (watcher) this.#watchers.add(key, watcher);
        const error = this.#admit({ bytes, origin }, hash, verdict);
        if (error === undefined) return resolve(hash);
        if (watcher) this.#watchers.remove(key, watcher);
        refuse(error);
      };
      const error = this.#screen(key, bytes);
      if (error) refuse(error);
      else this.#intake.push({ key, bytes, origin, settle });
    });
  }

  unwatch(hash: Hash, watcher: Watcher): void {
    this.#watchers.remove(bytesKey(hash), watcher);
  }

  /** Resolves when all that was submitted before now is admitted or refused. */
  drained(): Promise<void> | undefined {
    return this.#intake.drained();
  }

  /** While submissions wait for validation, resolves when some more of them are admitted or refused. */
  nextVerdicts(): Promise<void> | undefined {
    return this.#intake.progress();
  }

  has(hash: Hash): boolean {
    const key = bytesKey(hash);
    return this.#queues.get(key) !== undefined || this.#intake.has(key);
  }

  /** Whether gossip about it is an echo: it is here, or has just gone into a block. */
  knows(hash: Hash): boolean {
    return this.has(hash) || Date.now() - (this.#includedAt.get(bytesKey(hash)) ?? 0) < ECHO_MS;
  }

  /** Ready transactions in the order for a block. `next(false)` skips those that build on the last one. */
  ready(): Generator<PoolTransaction, void, boolean | undefined> {
    return this.#queues.best();
  }

  /** Both queues, in order of arrival. */
  all(): PoolTransaction[] {
    return [...this.#queues.all()];
  }

  /** The first nonce from `chainNonce` on that no ready transaction of the account uses. */
  nextNonce(account: AccountId, chainNonce: number): number {
    const sender = bytesKey(account);
    let nonce = chainNonce;
    while (this.#queues.readyProvides(sender + bytesKey(scale.u32.encode(nonce)))) nonce++;
    return nonce;
  }

  /** Returns the function that removes the listener. It must not change the pool before it returns. */
  onReady(listener: (transaction: PoolTransaction) => void): () => void {
    this.#readyListeners.add(listener);
    return () => this.#readyListeners.delete(listener);
  }

  noteBroadcast(hash: Hash, peers: readonly string[]): void {
    const key = bytesKey(hash);
    if (this.#queues.get(key)) this.#watchers.notify(key, { type: 'broadcast', peers });
  }

  /** Removes and bans these transactions and all that build on them. Gives the hashes removed. */
  remove(hashes: readonly Hash[]): Hash[] {
    const removed = hashes.flatMap((hash) => this.#queues.removeWithDependents(bytesKey(hash)));
    for (const { key } of removed) {
      this.#bans.add(key, Date.now());
      this.#watchers.notify(key, { type: 'invalid', reason: 'It was removed from the pool on request' });
    }
    return removed.map(({ hash }) => hash);
  }

  /** Drops a transaction that the runtime refused after it was admitted. */
  invalidate({ key, hash, bytes }: PoolTransaction, error: TransactionValidityError | Error): void {
    if (this.#queues.get(key) === undefined) return;
    const reason = error instanceof Error ? error.message : errorName(error);
    log.info(`Dropped transaction ${shortHex(hash)}: ${reason}${senderOf(bytes)}`);
    this.counts.invalidated++;
    if (error instanceof Error) this.#bans.add(key, Date.now());
    this.#watchers.notify(key, { type: 'invalid', reason });
    this.#queues.remove(key);
  }

  /** Asks the runtime about a transaction again, at the best block. */
  revalidate(transaction: PoolTransaction): void {
    const verdict = this.#validator.validate(transaction);
    if (verdict instanceof Error) this.invalidate(transaction, verdict);
    else if (!verdict.ok) this.invalidate(transaction, verdict.error);
    else this.#queues.setRequires(transaction.key, verdict.value.requires.map(bytesKey));
  }

  revalidateAll(): void {
    this.#intake.chainReorganized();
    for (const transaction of this.all()) this.revalidate(transaction);
  }

  /** Runs a step that winds a dev chain back. The transactions that it undoes stay undone. */
  rewinding(step: () => void, kept: ReadonlySet<string> = new Set()): void {
    this.#rewinding = kept;
    try {
      step();
    } finally {
      this.#rewinding = undefined;
    }
  }

  /** Winds the chain back by `step`, and then holds just these transactions, as far as they are valid. */
  restore(transactions: readonly PoolTransaction[], step: () => void): void {
    const kept = new Set(transactions.map(({ key }) => key));
    this.rewinding(step, kept);
    for (const { key } of this.all().reverse()) {
      if (kept.has(key)) continue;
      this.counts.dropped++;
      this.#watchers.notify(key, REVERTED);
      this.#queues.remove(key);
    }
    this.revalidateAll();
    for (const transaction of transactions) this.#readmit(transaction, transaction.key);
  }

  /** The best chain lost `retracted` and gained `enacted`; each list is oldest first. */
  bestChanged(retracted: readonly PoolBlock[], enacted: readonly PoolBlock[]): void {
    const returning = new Map<string, Uint8Array>();
    if (retracted.length > 0) this.#includedAt.clear();
    for (const block of retracted) {
      this.#watchers.retracted(block.hash);
      if (this.#rewinding && this.#watchers.idle) continue;
      for (const bytes of block.body()) returning.set(keyOf(bytes), bytes);
    }
    for (const block of enacted) {
      if (this.#queues.size + this.#intake.size + returning.size === 0 && this.#watchers.idle) continue;
      const body = block.body();
      const keys = body.map(keyOf);
      for (const key of keys) returning.delete(key);
      this.#enact(block, body, keys);
    }
    if (retracted.length > 0) {
      this.#intake.chainReorganized();
      const earlier = this.all();
      for (const [key, bytes] of returning) {
        if (!this.#rewinding) this.#readmit({ bytes, origin: 'block' }, key);
        else if (!this.#rewinding.has(key)) this.#watchers.notify(key, REVERTED);
      }
      // Those whose predecessors were in the retracted blocks must wait for them again.
      for (const transaction of earlier) this.revalidate(transaction);
    }
    this.#revalidation.headMoved(Array.from(this.#queues.all(), ({ key }) => key));
  }

  /** These blocks of the best chain became final, oldest first. */
  finalized(hashes: readonly Hash[]): void {
    for (const hash of hashes) this.#watchers.finalized(hash);
  }

  stop(): void {
    this.#stopped = true;
    this.#revalidation.stop();
  }

  /** The refusals that need no runtime. */
  #screen(key: string, bytes: Uint8Array): PoolError | undefined {
    const { maxCount, maxBytes } = this.#options;
    if (this.#stopped) return new PoolError({ code: 'Stopped' }, 'The node is stopping');
    if (this.#queues.get(key) || this.#intake.has(key)) {
      return new PoolError({ code: 'AlreadyImported' }, 'It is already in the pool');
    }
    if (this.#bans.has(key, Date.now())) {
      return new PoolError(
        { code: 'Banned' },
        'It was found invalid or removed, and is banned; see --tx-ban-seconds',
      );
    }
    if (
      this.#intake.size >= INTAKE_FACTOR * maxCount ||
      this.#intake.bytes + bytes.length > INTAKE_FACTOR * maxBytes
    ) {
      return new PoolError(
        { code: 'Full' },
        'Too much is waiting for validation; see --pool-limit and --pool-kbytes',
      );
    }
    return undefined;
  }

  #admit({ bytes, origin }: Submission, hash: Hash, verdict: Verdict): PoolError | undefined {
    const key = bytesKey(hash);
    if (this.#queues.get(key)) return new PoolError({ code: 'AlreadyImported' }, 'It is already in the pool');
    if (verdict instanceof Error) return new PoolError({ code: 'BadFormat' }, verdict.message);
    if (!verdict.ok) {
      if (isLasting(verdict.error)) this.#bans.add(key, Date.now());
      return new PoolError({ code: 'Invalid', validity: verdict.error }, errorName(verdict.error));
    }
    const { priority, propagate } = verdict.value;
    const provides = [...new Set(verdict.value.provides.map(bytesKey))];
    const requires = [...new Set(verdict.value.requires.map(bytesKey))];
    if (provides.length === 0) return new PoolError({ code: 'NoTags' }, 'The runtime gave it no tag');
    if (!propagate && origin === 'rpc' && this.#options.relaysOnly) {
      return new PoolError(
        { code: 'Unactionable' },
        'It may not be relayed, and this node authors no blocks',
      );
    }
    const refusal = this.#queues.add({ key, hash, bytes, origin, priority, provides, requires, propagate });
    if (refusal === undefined) return undefined;
    if (refusal.type === 'full') {
      return new PoolError(
        { code: 'Full' },
        `The ${refusal.queue} queue is full; see --pool-limit and --pool-kbytes`,
      );
    }
    return new PoolError(
      { code: 'PriorityTooLow', old: refusal.old, offered: priority },
      `Its priority ${priority} is not above the ${refusal.old} of the transaction that it would replace`,
    );
  }

  #readmit(submission: Submission, key: string): void {
    if (this.#queues.get(key)) return;
    const error = this.#admit(submission, keyBytes(key), this.#validator.validate(submission));
    if (error === undefined) return;
    this.#watchers.notify(key, {
      type: error.code === 'Full' ? 'dropped' : 'invalid',
      reason: error.message,
    });
  }

  #enact(block: PoolBlock, body: readonly Uint8Array[], keys: readonly string[]): void {
    const tags = body.flatMap((bytes, index) => {
      const known = this.#queues.get(keys[index] ?? '');
      return known?.provides ?? this.#tagsOfStranger(bytes, block);
    });
    this.#watchers.enacted(block, keys);
    this.#intake.chainProvided(tags);
    const included = new Set(keys);
    const now = Date.now();
    for (const key of keys) this.#includedAt.set(key, now);
    for (const { key } of this.#queues.prune(tags)) {
      if (!included.has(key))
        this.#watchers.notify(key, { type: 'invalid', reason: 'A block holds its rival' });
    }
  }

  /** What an extrinsic that came in a block, and never through this pool, provided. */
  #tagsOfStranger(bytes: Uint8Array, block: PoolBlock): string[] {
    if (this.#queues.size + this.#intake.size === 0 || !isSigned(bytes)) return [];
    const verdict = this.#validator.validate({ bytes, origin: 'block' }, block.parentHash);
    return verdict instanceof Error || !verdict.ok ? [] : verdict.value.provides.map(bytesKey);
  }

  #report(change: QueueChange<PoolTransaction>): void {
    const { key } = change.transaction;
    if (change.type === 'usurped') this.#watchers.notify(key, { type: 'usurped', by: change.by.hash });
    else if (change.type === 'evicted') this.#drop(key, 'The pool is full');
    else this.#watchers.notify(key, { type: change.type });
    if (change.type === 'ready') for (const listener of this.#readyListeners) listener(change.transaction);
  }

  #drop(key: string, reason: string): void {
    this.counts.dropped++;
    this.#watchers.notify(key, { type: 'dropped', reason });
  }

  #logRefusal({ bytes, origin }: Submission, hash: Hash, { refusal, message }: PoolError): void {
    this.counts.refused++;
    // Gossip repeats itself by design, and the runtime logs its own refusals, with their figures.
    const level = origin === 'peer' || refusal.code === 'Invalid' ? 'debug' : 'info';
    if (log.isLevelEnabled(level))
      log[level](`Refused transaction ${shortHex(hash)}: ${message}${senderOf(bytes)}`);
  }
}

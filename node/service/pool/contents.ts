// What the pool holds. Whatever happens to a transaction here is told to its watchers, and counted.
import type { Hash, TransactionValidityError } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import { shortHex } from '../../../primitives/hex.ts';
import { logger } from '../../support/log.ts';
import { Bans } from './bans.ts';
import { type QueueChange, Queues } from './queues.ts';
import { senderOf } from './sender.ts';
import { errorName, type PoolOptions, type PoolTransaction, type Validator, type Verdict } from './types.ts';
import { Watchers } from './watchers.ts';

const log = logger('txpool');

export class Contents {
  readonly queues: Queues<PoolTransaction>;
  readonly bans: Bans;
  readonly watchers = new Watchers();
  readonly readyListeners = new Set<(transaction: PoolTransaction) => void>();
  readonly counts = { submitted: 0, refused: 0, dropped: 0, invalidated: 0 };
  readonly #validator: Validator;

  constructor(validator: Validator, { banSeconds, maxCount, maxBytes }: PoolOptions) {
    this.#validator = validator;
    this.bans = new Bans(banSeconds);
    this.queues = new Queues({ count: maxCount, bytes: maxBytes }, (change) => this.#report(change));
  }

  /** Both queues, in order of arrival. */
  all(): PoolTransaction[] {
    return [...this.queues.all()];
  }

  remove(hashes: readonly Hash[]): Hash[] {
    const removed = hashes.flatMap((hash) => this.queues.removeWithDependents(bytesKey(hash)));
    for (const { key } of removed) {
      this.bans.add(key, Date.now());
      this.watchers.notify(key, { type: 'invalid', reason: 'It was removed from the pool on request' });
    }
    return removed.map(({ hash }) => hash);
  }

  invalidate({ key, hash, bytes }: PoolTransaction, error: TransactionValidityError | Error): void {
    if (this.queues.get(key) === undefined) return;
    const reason = error instanceof Error ? error.message : errorName(error);
    log.info(`Dropped transaction ${shortHex(hash)}: ${reason}${senderOf(bytes)}`);
    this.counts.invalidated++;
    if (error instanceof Error) this.bans.add(key, Date.now(), error);
    this.watchers.notify(key, { type: 'invalid', reason });
    this.queues.remove(key);
  }

  /** Asks the runtime about a transaction again, at the best block. */
  revalidate(transaction: PoolTransaction): Verdict {
    const verdict = this.#validator.validate(transaction);
    if (verdict instanceof Error) this.invalidate(transaction, verdict);
    else if (!verdict.ok) this.invalidate(transaction, verdict.error);
    else this.queues.setRequires(transaction.key, verdict.value.requires.map(bytesKey));
    return verdict;
  }

  #report(change: QueueChange<PoolTransaction>): void {
    const { key } = change.transaction;
    if (change.type === 'usurped') this.watchers.notify(key, { type: 'usurped', by: change.by.hash });
    else if (change.type === 'evicted') {
      this.counts.dropped++;
      this.watchers.notify(key, { type: 'dropped', reason: 'The pool is full' });
    } else this.watchers.notify(key, { type: change.type });
    if (change.type === 'ready') for (const listener of this.readyListeners) listener(change.transaction);
  }
}

// The transaction pool as the rest of the node sees it. It admits what the runtime calls valid (admission.ts),
// holds it for the block author (contents.ts), and follows the best chain (upkeep.ts).
import type { AccountId, Hash, TransactionValidityError } from '../../../primitives/block/index.ts';
import { bytesKey } from '../../../primitives/bytes.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { Admission } from './admission.ts';
import { Contents } from './contents.ts';
import type { Origin, PoolBlock, PoolOptions, PoolTransaction, Validator, Watcher } from './types.ts';
import { Upkeep } from './upkeep.ts';

export class TransactionPool {
  readonly #contents: Contents;
  readonly #admission: Admission;
  readonly #upkeep: Upkeep;

  constructor(validator: Validator, options: PoolOptions) {
    this.#contents = new Contents(validator, options);
    this.#admission = new Admission(this.#contents, validator, options);
    this.#upkeep = new Upkeep(this.#contents, this.#admission, validator);
  }

  /** Running totals, for metrics. */
  get counts() {
    return this.#contents.counts;
  }

  /** Count and bytes of each queue. */
  get usage() {
    return this.#contents.queues.used;
  }

  /** Gives the hash, or fails with a `PoolError`. The watcher hears `ready` or `future` before that. */
  submit(bytes: Uint8Array, origin: Origin, watcher?: Watcher): Promise<Hash> {
    return this.#admission.submit(bytes, origin, watcher);
  }

  unwatch(hash: Hash, watcher: Watcher): void {
    this.#contents.watchers.remove(bytesKey(hash), watcher);
  }

  /** Resolves when all that was submitted before now is admitted or refused. */
  drained(): Promise<void> | undefined {
    return this.#admission.intake.drained();
  }

  /** While submissions wait for validation, resolves when some more of them are admitted or refused. */
  nextVerdicts(): Promise<void> | undefined {
    return this.#admission.intake.progress();
  }

  has(hash: Hash): boolean {
    const key = bytesKey(hash);
    return this.#contents.queues.get(key) !== undefined || this.#admission.intake.has(key);
  }

  /** Whether gossip about it is an echo: it is here, or has just gone into a block. */
  knows(hash: Hash): boolean {
    return this.has(hash) || this.#upkeep.wasJustIncluded(bytesKey(hash));
  }

  /** Ready transactions in the order for a block. `next(false)` skips those that build on the last one. */
  ready(): Generator<PoolTransaction, void, boolean | undefined> {
    return this.#contents.queues.best();
  }

  /** Both queues, in an order for `restore`: no ready one has to pass through the smaller, future queue. */
  all(): PoolTransaction[] {
    return [...new Set([...this.ready(), ...this.#contents.queues.all()])];
  }

  /** The first nonce from `chainNonce` on that no ready transaction of the account uses. */
  nextNonce(account: AccountId, chainNonce: number, Nonce: scale.Codec<number> = scale.u32): number {
    const sender = bytesKey(account);
    let nonce = chainNonce;
    while (this.#contents.queues.readyProvides(sender + bytesKey(Nonce.encode(nonce)))) nonce++;
    return nonce;
  }

  /** Returns the function that removes the listener. It must not change the pool before it returns. */
  onReady(listener: (transaction: PoolTransaction) => void): () => void {
    this.#contents.readyListeners.add(listener);
    return () => this.#contents.readyListeners.delete(listener);
  }

  noteBroadcast(hash: Hash, peers: readonly string[]): void {
    const key = bytesKey(hash);
    if (this.#contents.queues.get(key)) this.#contents.watchers.notify(key, { type: 'broadcast', peers });
  }

  /** Removes and bans these transactions and all that build on them. Gives the hashes removed. */
  remove(hashes: readonly Hash[]): Hash[] {
    return this.#contents.remove(hashes);
  }

  /** Drops a transaction that the runtime refused after it was admitted. */
  invalidate(transaction: PoolTransaction, error: TransactionValidityError | Error): void {
    this.#contents.invalidate(transaction, error);
  }

  revalidateAll(): void {
    this.#upkeep.revalidateAll();
  }

  /** Runs a step that winds a dev chain back. The transactions that it undoes stay undone. */
  rewinding(step: () => void): void {
    this.#upkeep.rewinding(step);
  }

  /** Winds the chain back by `step`, and then holds just these transactions, as far as they are valid. */
  restore(transactions: readonly PoolTransaction[], step: () => void): void {
    this.#upkeep.restore(transactions, step);
  }

  /** The best chain lost `retracted` and gained `enacted`; each list is oldest first. */
  bestChanged(retracted: readonly PoolBlock[], enacted: readonly PoolBlock[]): void {
    this.#upkeep.bestChanged(retracted, enacted);
  }

  /** These blocks of the best chain became final, oldest first. */
  finalized(hashes: readonly Hash[]): void {
    for (const hash of hashes) this.#contents.watchers.finalized(hash);
  }

  stop(): void {
    this.#admission.stop();
    this.#upkeep.stop();
  }
}

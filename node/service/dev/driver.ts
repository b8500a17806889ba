// Decides when a dev chain seals: for a ready transaction, for a new slot, or for a control.
// Controls run one at a time in their order of arrival, and nothing else seals while one runs.

import { messageOf } from '../../../primitives/errors.ts';
import { RpcError } from '../../../rpc/errors.ts';
import { logger } from '../../support/log.ts';
import { describeBlock, type Proposal } from '../authoring/proposer.ts';
import { everySlot } from '../authoring/slot-timer.ts';
import { controlError } from './errors.ts';
import type { Sealer } from './sealer.ts';

const log = logger('dev');

export const MAX_WAITING_CONTROLS = 4096;
/** How long `batch` mode gathers transactions. */
const BATCH_WAIT_MS = 100;
/** While more of a burst is being validated, a block waits until this many are ready. */
const BURST_BLOCK = 256;

export class Driver {
  readonly #sealer: Sealer;
  readonly #stops: (() => void)[];
  #lastControl: Promise<unknown> = Promise.resolve();
  #controls = 0;
  #awake = false;
  #stalled = false;
  #lastFailure = '';
  stopped = false;

  constructor(sealer: Sealer) {
    const { pool, family } = sealer.node;
    const { slotDuration } = family.engine;
    this.#sealer = sealer;
    this.#stops = [
      // Sealing before the reply leaves lets one write carry all that the sender is told.
      pool.onReady(() => this.#wake(queueMicrotask)),
      everySlot(
        slotDuration,
        () => sealer.clock.now(),
        (slot) => this.#onSlot(Number(slot + 1n) * slotDuration),
      ),
    ];
  }

  /** Runs a control after those before it, and after all transactions sent before it are validated. */
  async control<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.#controls >= MAX_WAITING_CONTROLS) {
      throw controlError(`Too many dev controls are waiting: the limit is ${MAX_WAITING_CONTROLS}`);
    }
    this.#controls++;
    const turn = Promise.all([this.#lastControl, this.#sealer.node.pool.drained()]).then(() => {
      if (this.stopped) throw controlError('The node is stopping');
      return work();
    });
    this.#lastControl = turn.catch(() => undefined);
    try {
      return await turn;
    } catch (error) {
      throw error instanceof RpcError ? error : controlError(messageOf(error));
    } finally {
      this.#controls--;
      this.#wake();
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    for (const stop of this.#stops) stop();
    await this.#lastControl;
  }

  get #owesBlock(): boolean {
    const { mode, node } = this.#sealer;
    return (mode === 'instant' || mode === 'batch') && this.#free && node.pool.usage.ready.count > 0;
  }

  get #free(): boolean {
    return this.#controls === 0 && !this.stopped;
  }

  /** Never seals at once, as the pool or the chain may be in the middle of a change. */
  #wake(defer: (work: () => void) => void = setImmediate): void {
    if (this.#awake || !this.#owesBlock) return;
    this.#awake = true;
    if (this.#sealer.mode === 'batch') setTimeout(() => this.#sealReady(), BATCH_WAIT_MS).unref();
    else defer(() => this.#sealReady());
  }

  #sealReady(): void {
    const { pool } = this.#sealer.node;
    const validating = pool.usage.ready.count < BURST_BLOCK && pool.nextVerdicts();
    if (validating && this.#owesBlock) {
      validating.then(() => this.#sealReady());
      return;
    }
    this.#awake = false;
    if (!this.#owesBlock) return;
    this.#attempt(() => {
      const proposal = this.#sealer.propose();
      proposal.fillFromPool();
      // A block's own work, such as an election, can leave no room. One empty block gets past that.
      const stalled = proposal.transactions === 0;
      if (stalled && (this.#stalled || pool.usage.ready.count === 0)) return;
      this.#stalled = stalled;
      this.#seal(proposal);
      this.#wake();
    });
  }

  #onSlot(end: number): void {
    const sealer = this.#sealer;
    if (sealer.mode === 'manual' || !this.#free) return;
    this.#attempt(() => {
      const claim = sealer.nextClaim();
      // The slot is taken already, or is that of a validator who misses it.
      if (claim.timestamp >= end && claim.parent.number > 0) return;
      const proposal = sealer.propose(claim);
      proposal.fillFromPool();
      this.#seal(proposal);
      this.#wake();
    });
  }

  #seal(proposal: Proposal): void {
    const block = this.#sealer.seal(proposal);
    this.#lastFailure = '';
    // By then the block is on its way to the disk.
    setImmediate(() => log.info(`Imported ${describeBlock(block, proposal.transactions)}, sealed here`));
  }

  /** The node lives on through a failure, as a control can often mend its cause. */
  #attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      const failure = messageOf(error);
      if (failure !== this.#lastFailure) log.error(`Cannot seal a block: ${failure}`);
      this.#lastFailure = failure;
    }
  }
}

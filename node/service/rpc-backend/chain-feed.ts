// Passes the chain's events to subscriptions, and knows whether the last of them has reached the disk.
import type { Barrier, ChainListener } from '../../../rpc/backend.ts';
import type { Cleanup } from '../../../rpc/method.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';

const log = logger('rpc');

export class ChainFeed {
  readonly #chain: Chain;
  readonly #listeners = new Set<ChainListener>();
  #changed = true;
  #writing: Promise<void> | undefined;

  constructor(chain: Chain) {
    this.#chain = chain;
    chain.events
      .on('imported', (event) => this.#tell((listener) => listener.imported?.(event)))
      .on('reverted', (event) => this.#tell((listener) => listener.reverted?.(event)))
      .on('best', (event) => this.#tell((listener) => listener.best?.(event)))
      .on('finalized', (event) => this.#tell((listener) => listener.finalized?.(event)));
  }

  watch(listener: ChainListener): Cleanup {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Gives no promise while the chain is at rest, so that plain reads are answered without an await. */
  readonly barrier: Barrier = () => {
    if (this.#changed) {
      this.#changed = false;
      const writing = this.#chain.flushed().then(() => {
        if (this.#writing === writing) this.#writing = undefined;
      });
      this.#writing = writing;
    }
    return this.#writing;
  };

  #tell(notify: (listener: ChainListener) => void): void {
    this.#changed = true;
    for (const listener of this.#listeners) {
      try {
        notify(listener);
      } catch (error) {
        // The chain is in the middle of an import, which no subscriber may break.
        log.error({ err: error }, 'A subscription missed a change to the chain');
      }
    }
  }
}

// The controls that take a dev chain back: snapshots, a new head, and a re-org.
import type { BlockInfo, Heads } from '../../chain/blocks/types.ts';
import type { PoolTransaction } from '../pool/index.ts';
import { type ControlContext, repeat } from './control.ts';
import { controlError } from './errors.ts';
import type { Sealer } from './sealer.ts';

/** Past this many, taking a snapshot forgets the one that was used longest ago. */
export const MAX_SNAPSHOTS = 1024;

interface Snapshot {
  readonly heads: Heads;
  readonly transactions: readonly PoolTransaction[];
  readonly time: number;
  readonly offline: ReadonlySet<string>;
  readonly pins: readonly (() => void)[];
}

export class Snapshots {
  readonly #sealer: Sealer;
  readonly #byId = new Map<number, Snapshot>();
  #lastId = 0;

  constructor(sealer: Sealer) {
    this.#sealer = sealer;
  }

  take(): number {
    const { node, clock, offline } = this.#sealer;
    const { chain } = node;
    const leaves = chain.leaves().map(({ hash }) => hash);
    const heads = { best: chain.best.hash, finalized: chain.finalized.hash, leaves };
    // A pin keeps the blocks below it too, down to where their branch meets the chain.
    const pins = [heads.finalized, ...leaves].map((hash) => chain.pin(hash));
    this.#byId.set(++this.#lastId, {
      heads,
      transactions: node.pool.all(),
      time: clock.now(),
      offline,
      pins,
    });
    for (const [id, oldest] of this.#byId) {
      if (this.#byId.size <= MAX_SNAPSHOTS) break;
      this.#byId.delete(id);
      for (const release of oldest.pins) release();
    }
    return this.#lastId;
  }

  revert(id: number): void {
    const snapshot = this.#byId.get(id);
    if (snapshot === undefined) {
      const why = id > 0 && id <= this.#lastId ? `: only the ${MAX_SNAPSHOTS} last used are kept` : '';
      throw controlError(`There is no snapshot with id ${id}${why}`);
    }
    this.#byId.delete(id);
    this.#byId.set(id, snapshot);
    const { chain, pool } = this.#sealer.node;
    pool.restore(snapshot.transactions, () => chain.restore(snapshot.heads));
    this.#sealer.clock.set(snapshot.time);
    this.#sealer.offline = snapshot.offline;
  }
}

/** The transactions of the blocks left behind stay undone, as in Chopsticks. */
export function setHead(sealer: Sealer, block: BlockInfo): void {
  const { chain, pool } = sealer.node;
  pool.rewinding(() => chain.setHead(block.hash, { pastFinality: true }));
  sealer.rewindClock();
  sealer.catchUpFinality();
}

/** Seals empty blocks in the slots of the last `depth`, so that time and eras stay, and then one more. */
export async function reorg(context: ControlContext, depth: number): Promise<void> {
  const { sealer } = context;
  const { chain, family } = sealer.node;
  const { best, finalized } = chain;
  const unfinalized = best.number - finalized.number;
  const base = depth <= unfinalized ? chain.ancestorAt(best.hash, best.number - depth) : undefined;
  if (base === undefined) {
    throw controlError(
      `depth is ${depth}, but ${unfinalized} of the best chain's blocks can be replaced: the rest are final. Start the node with --finality-lag ${depth} or more`,
    );
  }
  let tip = base;
  await repeat(context, {
    done: () => tip.number > best.number,
    progress: () => `Forking: at #${tip.number} of ${best.number + 1}`,
    step() {
      const replaced = chain.ancestorAt(best.hash, tip.number + 1);
      const time = replaced && family.engine.slotStart(replaced);
      tip = sealer.seal(sealer.propose(sealer.nextClaim({ parent: tip, time })), false);
    },
  });
  sealer.catchUpFinality();
}

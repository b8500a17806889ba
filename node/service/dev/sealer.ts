// Seals and finalizes a dev chain's blocks: valid blocks, from one node that authors for every validator.
//
// No slot is used twice, so quick sealing outruns real time. The clock is then pulled along, and goes on from
// there. In manual mode it is not read after the first block.
import { bytesEqual } from '../../../primitives/bytes.ts';
import type { BlockInfo } from '../../chain/blocks/types.ts';
import { Proposal } from '../authoring/proposer.ts';
import type { Authoring, Claim, Extras, SlotClaims } from '../authoring/types.ts';
import type { DevConfig, Sealing } from '../config.ts';
import { timestamp } from '../well-known.ts';
import { ChainClock } from './clock.ts';
import { controlError } from './errors.ts';

/** `batch` is Chopsticks' default: as `instant`, after a short wait for more transactions. */
export type BuildMode = Sealing | 'batch';

export interface ClaimOptions {
  /** In place of the best block. */
  readonly parent?: BlockInfo | undefined;
  /** The block's time, or the earliest one if that slot is of no use. */
  readonly time?: number | undefined;
}

export class Sealer {
  readonly node: Authoring;
  readonly clock = new ChainClock();
  readonly #config: DevConfig;
  #mode: BuildMode;
  /** The `bytesKey` of each validator whose slots are missed. */
  offline: ReadonlySet<string> = new Set();

  constructor(node: Authoring, config: DevConfig) {
    this.node = node;
    this.#config = config;
    this.#mode = config.sealing ?? 'instant';
    if (config.genesisTime === undefined) this.clock.reach(this.headTime());
    else this.rewindClock();
  }

  get mode(): BuildMode {
    return this.#mode;
  }

  set mode(mode: BuildMode) {
    // The time that passed in manual mode does not count.
    if (this.#mode === 'manual') this.rewindClock();
    this.#mode = mode;
  }

  /** Unix milliseconds of the best block; 0 for genesis. */
  headTime(): number {
    const { chain } = this.node;
    return Number(timestamp(chain.state(chain.best.hash)) ?? 0n);
  }

  rewindClock(): void {
    this.clock.set(this.headTime() || (this.#config.genesisTime ?? Date.now()));
  }

  claims(parent = this.node.chain.best): SlotClaims {
    return this.node.family.engine.claims(parent, this.offline);
  }

  /** The earliest slot that the next block may take. Throws if nobody can author it. */
  nextClaim(options: ClaimOptions = {}): Claim {
    const claims = this.claims(options.parent);
    const { parent } = claims;
    const time = options.time ?? (parent.number === 0 ? this.#config.genesisTime : undefined);
    const followsClock = parent.number === 0 || (this.#mode !== 'manual' && this.#isBest(parent));
    const earliest = time ?? (followsClock ? this.clock.now() : 0);
    const claim = claims.firstFrom(claims.slotAt(earliest));
    if (claim === undefined) {
      throw controlError(
        'Nobody can author a block: each validator is offline or disabled, or has a BABE key that this node lacks',
      );
    }
    return time !== undefined && time > claim.timestamp ? { ...claim, timestamp: time } : claim;
  }

  propose(claim = this.nextClaim(), extras?: Extras): Proposal {
    return new Proposal(this.node, claim, extras);
  }

  /** Without `finalize`, `--finality-lag` decides when the block is final. */
  seal(proposal: Proposal, finalize?: boolean): BlockInfo {
    const { finalityLag = 0, genesisTime } = this.#config;
    const block = proposal.seal({ finalize: finalize ?? finalityLag === 0 });
    if (!this.#isBest(block)) return block;
    if (block.number === 1 && genesisTime !== undefined) this.clock.set(proposal.claim.timestamp);
    else this.clock.reach(proposal.claim.timestamp);
    if (finalize === undefined) this.catchUpFinality();
    return block;
  }

  /** Seals the pool's ready transactions, or nothing but inherents if there are none. */
  sealFromPool(claim?: Claim): BlockInfo {
    const proposal = this.propose(claim);
    proposal.fillFromPool();
    return this.seal(proposal);
  }

  catchUpFinality(): void {
    const { chain } = this.node;
    const due = chain.best.number - (this.#config.finalityLag ?? 0);
    const hash = due > chain.finalized.number ? chain.hashAt(due) : undefined;
    // No vote hangs on it, so it need not outlast a power cut at the price of a sync for each block.
    if (hash) chain.finalize(hash, { sync: false });
  }

  #isBest(block: BlockInfo): boolean {
    return bytesEqual(block.hash, this.node.chain.best.hash);
  }
}

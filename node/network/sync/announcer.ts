// Tells peers of new blocks, once they are on disk, and only those peers not known to have them.
// In a major sync it tells only of the best block, once a second.
import type { Hash } from '../../../primitives/block/index.ts';
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import type { BestEvent, BlockInfo, Chain, ImportedEvent } from '../../chain/blocks/types.ts';
import { RecentSet } from '../../support/recent-set.ts';
import type { Swarm } from '../p2p/swarm.ts';
import type { PeerId } from '../p2p/types.ts';
import { encodeAnnouncement } from './messages.ts';

const KNOWN_BLOCKS_PER_PEER = 512;
const MAX_WAITING_FORK_BLOCKS = 16;
const MAJOR_SYNC_PAUSE_MS = 1_000;

export class Announcer {
  readonly #chain: Chain;
  readonly #swarm: Pick<Swarm, 'announce'>;
  readonly #isMajorSyncing: () => boolean;
  readonly #known = new Map<PeerId, RecentSet>();
  #forkBlocks: BlockInfo[] = [];
  #lastImported: Hash | undefined;
  /** The best block changed to one that peers may have heard of only as a fork. */
  #bestIsOld = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(chain: Chain, swarm: Pick<Swarm, 'announce'>, isMajorSyncing: () => boolean) {
    this.#chain = chain;
    this.#swarm = swarm;
    this.#isMajorSyncing = isMajorSyncing;
  }

  start(): void {
    this.#chain.events.on('imported', this.#onImported).on('best', this.#onBest);
  }

  stop(): void {
    this.#chain.events.off('imported', this.#onImported).off('best', this.#onBest);
    clearTimeout(this.#timer);
  }

  /** Our best may have changed since the handshake that told the peer of it. */
  peerJoined(peer: PeerId, itsBest: Hash): void {
    this.#known.set(peer, new RecentSet(KNOWN_BLOCKS_PER_PEER));
    this.peerHas(peer, itsBest);
    this.peerHas(peer, this.#chain.genesis.hash);
    this.#schedule();
  }

  peerLeft(peer: PeerId): void {
    this.#known.delete(peer);
  }

  peerHas(peer: PeerId, hash: Hash): void {
    this.#known.get(peer)?.add(bytesKey(hash));
  }

  readonly #onImported = ({ block, isBest }: ImportedEvent): void => {
    this.#lastImported = block.hash;
    if (!isBest) this.#forkBlocks = [...this.#forkBlocks, block].slice(-MAX_WAITING_FORK_BLOCKS);
    this.#schedule();
  };

  readonly #onBest = ({ block }: BestEvent): void => {
    this.#bestIsOld = !this.#lastImported || !bytesEqual(block.hash, this.#lastImported);
    this.#schedule();
  };

  #schedule(): void {
    if (this.#timer) return;
    this.#timer = setTimeout(() => this.#announceWaiting(), this.#isMajorSyncing() ? MAJOR_SYNC_PAUSE_MS : 0);
  }

  #announceWaiting(): void {
    this.#timer = undefined;
    const { best } = this.#chain;
    const forkBlocks = this.#forkBlocks.splice(0).filter(({ hash }) => !bytesEqual(hash, best.hash));
    const toAll = this.#bestIsOld;
    this.#bestIsOld = false;
    this.#chain.flushed().then(
      () => {
        // The best comes first, because Substrate ignores what follows the fourth of a burst.
        this.#announce(best, true, toAll);
        for (const block of forkBlocks) this.#announce(block, false, false);
      },
      // The chain reports a failed database itself, and what was not stored is not announced.
      () => {},
    );
  }

  #announce({ hash, encodedHeader }: BlockInfo, isBest: boolean, toAll: boolean): void {
    const key = bytesKey(hash);
    const message = encodeAnnouncement(encodedHeader, isBest);
    for (const [peer, known] of this.#known) if (known.add(key) || toAll) this.#swarm.announce(peer, message);
  }
}

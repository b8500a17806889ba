// Keeps this node from asking a peer for the same blocks a third time.
//
// Substrate bans a peer whose request for bodies it has already served twice, however long ago and over
// whichever connection. Yet blocks may be needed again: an answer was lost, or could not be imported then. So a
// request that is used up is made for another number of blocks, each time after a longer wait.
import { bytesKey } from '../../../primitives/bytes.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import { MAX_BLOCKS_PER_RESPONSE } from '../p2p/limits.ts';
import type { PeerId } from '../p2p/types.ts';
import type { BlockRequest } from './messages.ts';
import { MAX_SAME_REQUESTS } from './repeats.ts';

/** Over all peers. A Substrate node remembers two requests for each of its peer slots. */
const MAX_STARTS = 16_384;
const WAIT_PER_VARIATION_MS = 1_000;

/** The requests to one peer that start at one block. */
interface Start {
  readonly timesByCount: Map<number, number>;
  askedAt: number;
}

function keyOf(peer: PeerId, { from }: BlockRequest): string {
  return `${peer} ${typeof from === 'number' ? from : bytesKey(from)}`;
}

export class AskedRequests {
  readonly #starts = new BoundedCache<string, Start>(MAX_STARTS);

  isNew(peer: PeerId, request: BlockRequest): boolean {
    return !this.#starts.get(keyOf(peer, request))?.timesByCount.has(request.count);
  }

  /** The number of blocks to ask for, or nothing if the request must wait. */
  countFor(peer: PeerId, request: BlockRequest, now: number): number | undefined {
    const start = this.#starts.get(keyOf(peer, request));
    if (!start) return request.count;
    for (let variation = 0; variation < MAX_BLOCKS_PER_RESPONSE; variation++) {
      if (now < start.askedAt + variation * WAIT_PER_VARIATION_MS) break;
      const count = ((request.count - 1 + variation) % MAX_BLOCKS_PER_RESPONSE) + 1;
      if ((start.timesByCount.get(count) ?? 0) < MAX_SAME_REQUESTS) return count;
    }
    return undefined;
  }

  /** It counts from now, because the peer may serve it and the answer never arrive. */
  sent(peer: PeerId, request: BlockRequest, now: number): void {
    const key = keyOf(peer, request);
    const timesByCount = this.#starts.get(key)?.timesByCount ?? new Map<number, number>();
    timesByCount.set(request.count, (timesByCount.get(request.count) ?? 0) + 1);
    this.#starts.set(key, { timesByCount, askedAt: now });
  }

  /** A peer starts to count a request once it has had blocks for it. */
  cameBackEmpty(peer: PeerId, request: BlockRequest): void {
    const timesByCount = this.#starts.get(keyOf(peer, request))?.timesByCount;
    if (timesByCount?.get(request.count) === 1) timesByCount.delete(request.count);
  }
}

// Peer scores, with Substrate's figures. Good and bad deeds add up, and fade with time towards zero. A peer
// is banned for as long as its score is under `BANNED_BELOW`.
import type { PeerId } from './types.ts';

const MIN_SCORE = -(2 ** 31);
const MAX_SCORE = 2 ** 31 - 1;
const BANNED_BELOW = 0.71 * MIN_SCORE;
const KEPT_EACH_SECOND = 199 / 200;
const MAX_SCORED_PEERS = 4096;

export const REPUTATION = {
  fatal: MIN_SCORE,
  badBlock: -(2 ** 29),
  badResponse: -(2 ** 29),
  badJustification: -(2 ** 16),
  badMessage: -(2 ** 12),
  badTransaction: -(2 ** 12),
  noAnswer: -(2 ** 10),
  repeatedSmallRequest: -(2 ** 10),
  goodTransaction: 128,
} as const;

export class Reputations {
  /** The peer reported longest ago comes first, and is the one forgotten. */
  readonly #scores = new Map<PeerId, { score: number; at: number }>();

  score(peer: PeerId, now: number): number {
    const entry = this.#scores.get(peer);
    return entry ? entry.score * KEPT_EACH_SECOND ** ((now - entry.at) / 1000) : 0;
  }

  add(peer: PeerId, change: number, now: number): void {
    const score = Math.max(MIN_SCORE, Math.min(MAX_SCORE, this.score(peer, now) + change));
    this.#scores.delete(peer);
    this.#scores.set(peer, { score, at: now });
    if (this.#scores.size > MAX_SCORED_PEERS) {
      const [oldest = peer] = this.#scores.keys();
      this.#scores.delete(oldest);
    }
  }

  isBanned(peer: PeerId, now: number): boolean {
    return this.score(peer, now) < BANNED_BELOW;
  }
}

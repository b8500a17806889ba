import { BoundedCache } from '../../support/bounded-cache.ts';
import { GOSSIP_UNIT_BYTES } from './limits.ts';

const MAX_PACED = 8192;

/**
 * A rate for each of many senders. Each deed costs time, as 4 ms for one of 250 a second, and a sender that has
 * spent more than has passed must wait. Time left unused is saved, up to `burstMs`.
 */
export class Pace {
  readonly #burstMs: number;
  readonly #spentUntil = new BoundedCache<string, number>(MAX_PACED);

  constructor(burstMs: number) {
    this.#burstMs = burstMs;
  }

  spend(sender: string, ms: number, now: number): void {
    const earliest = now - this.#burstMs;
    this.#spentUntil.set(sender, Math.max(this.#spentUntil.get(sender) ?? earliest, earliest) + ms);
  }

  /** In milliseconds. */
  wait(sender: string, now: number): number {
    return Math.max(0, (this.#spentUntil.get(sender) ?? now) - now);
  }
}

/** The milliseconds that a message of `items` costs, where `perSecond` small ones are allowed. */
export function costAt(perSecond: number, message: Uint8Array, items = 1): number {
  return ((Math.max(1, items) + message.length / GOSSIP_UNIT_BYTES) * 1000) / perSecond;
}

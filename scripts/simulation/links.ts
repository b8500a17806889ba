// Connections between simulated nodes. Each keeps its order, as a stream does, and may still lose messages.
import type { Clock } from './clock.ts';
import type { Random } from './random.ts';
import type { Referee } from './referee.ts';

export interface Weather {
  readonly maxDelay: number;
  readonly loss: number;
}

export const FAIR_WEATHER: Weather = { maxDelay: 60, loss: 0 };

export interface Endpoint<T> {
  readonly name: string;
  readonly isUp: boolean;
  /** Nodes connect only to those on the same side. */
  side: number;
  connected(peer: T): void;
  disconnected(peer: T): void;
}

interface Stream {
  lastArrival: number;
}

export class Links<T extends Endpoint<T>> {
  weather = FAIR_WEATHER;
  readonly #clock: Clock;
  readonly #random: Random;
  readonly #referee: Referee;
  readonly #pairs: [T, T][] = [];
  readonly #streams = new Map<T, Map<T, Stream>>();

  constructor(clock: Clock, random: Random, referee: Referee) {
    this.#clock = clock;
    this.#random = random;
    this.#referee = referee;
  }

  /** Lets two nodes connect whenever both are up and on one side. */
  allow(a: T, b: T): void {
    if (a !== b) this.#pairs.push([a, b]);
  }

  /** Call it after any node starts, stops or changes sides. */
  rewire(): void {
    for (const [a, b] of this.#pairs) {
      const isWanted = a.isUp && b.isUp && a.side === b.side;
      if (isWanted === this.#from(a).has(b)) continue;
      const directions = [
        [a, b],
        [b, a],
      ] as const;
      for (const [from, to] of directions) {
        if (isWanted) this.#from(from).set(to, { lastArrival: 0 });
        else this.#from(from).delete(to);
      }
      for (const [from, to] of directions) from[isWanted ? 'connected' : 'disconnected'](to);
    }
  }

  peersOf(node: T): T[] {
    return [...this.#from(node).keys()];
  }

  /** Runs `arrive` later, unless the message is lost or the connection ends first. */
  send(from: T, to: T, arrive: () => void): void {
    const streams = this.#from(from);
    const stream = streams.get(to);
    if (stream === undefined) return;
    if (this.#random.chance(this.weather.loss)) {
      this.#referee.count('lostMessages');
      return;
    }
    const delay = this.#random.between(1, this.weather.maxDelay);
    stream.lastArrival = Math.max(stream.lastArrival, this.#clock.now + delay);
    this.#clock.at(stream.lastArrival, () => {
      if (streams.get(to) === stream) arrive();
    });
  }

  #from(node: T): Map<T, Stream> {
    const streams = this.#streams.get(node) ?? new Map<T, Stream>();
    this.#streams.set(node, streams);
    return streams;
  }
}

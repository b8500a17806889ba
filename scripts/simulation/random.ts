import { blake2_512 } from '../../primitives/hash.ts';
import * as scale from '../../primitives/scale/index.ts';

/** The one source of chance in a run: a hash chain from its seed. */
export class Random {
  #block: Uint8Array;
  #used: number;

  constructor(seed: number) {
    this.#block = scale.u32.encode(seed);
    this.#used = this.#block.length;
  }

  /** From 0 up to 1. */
  readonly next = (): number => {
    if (this.#used === this.#block.length) {
      this.#block = blake2_512(this.#block);
      this.#used = 0;
    }
    return (256 * (this.#block[this.#used++] ?? 0) + (this.#block[this.#used++] ?? 0)) / 65_536;
  };

  /** Both ends included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return probability > 0 && this.next() < probability;
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.between(0, items.length - 1)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const keyed = items.map((item) => ({ item, key: this.next() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }
}

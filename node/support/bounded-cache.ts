/**
 * A cache in two generations. When the young one reaches half the capacity the old one is dropped whole,
 * and a hit in the old one moves to the young. That is near to least-recently-used with no list to
 * keep in order.
 */
export class BoundedCache<K, V> {
  readonly #generationCapacity: number;
  readonly #weigh: (value: V, key: K) => number;
  #young = new Map<K, V>();
  #old = new Map<K, V>();
  #youngWeight = 0;

  constructor(capacity: number, weigh: (value: V, key: K) => number = () => 1) {
    this.#generationCapacity = capacity / 2;
    this.#weigh = weigh;
  }

  get(key: K): V | undefined {
    const young = this.#young.get(key);
    if (young !== undefined) return young;
    const old = this.#old.get(key);
    if (old !== undefined) this.set(key, old);
    return old;
  }

  set(key: K, value: V): void {
    if (this.#youngWeight >= this.#generationCapacity) {
      this.#old = this.#young;
      this.#young = new Map();
      this.#youngWeight = 0;
    }
    this.#unweigh(key);
    this.#young.set(key, value);
    this.#youngWeight += this.#weigh(value, key);
  }

  /** Sets a key only if it is cached. */
  replace(key: K, value: V): void {
    if (this.#young.has(key) || this.#old.has(key)) this.set(key, value);
  }

  delete(key: K): void {
    this.#unweigh(key);
    this.#young.delete(key);
    this.#old.delete(key);
  }

  clear(): void {
    this.#young = new Map();
    this.#old = new Map();
    this.#youngWeight = 0;
  }

  #unweigh(key: K): void {
    const value = this.#young.get(key);
    if (value !== undefined) this.#youngWeight -= this.#weigh(value, key);
  }
}

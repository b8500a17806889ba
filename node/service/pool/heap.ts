/** A binary heap that gives first the item that `before` ranks first. */
export class Heap<T> {
  readonly #items: T[] = [];
  readonly #before: (a: T, b: T) => boolean;
  readonly #placed: ((item: T, index: number) => void) | undefined;

  /** `placed` hears each new index of an item, for an owner that will call `removeAt`. */
  constructor(before: (a: T, b: T) => boolean, placed?: (item: T, index: number) => void) {
    this.#before = before;
    this.#placed = placed;
  }

  push(item: T): void {
    this.#put(item, this.#rise(item, this.#items.length));
  }

  pop(): T | undefined {
    return this.removeAt(0);
  }

  removeAt(index: number): T | undefined {
    const removed = this.#items[index];
    const last = this.#items.pop();
    if (last !== undefined && index < this.#items.length) {
      this.#put(last, this.#sink(last, this.#rise(last, index)));
    }
    return removed;
  }

  /** Moves a hole up to where `item` belongs, and gives its index. */
  #rise(item: T, from: number): number {
    let hole = from;
    while (hole > 0) {
      const above = (hole - 1) >> 1;
      const parent = this.#items[above];
      if (parent === undefined || !this.#before(item, parent)) break;
      this.#put(parent, hole);
      hole = above;
    }
    return hole;
  }

  #sink(item: T, from: number): number {
    let hole = from;
    for (;;) {
      const left = this.#items[2 * hole + 1];
      const right = this.#items[2 * hole + 2];
      if (left === undefined) return hole;
      const takeRight = right !== undefined && this.#before(right, left);
      const child = takeRight ? right : left;
      if (!this.#before(child, item)) return hole;
      this.#put(child, hole);
      hole = 2 * hole + (takeRight ? 2 : 1);
    }
  }

  #put(item: T, index: number): void {
    this.#items[index] = item;
    this.#placed?.(item, index);
  }
}

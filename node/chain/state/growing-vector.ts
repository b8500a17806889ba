import { compactU32, Reader, ScaleError } from '../../../primitives/scale/index.ts';

const MAX_COUNT = 2 ** 32 - 1;
const NO_ITEMS = new Uint8Array(0);

/**
 * An encoded SCALE vector that takes an item in constant time. Versions share a buffer, each owning its
 * first `length` bytes. Only the newest may be extended; after a rollback an older one is the newest.
 */
export class GrowingVector {
  readonly #buffer: Uint8Array;
  readonly #length: number;
  readonly #count: number;

  private constructor(buffer: Uint8Array, length: number, count: number) {
    this.#buffer = buffer;
    this.#length = length;
    this.#count = count;
  }

  /** As in Substrate, a value that does not start with a count is dropped. */
  static from(encoded: Uint8Array | undefined): GrowingVector {
    if (encoded) {
      try {
        const reader = new Reader(encoded);
        const count = reader.compactU32();
        // The buffer is full, so the first item that has any bytes moves them to a new one.
        const items = encoded.subarray(reader.offset);
        return new GrowingVector(items, items.length, count);
      } catch (error) {
        if (!(error instanceof ScaleError)) throw error;
      }
    }
    return new GrowingVector(NO_ITEMS, 0, 0);
  }

  with(item: Uint8Array): GrowingVector {
    if (this.#count === MAX_COUNT) return GrowingVector.from(undefined).with(item);
    const length = this.#length + item.length;
    let buffer = this.#buffer;
    if (length > buffer.length) {
      buffer = new Uint8Array(length * 2);
      buffer.set(this.#buffer);
    }
    buffer.set(item, this.#length);
    return new GrowingVector(buffer, length, this.#count + 1);
  }

  encoded(): Uint8Array {
    const count = compactU32.encode(this.#count);
    const encoded = new Uint8Array(count.length + this.#length);
    encoded.set(count);
    encoded.set(this.#buffer.subarray(0, this.#length), count.length);
    return encoded;
  }
}

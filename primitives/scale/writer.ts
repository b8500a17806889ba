import { copyBytes } from '../bytes.ts';

/** Up to this many bytes, a loop is quicker than making a view to copy from. */
const LONGEST_LOOP = 64;

const word = new DataView(new ArrayBuffer(8));

/** A growing buffer. It trusts its numbers: the codecs check ranges. */
export class Writer {
  #buffer: Uint8Array;
  length = 0;

  constructor(capacity = 256) {
    this.#buffer = new Uint8Array(capacity);
  }

  get capacity(): number {
    return this.#buffer.length;
  }

  #reserve(count: number): Uint8Array {
    if (this.length + count > this.#buffer.length) {
      const grown = new Uint8Array(Math.max(this.#buffer.length * 2, this.length + count));
      grown.set(this.#buffer);
      this.#buffer = grown;
    }
    return this.#buffer;
  }

  u8(value: number): void {
    this.#reserve(1)[this.length++] = value;
  }

  u16(value: number): void {
    const buffer = this.#reserve(2);
    buffer[this.length++] = value;
    buffer[this.length++] = value >>> 8;
  }

  u32(value: number): void {
    const buffer = this.#reserve(4);
    buffer[this.length++] = value;
    buffer[this.length++] = value >>> 8;
    buffer[this.length++] = value >>> 16;
    buffer[this.length++] = value >>> 24;
  }

  /** Writes the low 64 bits. */
  u64(value: bigint): void {
    word.setBigUint64(0, value, true);
    this.u32(word.getUint32(0, true));
    this.u32(word.getUint32(4, true));
  }

  bytes(bytes: Uint8Array): void {
    this.#reserve(bytes.length).set(bytes, this.length);
    this.length += bytes.length;
  }

  compactU32(value: number): void {
    if (value < 0x40) this.u8(value << 2);
    else if (value < 0x4000) this.u16((value << 2) | 1);
    else if (value < 0x4000_0000) this.u32((value << 2) | 2);
    else {
      this.u8(3);
      this.u32(value);
    }
  }

  compactBig(value: bigint): void {
    if (value <= 0xffff_ffffn) {
      this.compactU32(Number(value));
      return;
    }
    const start = this.length;
    this.u8(0);
    for (let rest = value; rest > 0n; rest >>= 64n) this.u64(rest);
    while (this.#buffer[this.length - 1] === 0) this.length--;
    this.#buffer[start] = ((this.length - start - 5) << 2) | 3;
  }

  /** Fills `target` with the last bytes that were written. */
  copyEnd(target: Uint8Array): void {
    const buffer = this.#buffer;
    const start = this.length - target.length;
    if (target.length > LONGEST_LOOP) target.set(buffer.subarray(start, this.length));
    else for (let i = 0; i < target.length; i++) target[i] = buffer[start + i] ?? 0;
  }

  /** A copy of what was written. */
  finish(): Uint8Array {
    return copyBytes(this.#buffer, 0, this.length);
  }
}

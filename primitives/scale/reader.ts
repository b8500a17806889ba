import { copyBytes } from '../bytes.ts';
import { ScaleError } from './error.ts';

const word = new DataView(new ArrayBuffer(8));

export class Reader {
  readonly input: Uint8Array;
  offset = 0;
  /** How deep recursive types are nested at this point of the input. */
  depth = 0;

  constructor(input: Uint8Array) {
    this.input = input;
  }

  get remaining(): number {
    return this.input.length - this.offset;
  }

  u8(): number {
    const byte = this.input[this.offset];
    if (byte === undefined) throw new ScaleError(`The input ends early, after ${this.input.length} bytes`);
    this.offset++;
    return byte;
  }

  u16(): number {
    return this.u8() | (this.u8() << 8);
  }

  u32(): number {
    return (this.u8() | (this.u8() << 8) | (this.u8() << 16) | (this.u8() << 24)) >>> 0;
  }

  u64(): bigint {
    const low = this.u32();
    const high = this.u32();
    if (high === 0 && low === 0) return 0n;
    word.setUint32(0, low, true);
    word.setUint32(4, high, true);
    return word.getBigUint64(0, true);
  }

  /** A copy of the next `length` bytes. */
  bytes(length: number): Uint8Array {
    if (length > this.remaining) {
      throw new ScaleError(`The input ends early: ${length} bytes are needed and ${this.remaining} remain`);
    }
    this.offset += length;
    return copyBytes(this.input, this.offset - length, this.offset);
  }

  compactU32(): number {
    const first = this.u8();
    switch (first & 3) {
      case 0:
        return first >>> 2;
      case 1:
        return shortest((first | (this.u8() << 8)) >>> 2, 0x40);
      case 2:
        return shortest((first | (this.u8() << 8) | (this.u16() << 16)) >>> 2, 0x4000);
      default:
        if (first !== 3) throw new ScaleError('A compact number does not fit 32 bits');
        return shortest(this.u32(), 0x4000_0000);
    }
  }

  compactBig(maxBytes: number): bigint {
    const first = this.input[this.offset] ?? 0;
    if ((first & 3) !== 3 || first === 3) return BigInt(this.compactU32());
    const length = (this.u8() >>> 2) + 4;
    if (length > maxBytes) throw new ScaleError(`A compact number does not fit ${maxBytes * 8} bits`);
    let value = BigInt(this.u32());
    let top = 0;
    for (let i = 4; i < length; i++) {
      top = this.u8();
      value |= BigInt(top) << BigInt(8 * i);
    }
    shortest(top, 1);
    return value;
  }

  expectEnd(): void {
    if (this.remaining > 0) throw new ScaleError(`${this.remaining} bytes are left over after the value`);
  }
}

function shortest(value: number, least: number): number {
  if (value < least) throw new ScaleError('A compact number is not in its shortest form');
  return value;
}

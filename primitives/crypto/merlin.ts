// Merlin transcripts, which Schnorrkel uses wherever another scheme would hash.
//
// A transcript is a STROBE sponge over Keccak-f[1600]. Labelled messages are absorbed into it, and bytes that
// depend on all of them are squeezed out. Each operation is framed by where the one before it began, so no two
// sequences of operations give the sponge the same input.
import { keccakP } from '@noble/hashes/sha3.js';
import { swap32IfBE } from '@noble/hashes/utils.js';
import { utf8Encode } from '../bytes.ts';
import { u32 } from '../scale/index.ts';

/** How many of the state's 200 bytes take input and give output. */
const RATE = 166;
/** STROBE's flags for framing, for a message, and for output. */
const [META, DATA, OUTPUT] = [0x12, 0x02, 0x07];

export class Transcript {
  readonly #words = new Uint32Array(50);
  readonly #bytes = new Uint8Array(this.#words.buffer);
  #position = 0;
  #operationStart = 0;

  constructor(protocol: string) {
    this.#bytes.set([1, RATE + 2, 1, 0, 1, 96, ...utf8Encode('STROBEv1.0.2')]);
    this.#permute();
    this.#begin(META);
    this.#absorb(utf8Encode('Merlin v1.0'));
    this.add('dom-sep', utf8Encode(protocol));
  }

  add(label: string, message: Uint8Array): this {
    this.#frame(label, message.length);
    this.#begin(DATA);
    this.#absorb(message);
    return this;
  }

  take(label: string, length: number): Uint8Array {
    this.#frame(label, length);
    this.#begin(OUTPUT);
    if (this.#position > 0) this.#endBlock();
    return Uint8Array.from({ length }, () => {
      const byte = this.#bytes[this.#position] ?? 0;
      // Absorbing the byte itself leaves a zero in its place.
      this.#absorb([byte]);
      return byte;
    });
  }

  #frame(label: string, length: number): void {
    this.#begin(META);
    this.#absorb(utf8Encode(label));
    this.#absorb(u32.encode(length));
  }

  #begin(flags: number): void {
    const previous = this.#operationStart;
    this.#operationStart = this.#position + 1;
    this.#absorb([previous, flags]);
  }

  #absorb(bytes: Iterable<number>): void {
    for (const byte of bytes) {
      this.#xor(this.#position++, byte);
      if (this.#position === RATE) this.#endBlock();
    }
  }

  #endBlock(): void {
    this.#xor(this.#position, this.#operationStart);
    this.#xor(this.#position + 1, 0x04);
    this.#xor(RATE + 1, 0x80);
    this.#permute();
    this.#position = 0;
    this.#operationStart = 0;
  }

  #xor(at: number, byte: number): void {
    this.#bytes[at] = (this.#bytes[at] ?? 0) ^ byte;
  }

  #permute(): void {
    keccakP(swap32IfBE(this.#words));
    swap32IfBE(this.#words);
  }
}

// Framing on a substream: each message follows its length as an unsigned LEB128 varint.

import { joinBytes } from '../../../primitives/bytes.ts';
import { PeerError } from './errors.ts';

const MAX_LENGTH_BYTES = 5;

export function varint(value: number): Uint8Array {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes.push((rest % 0x80) | 0x80);
  bytes.push(rest);
  return Uint8Array.from(bytes);
}

export function encodeFrames(messages: readonly Uint8Array[]): Uint8Array {
  return joinBytes(messages.flatMap((message) => [varint(message.length), message]));
}

/** Memory follows the bytes that have arrived, never the length that a peer claims. */
export class FrameDecoder {
  #limit: number;
  readonly #laterLimit: number;
  #length = 0;
  #lengthBytes = 0;
  #body: Uint8Array | undefined;
  #filled = 0;

  /** The first frame has a limit of its own, because it is a handshake on a notification substream. */
  constructor(firstLimit: number, laterLimit = firstLimit) {
    this.#limit = firstLimit;
    this.#laterLimit = laterLimit;
  }

  /** Yields each message that `chunk` completes, in a buffer of its own. */
  *push(chunk: Uint8Array): Generator<Uint8Array> {
    let at = 0;
    while (at < chunk.length) {
      if (!this.#body && !this.#readLength(chunk[at++] ?? 0)) continue;
      const part = chunk.subarray(at, at + this.#length - this.#filled);
      const body = this.#append(part);
      at += part.length;
      if (this.#filled < this.#length) return;
      this.#body = undefined;
      this.#length = this.#lengthBytes = this.#filled = 0;
      this.#limit = this.#laterLimit;
      yield body;
    }
  }

  #readLength(byte: number): boolean {
    this.#length += (byte & 0x7f) * 0x80 ** this.#lengthBytes++;
    if (this.#length > this.#limit) {
      throw new PeerError('BadMessage', `a message is over the limit of ${this.#limit} bytes`);
    }
    if (byte < 0x80) return true;
    if (this.#lengthBytes === MAX_LENGTH_BYTES) throw new PeerError('BadMessage', 'a length does not end');
    return false;
  }

  #append(part: Uint8Array): Uint8Array {
    const needed = this.#filled + part.length;
    if (!this.#body || this.#body.length < needed) {
      const grown = new Uint8Array(Math.min(this.#length, 2 * needed));
      if (this.#body) grown.set(this.#body);
      this.#body = grown;
    }
    this.#body.set(part, this.#filled);
    this.#filled = needed;
    return this.#body;
  }
}

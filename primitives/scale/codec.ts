import { Reader } from './reader.ts';
import type { TypeInfo } from './type-info.ts';
import { Writer } from './writer.ts';

/** The one definition of a type: its bytes, its static type and its description. */
export interface Codec<T> {
  readonly type: TypeInfo;
  write(writer: Writer, value: T): void;
  read(reader: Reader): T;
  encode(value: T): Uint8Array;
  /** Throws a `ScaleError` unless all of `bytes` is the canonical encoding of one value. */
  decode(bytes: Uint8Array): T;
}

export type Infer<C> = C extends Codec<infer T> ? T : never;

export interface CodecParts<T> {
  /** Asked for only when metadata is built, so it may name codecs that do not exist yet. */
  type(): TypeInfo;
  write(writer: Writer, value: T): void;
  read(reader: Reader): T;
}

const LARGEST_SPARE_WRITER = 64 * 1024;

// Allocating a buffer costs more than most encodings, so one is passed from each to the next.
let spareWriter: Writer | undefined;

class PartsCodec<T> implements Codec<T> {
  readonly write: (writer: Writer, value: T) => void;
  readonly read: (reader: Reader) => T;
  readonly #describe: () => TypeInfo;
  #type: TypeInfo | undefined;

  constructor(parts: CodecParts<T>) {
    this.write = parts.write;
    this.read = parts.read;
    this.#describe = parts.type;
  }

  get type(): TypeInfo {
    this.#type ??= this.#describe();
    return this.#type;
  }

  encode(value: T): Uint8Array {
    const writer = spareWriter ?? new Writer();
    spareWriter = undefined;
    writer.length = 0;
    this.write(writer, value);
    if (writer.capacity <= LARGEST_SPARE_WRITER) spareWriter = writer;
    return writer.finish();
  }

  decode(bytes: Uint8Array): T {
    const reader = new Reader(bytes);
    const value = this.read(reader);
    reader.expectEnd();
    return value;
  }
}

export function custom<T>(parts: CodecParts<T>): Codec<T> {
  return new PartsCodec(parts);
}

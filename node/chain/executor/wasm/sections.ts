// Reads and writes the outer structure of a Wasm binary: a header, and then sections of an id and a length.
import { joinBytes, utf8Encode } from '../../../../primitives/bytes.ts';
import { Trap } from './engine.ts';

const HEADER_BYTES = 8;

export const SECTION = { custom: 0, type: 1, import: 2, memory: 5, global: 6, export: 7, start: 8 } as const;

export interface Section {
  readonly id: number;
  readonly body: Uint8Array;
}

export class WasmReader {
  offset = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get atEnd(): boolean {
    return this.offset === this.#bytes.length;
  }

  take(length: number): Uint8Array {
    if (this.offset + length > this.#bytes.length) throw new Trap('its Wasm is cut short');
    this.offset += length;
    return this.#bytes.subarray(this.offset - length, this.offset);
  }

  rest(): Uint8Array {
    return this.take(this.#bytes.length - this.offset);
  }

  byte(): number {
    return this.take(1)[0] ?? 0;
  }

  /** LEB128: seven bits a byte, the lowest first. */
  number(): number {
    let value = 0;
    for (let scale = 1; scale <= 2 ** 63; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Trap('its Wasm holds a number that is too long');
  }

  name(): string {
    return new TextDecoder().decode(this.take(this.number()));
  }

  list<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let left = this.number(); left > 0; left--) items.push(readItem());
    return items;
  }
}

export function encodeNumber(value: number): Uint8Array {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 128; rest >>>= 7) bytes.push((rest & 127) | 128);
  return Uint8Array.of(...bytes, rest);
}

export function encodeName(name: string): Uint8Array {
  const bytes = utf8Encode(name);
  return joinBytes([encodeNumber(bytes.length), bytes]);
}

export function readSections(wasm: Uint8Array): Section[] {
  const reader = new WasmReader(wasm);
  reader.take(HEADER_BYTES);
  const sections: Section[] = [];
  while (!reader.atEnd) sections.push({ id: reader.byte(), body: reader.take(reader.number()) });
  return sections;
}

/** The module `wasm` with these sections in place of its own. */
export function withSections(wasm: Uint8Array, sections: readonly Section[]): Uint8Array {
  const parts = sections.flatMap(({ id, body }) => [Uint8Array.of(id), encodeNumber(body.length), body]);
  return joinBytes([wasm.subarray(0, HEADER_BYTES), ...parts]);
}

/** Adds encoded items to the list that a section holds, and the section itself if there is none. */
export function withItems(sections: readonly Section[], id: number, items: readonly Uint8Array[]): Section[] {
  const old = sections.find((section) => section.id === id);
  const reader = new WasmReader(old?.body ?? Uint8Array.of(0));
  const added = {
    id,
    body: joinBytes([encodeNumber(reader.number() + items.length), reader.rest(), ...items]),
  };
  if (old) return sections.with(sections.indexOf(old), added);
  const later = sections.findIndex((section) => section.id > id);
  return sections.toSpliced(later < 0 ? sections.length : later, 0, added);
}

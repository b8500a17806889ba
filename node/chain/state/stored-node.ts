// A trie node as the database holds it, read in place.
//
//   record = encoding ++ the ids of the children named by hash ++ [tail]
//
// Records are found by id, not by hash. Ids count up, so a block's nodes are written side by side, and
// no two states own the same record by accident: pruning needs no reference counts. A child that is
// inline in the encoding has no record. A node with a hashed value has a tail: the value itself, or the
// id of a record of its own if it is long. A node whose value is the root of a child trie has that root's
// id as its tail.
import { copyBytes } from '../../../primitives/bytes.ts';
import { HASH_LENGTH, type NodeValue, nibbleAt, nodeKind, startNode } from '../../../primitives/trie/node.ts';
import { hexOf, packedNibble } from './key-text.ts';

export const ID_BYTES = 6;
/** The id of a node that lies inside its parent. */
export const NO_ID = 0;
/** V8 keeps an array up to this size on its heap, and making a view of it costs far more than a copy. */
const HEAP_ARRAY_BYTES = 64;

export function readId(bytes: Uint8Array, offset: number): number {
  let id = 0;
  for (let i = 0; i < ID_BYTES; i++) id = id * 256 + (bytes[offset + i] ?? 0);
  return id;
}

export function writeId(bytes: Uint8Array, offset: number, id: number): void {
  const high = Math.floor(id / 2 ** 32);
  bytes[offset] = high >> 8;
  bytes[offset + 1] = high;
  for (let i = 0; i < 4; i++) bytes[offset + 2 + i] = id >>> (24 - 8 * i);
}

/** What a parent holds of a child: its id, and its Merkle value as a span of some bytes. */
export class ChildLink {
  readonly id: number;
  readonly length: number;
  readonly #bytes: Uint8Array;
  readonly #start: number;

  constructor(id: number, bytes: Uint8Array, start = 0, length = bytes.length) {
    this.id = id;
    this.length = length;
    this.#bytes = bytes;
    this.#start = start;
  }

  merkleValue(): Uint8Array {
    return copyBytes(this.#bytes, this.#start, this.#start + this.length);
  }

  /** As SCALE bytes. Gives the offset after them. */
  writeTo(target: Uint8Array, offset: number): number {
    const bytes = this.#bytes;
    let at = offset;
    target[at++] = this.length << 2;
    for (let from = this.#start, end = from + this.length; from < end; from++)
      target[at++] = bytes[from] ?? 0;
    return at;
  }
}

export function encodeRecord(
  partial: readonly number[],
  value: NodeValue | undefined,
  links: readonly (ChildLink | undefined)[],
  tail: Uint8Array,
): Uint8Array {
  let bitmap = 0;
  let childBytes = 0;
  let idBytes = 0;
  for (let nibble = 0; nibble < links.length; nibble++) {
    const link = links[nibble];
    if (!link) continue;
    bitmap |= 1 << nibble;
    childBytes += 1 + link.length;
    if (link.id !== NO_ID) idBytes += ID_BYTES;
  }
  const record = startNode(partial, value, bitmap, childBytes + idBytes + tail.length);
  let idAt = record.length - tail.length - idBytes;
  let at = idAt - childBytes;
  for (const link of links) {
    if (!link) continue;
    at = link.writeTo(record, at);
    if (link.id === NO_ID) continue;
    writeId(record, idAt, link.id);
    idAt += ID_BYTES;
  }
  if (tail.length > 0) record.set(tail, idAt);
  return record;
}

export class StoredNode {
  readonly id: number;
  readonly record: Uint8Array;
  readonly partialLength: number;
  readonly bitmap: number;
  readonly valueKind: 'none' | 'inline' | 'hashed';
  readonly encodedLength: number;
  /** In nibbles. */
  readonly #partialStart: number;
  readonly #valueStart: number;
  readonly #childrenStart: number;
  readonly #tailStart: number;

  /** The record is trusted: it was made here, or has passed its checksum. */
  constructor(id: number, record: Uint8Array) {
    const first = record[0] ?? 0;
    const kind = nodeKind(first);
    const lengthMask = kind?.lengthMask ?? 255;
    let at = 1;
    let nibbles = first & lengthMask;
    for (let more = nibbles === lengthMask ? 255 : 0; more === 255; nibbles += more) more = record[at++] ?? 0;
    this.id = id;
    this.record = record;
    this.partialLength = nibbles;
    this.#partialStart = at * 2 + (nibbles & 1);
    at += (nibbles + 1) >> 1;
    this.bitmap = kind?.isBranch ? (record[at++] ?? 0) | ((record[at++] ?? 0) << 8) : 0;
    this.valueKind = kind?.value ?? 'none';
    let valueLength = this.valueKind === 'hashed' ? HASH_LENGTH : 0;
    if (this.valueKind === 'inline') {
      // A compact length, which takes more than one byte only in state version 0.
      const width = 1 << ((record[at] ?? 0) & 3);
      let word = 0;
      for (let i = 0; i < width; i++) word |= (record[at++] ?? 0) << (8 * i);
      valueLength = word >>> 2;
    }
    this.#valueStart = at;
    at += valueLength;
    this.#childrenStart = at;
    let ids = 0;
    for (let rest = this.bitmap; rest !== 0; rest &= rest - 1) {
      const length = (record[at] ?? 0) >> 2;
      if (length === HASH_LENGTH) ids++;
      at += 1 + length;
    }
    this.encodedLength = at;
    this.#tailStart = at + ids * ID_BYTES;
  }

  encoding(): Uint8Array {
    return this.#span(0, this.encodedLength);
  }

  partial(): number[] {
    const nibbles: number[] = [];
    for (let i = 0; i < this.partialLength; i++) nibbles.push(nibbleAt(this.record, this.#partialStart + i));
    return nibbles;
  }

  partialHex(): string {
    if (this.partialLength === 0) return '';
    const start = this.#partialStart;
    return hexOf(this.record, start >> 1, (start + this.partialLength) >> 1).slice(start & 1);
  }

  /** How many nibbles of the partial key the packed key repeats from nibble `depth` on. */
  sharedNibbles(key: string, depth: number): number {
    const most = Math.min(this.partialLength, key.length * 2 - depth);
    let shared = 0;
    while (
      shared < most &&
      nibbleAt(this.record, this.#partialStart + shared) === packedNibble(key, depth + shared)
    ) {
      shared++;
    }
    return shared;
  }

  /** What the encoding holds: the value or its hash. */
  valueField(): Uint8Array {
    const start = this.#valueStart;
    const end = this.#childrenStart;
    return end - start > HEAP_ARRAY_BYTES
      ? this.record.subarray(start, end)
      : copyBytes(this.record, start, end);
  }

  get hasTail(): boolean {
    return this.#tailStart < this.record.length;
  }

  tail(): Uint8Array {
    return this.#span(this.#tailStart, this.record.length);
  }

  hasChild(nibble: number): boolean {
    return (this.bitmap & (1 << nibble)) !== 0;
  }

  /** The id of a child that exists, or its encoding if it is inline. */
  child(nibble: number): number | Uint8Array {
    let at = this.#childrenStart;
    let idAt = this.encodedLength;
    for (let before = this.bitmap & ((1 << nibble) - 1); ; before &= before - 1) {
      const length = (this.record[at++] ?? 0) >> 2;
      if (before === 0)
        return length === HASH_LENGTH ? readId(this.record, idAt) : copyBytes(this.record, at, at + length);
      if (length === HASH_LENGTH) idAt += ID_BYTES;
      at += length;
    }
  }

  /** By nibble, for a branch; empty for a leaf. */
  links(): (ChildLink | undefined)[] {
    const links: (ChildLink | undefined)[] = [];
    let at = this.#childrenStart;
    let idAt = this.encodedLength;
    for (let nibble = 0; this.bitmap !== 0 && nibble < 16; nibble++) {
      if (!this.hasChild(nibble)) {
        links.push(undefined);
        continue;
      }
      const length = (this.record[at++] ?? 0) >> 2;
      const id = length === HASH_LENGTH ? readId(this.record, idAt) : NO_ID;
      links.push(new ChildLink(id, this.record, at, length));
      if (id !== NO_ID) idAt += ID_BYTES;
      at += length;
    }
    return links;
  }

  #span(start: number, end: number): Uint8Array {
    return this.record.length > HEAP_ARRAY_BYTES
      ? this.record.subarray(start, end)
      : copyBytes(this.record, start, end);
  }
}

// Nodes of Substrate's base-16 Merkle trie.
//
//   leaf   = header ++ partial key ++ value
//   branch = header ++ partial key ++ child bitmap ++ [value] ++ children
//
// The header gives the kind of node and the partial key's length in nibbles. A child is named by its
// hash, or by its whole encoding when that is shorter than a hash. State version 1 does the same for
// values, hashing those longer than a hash. The decoder reads both versions.

import { copyBytes } from '../bytes.ts';

export const HASH_LENGTH = 32;

export type HashFunction = (data: Uint8Array) => Uint8Array;
export type StateVersion = 0 | 1;

export interface NodeValue {
  /** Whether `bytes` is the value's hash rather than the value. */
  readonly hashed: boolean;
  readonly bytes: Uint8Array;
}

export interface TrieNode {
  /** One nibble an item. */
  readonly partial: Uint8Array | readonly number[];
  readonly value: NodeValue | undefined;
  /** Merkle values by nibble. A leaf has none. */
  readonly children: readonly (Uint8Array | undefined)[];
}

export class TrieError extends Error {
  readonly code: 'InvalidNode' | 'IncompleteProof';

  constructor(code: TrieError['code'], message: string) {
    super(message);
    this.code = code;
  }
}

export interface NodeKind {
  readonly tag: number;
  /** The header bits that hold the partial key's length. */
  readonly lengthMask: number;
  readonly isBranch: boolean;
  readonly value: 'none' | 'inline' | 'hashed';
}

const LEAF: NodeKind = { tag: 0x40, lengthMask: 63, isBranch: false, value: 'inline' };
const BARE_BRANCH: NodeKind = { tag: 0x80, lengthMask: 63, isBranch: true, value: 'none' };
const BRANCH: NodeKind = { tag: 0xc0, lengthMask: 63, isBranch: true, value: 'inline' };
const HASHED_LEAF: NodeKind = { tag: 0x20, lengthMask: 31, isBranch: false, value: 'hashed' };
const HASHED_BRANCH: NodeKind = { tag: 0x10, lengthMask: 15, isBranch: true, value: 'hashed' };

/** The kind of node that starts with this byte, if any does. */
export function nodeKind(firstByte: number): NodeKind | undefined {
  if (firstByte >= 0xc0) return BRANCH;
  if (firstByte >= 0x80) return BARE_BRANCH;
  if (firstByte >= 0x40) return LEAF;
  if (firstByte >= 0x20) return HASHED_LEAF;
  return firstByte >= 0x10 ? HASHED_BRANCH : undefined;
}

export function nibbleAt(key: Uint8Array, index: number): number {
  const byte = key[index >> 1] ?? 0;
  return index & 1 ? byte & 15 : byte >> 4;
}

export function nibblesOf(key: Uint8Array, start = 0, end = key.length * 2): Uint8Array {
  const nibbles = new Uint8Array(end - start);
  for (let i = start; i < end; i++) nibbles[i - start] = nibbleAt(key, i);
  return nibbles;
}

/** The first nibble from `start` on at which two keys differ or one ends. */
export function divergence(a: Uint8Array, b: Uint8Array, start: number): number {
  const end = Math.min(a.length, b.length) * 2;
  let at = start;
  while (at < end && nibbleAt(a, at) === nibbleAt(b, at)) at++;
  return at;
}

export function nodeValue(value: Uint8Array, hash: HashFunction, version: StateVersion): NodeValue {
  return version === 1 && value.length > HASH_LENGTH
    ? { hashed: true, bytes: hash(value) }
    : { hashed: false, bytes: value };
}

/** What a parent holds of a child with this encoding. */
export function merkleValue(encoded: Uint8Array, hash: HashFunction): Uint8Array {
  return encoded.length < HASH_LENGTH ? encoded : hash(encoded);
}

/** The bytes that `Compact(n)` takes, for `n` below 2^30. */
export function compactWidth(n: number): number {
  return n < 1 << 6 ? 1 : n < 1 << 14 ? 2 : 4;
}

/** Writes `Compact(n)` for `n` below 2^30, and gives the offset after it. */
export function writeCompact(target: Uint8Array, offset: number, n: number): number {
  const width = compactWidth(n);
  const word = n * 4 + (width >> 1);
  for (let i = 0; i < width; i++) target[offset + i] = word >>> (8 * i);
  return offset + width;
}

/** A node's encoding up to its children, and then `rest` zero bytes for the caller to fill. */
export function startNode(
  partial: TrieNode['partial'],
  value: NodeValue | undefined,
  bitmap: number,
  rest: number,
): Uint8Array {
  if (value === undefined && bitmap === 0) return new Uint8Array(1 + rest);
  const leafKind = value?.hashed ? HASHED_LEAF : LEAF;
  const branchKind = value === undefined ? BARE_BRANCH : value.hashed ? HASHED_BRANCH : BRANCH;
  const { tag, lengthMask, isBranch } = bitmap === 0 ? leafKind : branchKind;
  let excess = partial.length - lengthMask;
  let size = (excess < 0 ? 1 : 2 + Math.floor(excess / 255)) + ((partial.length + 1) >> 1);
  if (isBranch) size += 2;
  if (value) size += value.bytes.length + (value.hashed ? 0 : compactWidth(value.bytes.length));

  const out = new Uint8Array(size + rest);
  let at = 0;
  out[at++] = tag | Math.min(partial.length, lengthMask);
  for (; excess >= 0; excess -= 255) out[at++] = Math.min(excess, 255);
  const odd = partial.length & 1;
  if (odd) out[at++] = partial[0] ?? 0;
  for (let i = odd; i < partial.length; i += 2) out[at++] = ((partial[i] ?? 0) << 4) | (partial[i + 1] ?? 0);
  if (isBranch) {
    out[at++] = bitmap;
    out[at++] = bitmap >> 8;
  }
  if (value) out.set(value.bytes, value.hashed ? at : writeCompact(out, at, value.bytes.length));
  return out;
}

export function encodeNode({ partial, value, children }: TrieNode): Uint8Array {
  let bitmap = 0;
  let rest = 0;
  for (let i = 0; i < children.length; i++) {
    const child = children[i];
    if (child === undefined) continue;
    bitmap |= 1 << i;
    rest += 1 + child.length;
  }
  const out = startNode(partial, value, bitmap, rest);
  let at = out.length - rest;
  for (const child of children) {
    if (child === undefined) continue;
    out[at++] = child.length << 2;
    out.set(child, at);
    at += child.length;
  }
  return out;
}

function invalid(reason: string): TrieError {
  return new TrieError('InvalidNode', `Invalid trie node: ${reason}`);
}

/** Accepts only what `encodeNode` gives for a node of a well-formed trie. */
export function decodeNode(encoded: Uint8Array): TrieNode {
  let at = 0;
  const skip = (count: number): number => {
    if (count > encoded.length - at) throw invalid('it ends early');
    at += count;
    return at - count;
  };
  const byte = (): number => encoded[skip(1)] ?? 0;
  const take = (count: number): Uint8Array => copyBytes(encoded, skip(count), at);
  const length = (): number => {
    let word = byte();
    const width = 1 << (word & 3);
    if (width > 4) throw invalid('a length is out of range');
    for (let i = 1; i < width; i++) word |= byte() << (8 * i);
    if (compactWidth(word >>> 2) !== width) throw invalid('a length is not in its shortest form');
    return word >>> 2;
  };

  const first = byte();
  if (first === 0 && encoded.length === 1) {
    return { partial: new Uint8Array(0), value: undefined, children: [] };
  }
  const kind = nodeKind(first);
  if (!kind) throw invalid('its header is unknown');
  let nibbles = first & kind.lengthMask;
  for (let more = nibbles === kind.lengthMask ? 255 : 0; more === 255; nibbles += more) more = byte();
  const packed = take((nibbles + 1) >> 1);
  if (nibbles & 1 && nibbleAt(packed, 0) !== 0) throw invalid('its padding is not zero');

  const bitmap = kind.isBranch ? byte() | (byte() << 8) : 0;
  if (kind.isBranch && bitmap === 0) throw invalid('a branch has no children');
  const hashed = kind.value === 'hashed';
  const value = kind.value === 'none' ? undefined : { hashed, bytes: take(hashed ? HASH_LENGTH : length()) };
  const children: (Uint8Array | undefined)[] = [];
  for (let i = 0; kind.isBranch && i < 16; i++) {
    const child = bitmap & (1 << i) ? take(length()) : undefined;
    if (child && child.length > HASH_LENGTH) throw invalid('a child is longer than a hash');
    children.push(child);
  }
  if (at !== encoded.length) throw invalid('bytes are left over');
  return { partial: nibblesOf(packed, nibbles & 1), value, children };
}

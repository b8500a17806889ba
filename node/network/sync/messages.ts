// The messages of block-announces/1 (SCALE) and sync/2 (protobuf). Decoders blame the peer for bad bytes.
import { digestCountAhead } from '../../../consensus/digest-count.ts';
import { EngineId, Hash, Header } from '../../../primitives/block/index.ts';
import { bytesEqual, concatBytes, copyBytes } from '../../../primitives/bytes.ts';
import { GRANDPA_ENGINE } from '../../../primitives/consensus/index.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { orderedTrieRoot } from '../../../primitives/trie/index.ts';
import type { Justification } from '../../chain/blocks/types.ts';
import { fromPeer, PeerError } from '../p2p/errors.ts';
import {
  MAX_BLOCKS_PER_RESPONSE,
  MAX_DIGEST_ITEMS,
  MAX_EXTRINSICS_PER_RESPONSE,
  MAX_HEADER_BYTES,
} from '../p2p/limits.ts';
import { bytesOf, decodeFields, encodeFields, type Field, numberOf } from '../p2p/protobuf.ts';
import type { DownloadedBlock } from './importer.ts';

export const PART = { header: 0x0100_0000, body: 0x0200_0000, justification: 0x1000_0000 } as const;
export const WHOLE_BLOCK = PART.header | PART.body | PART.justification;

const MAX_JUSTIFICATIONS = 8;
const Justifications = scale.boundedVec(
  scale.struct({ engine: EngineId, data: scale.bytes }),
  MAX_JUSTIFICATIONS,
);

export type SyncBlock = DownloadedBlock<Header>;

export interface BlockId {
  readonly hash: Hash;
  readonly number: number;
}

export interface Announcement extends BlockId {
  readonly parentHash: Hash;
  readonly isBest: boolean;
}

export interface BlockRequest {
  /** A sum of `PART`s. */
  readonly parts: number;
  readonly from: Hash | number;
  /** Towards parents; otherwise towards children on the best chain. */
  readonly descending: boolean;
  readonly count: number;
  readonly multipleJustifications: boolean;
}

export interface BlockData {
  readonly hash: Hash;
  readonly encodedHeader: Uint8Array | undefined;
  readonly body: readonly Uint8Array[];
  readonly justifications: readonly Justification[];
}

function readHeader(reader: scale.Reader): Header {
  const start = reader.offset;
  if (digestCountAhead(reader) > MAX_DIGEST_ITEMS)
    throw new Error(`it has over ${MAX_DIGEST_ITEMS} digest items`);
  const header = Header.read(reader);
  if (reader.offset - start > MAX_HEADER_BYTES) throw new Error(`it has over ${MAX_HEADER_BYTES} bytes`);
  return header;
}

export function encodeAnnouncement(encodedHeader: Uint8Array, isBest: boolean): Uint8Array {
  return concatBytes(encodedHeader, Uint8Array.of(isBest ? 1 : 0, 0));
}

/** Old nodes leave out the last fields; a block is then their best. */
export function decodeAnnouncement(message: Uint8Array): Announcement & { readonly header: Header } {
  return fromPeer('an announcement', () => {
    const reader = new scale.Reader(message);
    const header = readHeader(reader);
    const hash = blake2_256(message.subarray(0, reader.offset));
    const isBest = reader.remaining === 0 || scale.bool.read(reader);
    if (reader.remaining > 0) scale.bytes.read(reader);
    reader.expectEnd();
    return { hash, number: header.number, parentHash: header.parentHash, isBest, header };
  });
}

/** Whole blocks: down from a hash, or up from a number. */
export function blockRequest(from: Hash | number, count: number): BlockRequest {
  return {
    parts: WHOLE_BLOCK,
    from,
    count,
    descending: typeof from !== 'number',
    multipleJustifications: true,
  };
}

export function encodeRequest(request: BlockRequest): Uint8Array {
  const { from } = request;
  return encodeFields([
    [1, request.parts],
    typeof from === 'number' ? [3, scale.u32.encode(from)] : [2, from],
    [5, Number(request.descending)],
    [6, request.count],
    [7, Number(request.multipleJustifications)],
  ]);
}

export function decodeRequest(message: Uint8Array): BlockRequest {
  return fromPeer('a block request', () => {
    let from: Hash | number | undefined;
    const numbers = new Map([1, 5, 6, 7].map((number) => [number, 0]));
    for (const field of decodeFields(message)) {
      if (field[0] === 2) from = Hash.decode(bytesOf(field));
      else if (field[0] === 3) from = scale.u32.decode(bytesOf(field));
      else if (numbers.has(field[0])) numbers.set(field[0], numberOf(field));
    }
    const [parts = 0, direction = 0, count = 0, multiple = 0] = numbers.values();
    if (from === undefined) throw new Error('it names no block');
    if (direction > 1) throw new Error(`there is no direction ${direction}`);
    return {
      parts: parts & WHOLE_BLOCK,
      from,
      descending: direction === 1,
      count: Math.min(count || MAX_BLOCKS_PER_RESPONSE, MAX_BLOCKS_PER_RESPONSE),
      multipleJustifications: multiple !== 0,
    };
  });
}

function grandpaJustification(justifications: readonly Justification[]): Uint8Array | undefined {
  return justifications.find(({ engine }) => engine === GRANDPA_ENGINE)?.data;
}

function blockFields({ hash, encodedHeader, body, justifications }: BlockData, multiple: boolean): Field[] {
  const fields: Field[] = [[1, hash]];
  if (encodedHeader) fields.push([2, encodedHeader]);
  for (const extrinsic of body) fields.push([3, extrinsic]);
  const bare = grandpaJustification(justifications);
  if (multiple && justifications.length > 0) fields.push([8, Justifications.encode([...justifications])]);
  else if (bare) fields.push([6, bare]);
  return fields;
}

export function encodeResponse(blocks: readonly BlockData[], multipleJustifications: boolean): Uint8Array {
  return encodeFields(blocks.map((block) => [1, encodeFields(blockFields(block, multipleJustifications))]));
}

function decodeBlock(message: Uint8Array, extrinsicsLeft: number): BlockData {
  let hash: Hash | undefined;
  let encodedHeader: Uint8Array | undefined;
  let justifications: Justification[] = [];
  const body: Uint8Array[] = [];
  for (const field of decodeFields(message)) {
    const [number] = field;
    if (number === 1) hash = Hash.decode(bytesOf(field));
    else if (number === 2) encodedHeader = bytesOf(field);
    else if (number === 3 && body.push(copyBytes(bytesOf(field))) > extrinsicsLeft) {
      throw new Error(`it has over ${MAX_EXTRINSICS_PER_RESPONSE} extrinsics`);
    } else if (number === 6 && bytesOf(field).length > 0) {
      justifications = [{ engine: GRANDPA_ENGINE, data: copyBytes(bytesOf(field)) }];
    } else if (number === 8 && bytesOf(field).length > 0)
      justifications = Justifications.decode(bytesOf(field));
  }
  if (!hash) throw new Error('a block has no hash');
  return { hash, encodedHeader, body, justifications };
}

export function decodeResponse(message: Uint8Array): BlockData[] {
  return fromPeer('a block response', () => {
    const blocks: BlockData[] = [];
    let extrinsicsLeft = MAX_EXTRINSICS_PER_RESPONSE;
    for (const field of decodeFields(message)) {
      if (field[0] !== 1) continue;
      if (blocks.length === MAX_BLOCKS_PER_RESPONSE) throw new Error(`it has over ${blocks.length} blocks`);
      const block = decodeBlock(bytesOf(field), extrinsicsLeft);
      extrinsicsLeft -= block.body.length;
      blocks.push(block);
    }
    return blocks;
  });
}

function ensure(condition: boolean, otherwise: string): asserts condition {
  if (!condition) throw new PeerError('BadResponse', otherwise);
}

function hasOwnLength(extrinsic: Uint8Array): boolean {
  const reader = new scale.Reader(extrinsic);
  return fromPeer('an extrinsic', () => reader.compactU32()) === reader.remaining;
}

function wholeBlock({ hash, encodedHeader, body, justifications }: BlockData): SyncBlock {
  ensure(encodedHeader !== undefined, 'it sent a block without a header');
  ensure(bytesEqual(blake2_256(encodedHeader), hash), 'it sent a header that does not match its hash');
  const header = fromPeer('a header', () => {
    const reader = new scale.Reader(encodedHeader);
    const read = readHeader(reader);
    reader.expectEnd();
    return read;
  });
  ensure(body.every(hasOwnLength), 'it sent an extrinsic with a wrong length');
  // Which form a chain uses is its runtime's choice, and either binds the header to the body.
  const isRoot = (version: 0 | 1) =>
    bytesEqual(orderedTrieRoot(body, blake2_256, version), header.extrinsicsRoot);
  ensure(isRoot(0) || isRoot(1), `it sent a wrong body for block #${header.number}`);
  return { hash, header, extrinsics: body, justification: grandpaJustification(justifications) };
}

/** The answer to a request for whole blocks, parents first, once it is shown to be what was asked for. */
export function checkedBlocks(
  { from, descending, count }: BlockRequest,
  data: readonly BlockData[],
): SyncBlock[] {
  ensure(data.length <= count, 'it sent more blocks than were asked for');
  const blocks = data.map(wholeBlock);
  const [first] = blocks;
  const startsRight =
    !first || (typeof from === 'number' ? first.header.number === from : bytesEqual(first.hash, from));
  ensure(startsRight, 'it sent a block that was not asked for');
  if (descending) blocks.reverse();
  blocks.forEach(({ header }, index) => {
    const parent = blocks[index - 1];
    const linked =
      !parent || (bytesEqual(header.parentHash, parent.hash) && header.number === parent.header.number + 1);
    ensure(linked, 'it sent blocks that do not form a chain');
  });
  return blocks;
}

/** The answer to a request for justifications alone. The importer checks each against its block. */
export function checkedJustifications({ from, count }: BlockRequest, data: readonly BlockData[]) {
  const [first] = data;
  ensure(data.length <= count, 'it sent more blocks than were asked for');
  ensure(
    !first || typeof from === 'number' || bytesEqual(first.hash, from),
    'it sent a block that was not asked for',
  );
  return data.flatMap(({ hash, justifications }) => {
    const justification = grandpaJustification(justifications);
    return justification ? [{ hash, justification }] : [];
  });
}

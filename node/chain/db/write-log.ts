// Checks LevelDB's write-ahead log before LevelDB sees it.
//
// On opening, LevelDB drops log records that fail their checksum, goes on with the later ones and deletes
// the log, all in silence: `classic-level` has no way to turn on its strict mode. That would lose blocks that
// were reported final, and the evidence with them.
//
// A log is a row of 32 KiB blocks. A record is a masked CRC-32C (4 bytes), a length (2) and a type (1),
// then its data, and never crosses a block's end. A crash may cut the last record short, or leave zeros
// from some point to the end of the file. Neither is damage: that write was never confirmed.

const BLOCK_BYTES = 32_768;
const HEADER_BYTES = 7;
const CASTAGNOLI = 0x82f63b78;
const MASK_DELTA = 0xa282ead8;
/** The unit in which a disk keeps or loses a write. */
const SECTOR_BYTES = 512;
/** The types of the records that start an entry, and of those that end one. Type 1 is a whole entry. */
const ENTRY_STARTS = [1, 2];
const ENTRY_ENDS = [1, 4];
/** A batch starts with the sequence number of its first operation (8 bytes) and their count (4). */
const BATCH_HEADER_BYTES = 12;
const PUT_TAG = 1;
const LOG_NUMBER_TAG = 2;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI : crc >>> 1;
  return crc;
});

function crcStep(crc: number, byte: number): number {
  return (CRC_TABLE[(crc ^ byte) & 255] ?? 0) ^ (crc >>> 8);
}

function masked(runningCrc: number): number {
  const crc = ~runningCrc;
  return (((crc >>> 15) | (crc << 17)) + MASK_DELTA) >>> 0;
}

function checksum(log: Buffer, start: number, end: number): number {
  let crc = -1;
  for (let at = start; at < end; at++) crc = crcStep(crc, log[at] ?? 0);
  return masked(crc);
}

/** Whether a record that claims to run past the end of the file is whole, with a wrong length. */
function endsSooner(log: Buffer, record: number): boolean {
  let crc = -1;
  for (let at = record + HEADER_BYTES - 1; at < log.length; at++) {
    crc = crcStep(crc, log[at] ?? 0);
    if (masked(crc) === log.readUInt32LE(record)) return true;
  }
  return false;
}

function zeroFrom(log: Buffer, start: number): boolean {
  return start < log.length && log.subarray(start).every((byte) => byte === 0);
}

/** The places of the records whose headers are whole. The last may end past the file's end. */
function* records(log: Buffer): Generator<{ at: number; end: number; blockEnd: number }> {
  for (let at = 0; at + HEADER_BYTES <= log.length; ) {
    const blockEnd = at - (at % BLOCK_BYTES) + BLOCK_BYTES;
    const end = at + HEADER_BYTES + log.readUInt16LE(at + 4);
    yield { at, end, blockEnd };
    at = blockEnd - end < HEADER_BYTES ? blockEnd : end;
  }
}

/** The offset of the first record that is neither sound nor an unfinished last write. */
export function firstDamage(log: Buffer): number | undefined {
  for (const { at, end, blockEnd } of records(log)) {
    if (end > blockEnd) return at;
    if (end > log.length) return endsSooner(log, at) ? at : undefined;
    if (checksum(log, at + HEADER_BYTES - 1, end) !== log.readUInt32LE(at)) {
      const lastSector = end - 1 - ((end - 1) % SECTOR_BYTES);
      return zeroFrom(log, Math.max(at, lastSector)) ? undefined : at;
    }
  }
  return undefined;
}

function readVarint(bytes: Buffer): { value: number; length: number } | undefined {
  const length = bytes.findIndex((byte) => byte < 128) + 1;
  if (length === 0) return undefined;
  return { value: bytes.subarray(0, length).reduceRight((sum, byte) => sum * 128 + (byte & 127), 0), length };
}

/**
 * The number of the oldest log that a sound manifest still needs, or 0. A manifest has the form of a log,
 * and each edit in it starts with that number, as a tag and a varint.
 */
export function neededLog(manifest: Buffer): number {
  let needed = 0;
  for (const { at, end } of records(manifest)) {
    const data = at + HEADER_BYTES;
    const startsEdit = ENTRY_STARTS.includes(manifest[data - 1] ?? 0) && manifest[data] === LOG_NUMBER_TAG;
    if (!startsEdit || end > manifest.length) continue;
    needed = readVarint(manifest.subarray(data + 1, end))?.value ?? needed;
  }
  return needed;
}

/** LevelDB numbers all operations in a row, across batches and logs. */
export interface Batch {
  readonly first: bigint;
  readonly next: bigint;
  readonly parts: readonly Buffer[];
}

/** The whole batches of a log in which `firstDamage` finds nothing. */
export function batchesOf(log: Buffer): Batch[] {
  const batches: Batch[] = [];
  let parts: Buffer[] = [];
  for (const { at, end } of records(log)) {
    const data = at + HEADER_BYTES;
    // Only a last write that ends in zeros can be unsound.
    const isSound = () => log[end - 1] !== 0 || checksum(log, data - 1, end) === log.readUInt32LE(at);
    if (end > log.length || !isSound()) break;
    parts.push(log.subarray(data, end));
    if (!ENTRY_ENDS.includes(log[data - 1] ?? 0)) continue;
    const header = Buffer.concat(parts, BATCH_HEADER_BYTES);
    const first = header.readBigUInt64LE(0);
    batches.push({ first, next: first + BigInt(header.readUInt32LE(8)), parts });
    parts = [];
  }
  return batches;
}

/** An operation is a tag, a key and, for a put, a value. Key and value each follow their length. */
export function keysOf({ parts }: Batch): string[] {
  const keys: string[] = [];
  let rest = Buffer.concat(parts).subarray(BATCH_HEADER_BYTES);
  const take = () => {
    const { value = 0, length = rest.length } = readVarint(rest) ?? {};
    const bytes = rest.subarray(length, length + value);
    rest = rest.subarray(length + value);
    return bytes;
  };
  while (rest.length > 0) {
    const [tag] = rest;
    rest = rest.subarray(1);
    keys.push(take().toString('latin1'));
    if (tag === PUT_TAG) take();
  }
  return keys;
}

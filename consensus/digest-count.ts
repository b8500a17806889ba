import type { Reader } from '../primitives/scale/index.ts';

/**
 * The number of digest items of the header that a reader is about to read. An item can be one byte long and
 * costs far more in memory, so whoever reads a peer's header bounds this first.
 */
export function digestCountAhead(reader: Reader): number {
  const start = reader.offset;
  reader.bytes(32);
  reader.compactU32();
  reader.bytes(64);
  const count = reader.compactU32();
  reader.offset = start;
  return count;
}

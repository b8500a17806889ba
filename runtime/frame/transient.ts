// Bytes that are only handed to the host, which copies them at once. Allocating an array of more than 64
// bytes costs as much as a storage access, so these are lent from one array of each length.
import { type Codec, Writer } from '../../primitives/scale/index.ts';

const LONGEST_LENT = 512;
const LARGEST_SPARE_WRITER = 64 * 1024;

const lent = new Map<number, Uint8Array>();
let spareWriter: Writer | undefined;

/** The encoding of `value`, less its first `skip` bytes. It is good only until the next use of this. */
export function transient<T>(codec: Pick<Codec<T>, 'write'>, value: T, skip = 0): Uint8Array {
  const writer = spareWriter ?? new Writer(LONGEST_LENT);
  spareWriter = undefined;
  writer.length = 0;
  codec.write(writer, value);
  if (writer.capacity <= LARGEST_SPARE_WRITER) spareWriter = writer;

  const length = writer.length - skip;
  let bytes = lent.get(length);
  if (bytes === undefined) {
    bytes = new Uint8Array(length);
    if (length <= LONGEST_LENT) lent.set(length, bytes);
  }
  writer.copyEnd(bytes);
  return bytes;
}

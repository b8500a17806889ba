// Storage keys as text, through Node's native coders. `packed` has a character a byte, as `bytesKey`
// gives; `hex` has a character a nibble, and names a place in the trie. Both sort as the bytes do.

const SCRATCH_BYTES = 16_384;
const scratch = Buffer.allocUnsafeSlow(SCRATCH_BYTES);

function holding(bytes: Uint8Array, length: number): Buffer {
  if (length > SCRATCH_BYTES) return Buffer.from(new Uint8Array(bytes).buffer);
  scratch.set(bytes);
  return scratch;
}

/** Reads no property of `bytes` if `length` is given. */
export function packedOf(bytes: Uint8Array, length = bytes.length): string {
  return holding(bytes, length).toString('latin1', 0, length);
}

export function hexOf(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return holding(bytes, bytes.length).toString('hex', start, end);
}

export function packedToHex(packed: string): string {
  return Buffer.from(packed, 'latin1').toString('hex');
}

export function hexToPacked(hex: string): string {
  return Buffer.from(hex, 'hex').toString('latin1');
}

export function hexToBytes(hex: string): Uint8Array {
  return new Uint8Array(Buffer.from(hex, 'hex'));
}

export function packedNibble(packed: string, index: number): number {
  const byte = packed.charCodeAt(index >> 1);
  return index & 1 ? byte & 15 : byte >> 4;
}

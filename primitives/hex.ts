export type Hex = `0x${string}`;

const HEX_BYTES = /^0x[0-9a-fA-F]*$/;
const BYTE_TO_HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

// Node's coder is far quicker on long input; a compartment has no Buffer.
const NativeBuffer = typeof Buffer === 'undefined' ? undefined : Buffer;

export function isHex(text: unknown): text is Hex {
  return typeof text === 'string' && text.length % 2 === 0 && HEX_BYTES.test(text);
}

export function toHex(bytes: Uint8Array): Hex {
  if (NativeBuffer) return `0x${NativeBuffer.from(bytes).toString('hex')}`;
  let digits = '';
  for (const byte of bytes) digits += BYTE_TO_HEX[byte];
  return `0x${digits}`;
}

function digitValue(charCode: number): number {
  return charCode <= 57 ? charCode - 48 : (charCode | 32) - 87;
}

/** Takes `0x` and an even number of hex digits, and throws on anything else. */
export function fromHex(text: string): Uint8Array {
  if (!isHex(text)) throw new Error('Expected 0x followed by an even number of hex digits');
  const bytes = new Uint8Array(text.length / 2 - 1);
  if (NativeBuffer && bytes.length > 64) {
    NativeBuffer.from(bytes.buffer).write(text.slice(2), 'hex');
    return bytes;
  }
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = (digitValue(text.charCodeAt(2 * i + 2)) << 4) | digitValue(text.charCodeAt(2 * i + 3));
  }
  return bytes;
}

/** `0x1234…abcd`, for logs. */
export function shortHex(bytes: Uint8Array): string {
  const hex = toHex(bytes);
  return hex.length <= 12 ? hex : `${hex.slice(0, 6)}…${hex.slice(-4)}`;
}

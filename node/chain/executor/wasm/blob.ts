// What Substrate keeps under `:code`: a Wasm module, plain or packed.
import { startsWith } from '../../../../primitives/bytes.ts';
import { Trap } from './engine.ts';
import { unpackZstd } from './zstd.ts';

export const MAX_WASM_BYTES = 50 << 20;

const WASM_MAGIC = Uint8Array.of(0x00, 0x61, 0x73, 0x6d);
/** One zstd frame follows it. */
const PACKED_MAGIC = Uint8Array.of(0x52, 0xbc, 0x53, 0x76, 0x46, 0xdb, 0x8e, 0x05);

export function isWasm(code: Uint8Array): boolean {
  return startsWith(code, WASM_MAGIC) || startsWith(code, PACKED_MAGIC);
}

export function unpackBlob(code: Uint8Array): Uint8Array {
  const tooLarge = () => new Trap(`it has more than ${MAX_WASM_BYTES >> 20} MiB of Wasm`);
  if (code.length > MAX_WASM_BYTES) throw tooLarge();
  if (!startsWith(code, PACKED_MAGIC)) return code;
  const unpacked = unpackZstd(code.subarray(PACKED_MAGIC.length), MAX_WASM_BYTES);
  if (unpacked === 'too large') throw tooLarge();
  if (unpacked === 'damaged') throw new Trap('its packed Wasm is cut short or damaged');
  if (!startsWith(unpacked, WASM_MAGIC)) throw new Trap('what it unpacks to is not Wasm');
  return unpacked;
}

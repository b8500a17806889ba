// SS58 addresses: base58 of a network prefix, a public key and a two-byte checksum.
//
// Pure, so that the runtime can read addresses in a genesis config: the caller supplies the hash.
import { base58 } from '@scure/base';
import { concatBytes } from '../bytes.ts';

export type Blake2_512 = (data: Uint8Array) => Uint8Array;
export type Ss58ErrorCode = 'BadBase58' | 'BadLength' | 'BadPrefix' | 'BadChecksum';

export class Ss58Error extends Error {
  readonly code: Ss58ErrorCode;

  constructor(code: Ss58ErrorCode, message: string) {
    super(message);
    this.name = 'Ss58Error';
    this.code = code;
  }
}

export const GENERIC_SS58_PREFIX = 42;
export const MAX_SS58_PREFIX = 16383;
const MAX_ADDRESS_LENGTH = 52;
const CHECKSUM_DOMAIN = Uint8Array.from('SS58PRE', (letter) => letter.charCodeAt(0));

function checksum(payload: Uint8Array, hash: Blake2_512): Uint8Array {
  return hash(concatBytes(CHECKSUM_DOMAIN, payload)).subarray(0, 2);
}

function checkKeyLength(length: number): void {
  if (length !== 32 && length !== 33) throw new Ss58Error('BadLength', 'an address holds 32 or 33 key bytes');
}

export function ss58Encode(publicKey: Uint8Array, prefix: number, hash: Blake2_512): string {
  if (!Number.isInteger(prefix) || prefix < 0 || prefix > MAX_SS58_PREFIX) {
    throw new Ss58Error('BadPrefix', `an SS58 prefix is a whole number up to ${MAX_SS58_PREFIX}`);
  }
  checkKeyLength(publicKey.length);
  const head =
    prefix < 64
      ? Uint8Array.of(prefix)
      : Uint8Array.of(0x40 | ((prefix & 0xfc) >> 2), (prefix >> 8) | ((prefix & 3) << 6));
  const payload = concatBytes(head, publicKey);
  return base58.encode(concatBytes(payload, checksum(payload, hash)));
}

function fromBase58(address: string): Uint8Array {
  if (address.length > MAX_ADDRESS_LENGTH) throw new Ss58Error('BadLength', 'too long for an SS58 address');
  try {
    return base58.decode(address);
  } catch {
    throw new Ss58Error('BadBase58', 'an SS58 address has only base58 characters');
  }
}

/** The key has 33 bytes if it is an ecdsa key: a caller that wants an account checks for 32. */
export function ss58Decode(address: string, hash: Blake2_512): { publicKey: Uint8Array; prefix: number } {
  const bytes = fromBase58(address);
  const [first = 0, second = 0] = bytes;
  const headLength = first < 64 ? 1 : 2;
  checkKeyLength(bytes.length - headLength - 2);
  if (first >= 128) throw new Ss58Error('BadPrefix', 'the address starts with a reserved SS58 prefix');
  const [high, low] = checksum(bytes.subarray(0, -2), hash);
  if (high !== bytes.at(-2) || low !== bytes.at(-1)) {
    throw new Ss58Error('BadChecksum', 'the checksum of the SS58 address is wrong');
  }
  const prefix = first < 64 ? first : ((first & 0x3f) << 2) | (second >> 6) | ((second & 0x3f) << 8);
  return { publicKey: bytes.slice(headLength, -2), prefix };
}

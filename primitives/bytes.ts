// Byte helpers in plain JavaScript, so that the confined runtime can use them too.

/** V8 keeps arrays up to this size on its heap, where a loop beats making a view to copy from. */
const SMALL_ARRAY = 64;
const CHARS_PER_CALL = 4096;

export function bytesEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Bytewise order, a prefix before its extensions. */
export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const difference = (a[i] ?? 0) - (b[i] ?? 0);
    if (difference !== 0) return difference;
  }
  return a.length - b.length;
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  if (bytes.length < prefix.length) return false;
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix[i]) return false;
  return true;
}

export function concatBytes(...parts: readonly Uint8Array[]): Uint8Array {
  return joinBytes(parts);
}

/** As `concatBytes`, for lists too long to spread into arguments. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  let length = 0;
  for (const part of parts) length += part.length;
  const joined = new Uint8Array(length);
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** A plain `Uint8Array` over a buffer of its own. `slice` would give a view when handed a `Buffer`. */
export function copyBytes(bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array {
  const copy = new Uint8Array(end - start);
  if (copy.length === bytes.length) copy.set(bytes);
  else if (copy.length > SMALL_ARRAY) copy.set(bytes.subarray(start, end));
  else for (let i = 0; i < copy.length; i++) copy[i] = bytes[start + i] ?? 0;
  return copy;
}

/** One character a byte: a `Map` key that compares and sorts as the bytes do. */
export function bytesKey(bytes: Uint8Array): string {
  if (bytes.length <= CHARS_PER_CALL) return Reflect.apply(String.fromCharCode, undefined, bytes);
  let key = '';
  for (let at = 0; at < bytes.length; at += CHARS_PER_CALL) {
    key += bytesKey(bytes.subarray(at, at + CHARS_PER_CALL));
  }
  return key;
}

/** The inverse of `bytesKey`; also the bytes of ASCII text. */
export function keyBytes(key: string): Uint8Array {
  const bytes = new Uint8Array(key.length);
  for (let i = 0; i < key.length; i++) bytes[i] = key.charCodeAt(i);
  return bytes;
}

const NOT_ASCII = /[\u0080-\uffff]/;
const LONE_SURROGATE = /\p{Surrogate}/gu;

// The URI functions are the one UTF-8 coder that a compartment has, and they are strict.
export function utf8Encode(text: string): Uint8Array {
  if (!NOT_ASCII.test(text)) return keyBytes(text);
  const escaped = encodeURIComponent(text.replace(LONE_SURROGATE, '\ufffd'));
  return keyBytes(
    escaped.replace(/%(..)/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
  );
}

/** Throws on bytes that are not UTF-8. */
export function utf8Decode(bytes: Uint8Array): string {
  const raw = bytesKey(bytes);
  if (!NOT_ASCII.test(raw)) return raw;
  try {
    return decodeURIComponent(
      raw.replace(/[%\u0080-\u00ff]/g, (char) => `%${char.charCodeAt(0).toString(16)}`),
    );
  } catch (error) {
    if (error instanceof URIError) throw new Error('The bytes are not valid UTF-8');
    throw error;
  }
}

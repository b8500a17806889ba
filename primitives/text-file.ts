/**
 * The text of a file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order
 * mark. Line ends become `\n`. Throws where the bytes are none of these.
 */
export function decodeTextFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let encoding = 'utf-8';
  // With no mark, the zero half of a leading ASCII character gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) encoding = 'utf-16le';
  else if ((first === 0xfe && second === 0xff) || (first === 0 && second !== undefined))
    encoding = 'utf-16be';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new Error('the file is neither UTF-8 nor UTF-16 text; save it as UTF-8');
  }
}

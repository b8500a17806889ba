// How `loam key` is given a secret.
import readline from 'node:readline';
import { MAX_KEY_FILE_BYTES } from '../../../node/service/keystore/files.ts';
import { decodeTextFile } from '../../../primitives/text-file.ts';

/** A secret from a pipe, or typed unseen at a terminal. */
export async function readStandardInput(prompt: string): Promise<string> {
  if (process.stdin.isTTY) {
    // With no output stream, readline echoes nothing.
    const lines = readline.createInterface({ input: process.stdin, terminal: true });
    process.stderr.write(prompt);
    const { value = '' } = await lines[Symbol.asyncIterator]().next();
    lines.close();
    process.stderr.write('\n');
    return String(value).trim();
  }
  return decodeTextFile(await readPipedBytes()).trim();
}

export async function readPipedBytes(): Promise<Uint8Array> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_KEY_FILE_BYTES)
      throw new Error(`Standard input is over ${MAX_KEY_FILE_BYTES} bytes long`);
  }
  return bytes;
}

/** A keystore's own file has its secret in quotes. */
export function unquoted(text: string): string {
  try {
    return /^".*"$/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

import fs from 'node:fs';
import path from 'node:path';
import { decodeTextFile } from '../../../primitives/text-file.ts';

export const MAX_KEY_FILE_BYTES = 64 * 1024;

/** The text of a small file that holds a secret, however an editor saved it. */
export function readSecretText(file: string): string {
  if (fs.statSync(file).size > MAX_KEY_FILE_BYTES)
    throw new Error(`it is over ${MAX_KEY_FILE_BYTES} bytes long`);
  return decodeTextFile(fs.readFileSync(file)).trim();
}

export function readKeyFile(file: string): string {
  const text = readSecretText(file);
  try {
    const suri: unknown = JSON.parse(text);
    if (typeof suri === 'string') return suri;
  } catch {
    // The parser's own message would quote the secret.
  }
  throw new Error('it must hold a secret URI in double quotes');
}

/** The file appears whole or not at all, and is on disk before its public key is given to anyone. */
export function writeKeyFile(file: string, suri: string): void {
  const directory = path.dirname(file);
  fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
  const draft = `${file}.${process.pid}.tmp`;
  try {
    fs.writeFileSync(draft, JSON.stringify(suri), { mode: 0o600, flush: true });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
  if (process.platform === 'win32') return;
  const handle = fs.openSync(directory, 'r');
  try {
    fs.fsyncSync(handle);
  } finally {
    fs.closeSync(handle);
  }
}

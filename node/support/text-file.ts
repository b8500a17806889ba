import fs from 'node:fs';
import { decodeTextFile } from '../../primitives/text-file.ts';

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** The one way that files written by people are read: specs, keys, passwords. */
export function readTextFile(file: string): string {
  try {
    return decodeTextFile(fs.readFileSync(file));
  } catch (error) {
    if (!(error instanceof Error)) throw error;
    const cause = ('code' in error && CAUSES[String(error.code)]) || error.message;
    throw new Error(`Cannot read ${JSON.stringify(file)}: ${cause}`, { cause: error });
  }
}

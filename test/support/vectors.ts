import fs from 'node:fs';
import path from 'node:path';

const folder = process.env.LOAM_VECTORS;

/** For `describe.skipIf(noVectors)`: other implementations' results are not part of the project. */
export const noVectors = !folder;

/** Call it inside a test, because the body of a skipped `describe` still runs. */
export function loadVectors(name) {
  return JSON.parse(fs.readFileSync(path.join(folder, `${name}.json`), 'utf8'));
}

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export { BareClient, RemoteError } from '../../scripts/bare-client.ts';
export { LOAM_COMMAND, LoamProcess, runLoam, startLoam } from '../../scripts/loam-process.ts';

/** A new folder, removed when the run ends. */
export function tempFolder() {
  return fs.mkdtempSync(path.join(os.tmpdir(), 'test-'));
}

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export { RpcClient } from '../../cli/tools/client/rpc-client.ts';
export { LOAM_COMMAND, LoamProcess, runLoam, startLoam } from '../../scripts/loam-process.ts';

/** The caps under which a limit must refuse: the node's environment, and the test's options. */
export const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=256' };
export const QUICKLY = { timeout: 30_000 };

/** A new folder, removed when the run ends. */
export function tempFolder() {
  return fs.mkdtempSync(path.join(os.tmpdir(), 'test-'));
}

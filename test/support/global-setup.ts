import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export default function setup() {
  const folder = process.env.LOAM_VECTORS;
  if (!folder) console.info('LOAM_VECTORS is not set: tests against outside vectors are skipped.');
  else if (!fs.existsSync(folder)) throw new Error(`LOAM_VECTORS names ${folder}, which does not exist`);
  execFileSync(process.execPath, ['scripts/prepare.mjs'], { stdio: 'inherit' });

  // One folder takes all that the tests and the nodes they kill leave behind.
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-tests-'));
  process.env.TMPDIR = scratch;
  process.env.XDG_DATA_HOME = scratch;
  // Not `rmSync`: the last worker is still stopping, and would be reported as stuck while this thread is blocked.
  return () => fs.promises.rm(scratch, { recursive: true, force: true });
}

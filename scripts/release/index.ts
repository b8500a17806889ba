// `npm run record`: adds what is new to the records that the compatibility tests check. It removes nothing.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { FORMAT_VERSION } from '../../node/chain/db/folder.ts';
import { PACKAGE_ROOT } from '../../node/support/assets.ts';
import { makeStoredFiles, pack } from './stored-files.ts';
import { currentSurface } from './surface.ts';

const records = path.join(PACKAGE_ROOT, 'test', 'compatibility', 'fixtures');

const list = path.join(records, 'surface.txt');
const recorded = fs.readFileSync(list, 'utf8').split('\n').filter(Boolean);
const all = [...new Set([...recorded, ...(await currentSurface())])].sort();
fs.writeFileSync(list, `${all.join('\n')}\n`);
console.log(`Added ${all.length - recorded.length} lines to ${list}`);

const archive = path.join(records, `format-${FORMAT_VERSION}.br`);
if (!fs.existsSync(archive)) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'loam-record-'));
  await makeStoredFiles(folder);
  fs.writeFileSync(archive, pack(folder));
  fs.rmSync(folder, { recursive: true });
  console.log(`Wrote ${archive}`);
}

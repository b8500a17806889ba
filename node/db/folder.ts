// What is checked before LevelDB may touch a folder, since opening one rewrites and deletes files.
import fs from 'node:fs';
import path from 'node:path';
import { DatabaseError, damaged } from './errors.ts';
import { firstDamage } from './write-log.ts';

/** Raise this with any change to a stored record, and keep reading the older ones. */
export const FORMAT_VERSION = 1;

const FORMAT_FILE = 'FORMAT';
const FORMAT_LINE = /^loam-db (\d{1,9})\s*$/;

function checkFormat(folder: string): void {
  const version = Number(FORMAT_LINE.exec(fs.readFileSync(path.join(folder, FORMAT_FILE), 'latin1'))?.[1]);
  if (!version) throw damaged(folder, `its ${FORMAT_FILE} file names no format`);
  if (version > FORMAT_VERSION) {
    throw new DatabaseError(
      'NewerFormat',
      `The database in ${folder} has format ${version}, and this release of Loam reads formats up to ${FORMAT_VERSION}. Upgrade Loam, or give another --base-path`,
    );
  }
}

function writeFormat(folder: string): void {
  const draft = path.join(folder, `${FORMAT_FILE}.${process.pid}`);
  try {
    fs.writeFileSync(draft, `loam-db ${FORMAT_VERSION}\n`, { flush: true });
    fs.renameSync(draft, path.join(folder, FORMAT_FILE));
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function checkLog(folder: string, name: string): void {
  let log: Buffer;
  try {
    log = fs.readFileSync(path.join(folder, name));
  } catch (error) {
    // A running node has retired this log; its lock is reported next.
    if (error instanceof Error && 'code' in error && error.code === 'ENOENT') return;
    throw error;
  }
  const offset = firstDamage(log);
  if (offset !== undefined) throw damaged(folder, `${name} fails its checksum at byte ${offset}`);
}

/** Makes the folder if need be, and throws unless it is empty or holds a database that is safe to open. */
export function prepareFolder(folder: string): void {
  fs.mkdirSync(folder, { recursive: true });
  fs.accessSync(folder, fs.constants.W_OK);
  const names = fs.readdirSync(folder);
  const logs = names.filter((name) => /^\d+\.log$/.test(name));
  const hasTables = names.some((name) => /^\d+\.(ldb|sst)$/.test(name));
  const hasData = hasTables || logs.length > 0;

  if (names.includes(FORMAT_FILE)) checkFormat(folder);
  else if (hasData) throw damaged(folder, `its ${FORMAT_FILE} file is missing`);
  else writeFormat(folder);

  // Without CURRENT, LevelDB would start afresh and delete every table as unused.
  if (hasData && !names.includes('CURRENT')) throw damaged(folder, 'its CURRENT file is missing');
  if (hasTables && logs.length === 0) throw damaged(folder, 'its .log file is missing');
  for (const name of logs) checkLog(folder, name);
}

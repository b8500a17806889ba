// What is checked before LevelDB may touch a folder, since opening one rewrites and deletes files.
import fs from 'node:fs';
import path from 'node:path';
import { DatabaseError, damaged } from './errors.ts';
import { firstDamage, neededLog } from './write-log.ts';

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

function readSoundLog(folder: string, name: string): Buffer {
  const log = fs.readFileSync(path.join(folder, name));
  const offset = firstDamage(log);
  if (offset !== undefined) throw damaged(folder, `${name} fails its checksum at byte ${offset}`);
  return log;
}

function checkFiles(folder: string): void {
  const names = fs.readdirSync(folder);
  const need = (name: string) => {
    if (!names.includes(name)) throw damaged(folder, `its ${name} file is missing`);
  };
  if (names.includes(FORMAT_FILE)) checkFormat(folder);
  if (!names.some((name) => /^\d+\.(log|ldb|sst)$/.test(name)) && !names.includes('CURRENT')) {
    if (!names.includes(FORMAT_FILE)) writeFormat(folder);
    return;
  }
  need(FORMAT_FILE);
  // Without CURRENT, LevelDB would start afresh and delete every table as unused.
  need('CURRENT');
  const manifest = /^(MANIFEST-\d+)\n$/.exec(fs.readFileSync(path.join(folder, 'CURRENT'), 'latin1'))?.[1];
  if (!manifest) throw damaged(folder, 'its CURRENT file names no manifest');
  need(manifest);
  // A manifest that lost its end names a log long gone, and LevelDB would delete the tables made since.
  const log = neededLog(readSoundLog(folder, manifest));
  if (log > 0) need(`${String(log).padStart(6, '0')}.log`);
  for (const name of names) if (/^\d+\.log$/.test(name)) readSoundLog(folder, name);
}

/** Throws unless the folder is empty, or holds a database that is safe to open. */
export function prepareFolder(folder: string): void {
  fs.accessSync(folder, fs.constants.W_OK);
  try {
    checkFiles(folder);
  } catch {
    // A running node may have replaced a file just now. Its lock is the thing to report.
    checkFiles(folder);
  }
}

// What is checked before LevelDB may touch a folder, since opening one rewrites and deletes files.
import fs from 'node:fs';
import path from 'node:path';
import { logger } from '../../support/log.ts';
import { DatabaseError, damaged, NEW_KEYS_ADVICE } from './errors.ts';
import { type Batch, batchesOf, firstDamage, keysOf, neededLog } from './write-log.ts';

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
      `The database in ${folder} has format ${version}, and this release of Loam reads formats up to ${FORMAT_VERSION}. Upgrade Loam, or give another --base-path. ${NEW_KEYS_ADVICE}`,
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

/** Oldest first. */
export function logsIn(names: readonly string[]): string[] {
  const numberOf = (name: string) => Number.parseInt(name, 10);
  return names.filter((name) => /^\d+\.log$/.test(name)).sort((a, b) => numberOf(a) - numberOf(b));
}

/**
 * Discards the logs that do not go on from where the one before them ends. A power cut can leave one batch
 * there, which was never confirmed. More than that means that the disk lost what it had been told to sync.
 */
function closeHole(folder: string, names: readonly string[], vitalPrefix: string): void {
  const contents = names.map((name) => readSoundLog(folder, name));
  if (contents.length < 2) return;
  const logs = contents.map(batchesOf);
  const follows = (earlier: Batch | undefined, later: Batch | undefined) =>
    later === undefined || earlier?.next === later.first;
  const hole = logs.findIndex(([first], index) => index > 0 && !follows(logs[index - 1]?.at(-1), first));
  if (hole < 0) return;
  const finding = `${names[hole - 1]} has lost its end, and ${names[hole]} goes on from there`;
  const lost = logs.slice(hole).flat();
  if (lost.length > 1 && lost.some((batch) => keysOf(batch).some((key) => key.startsWith(vitalPrefix))))
    throw damaged(folder, finding);
  for (const name of names.slice(hole).reverse()) fs.rmSync(path.join(folder, name));
  logger('db').warn(`In ${folder}, ${finding}, as after a power cut. Going back to the last whole write`);
}

function checkFiles(folder: string, vitalPrefix: string): void {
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
  // LevelDB never reads the older ones.
  const logs = logsIn(names).filter((name) => Number.parseInt(name, 10) >= log);
  closeHole(folder, logs, vitalPrefix);
}

/** Throws unless the folder is empty, or holds a database that is safe to open. */
export function prepareFolder(folder: string, vitalPrefix: string): void {
  fs.accessSync(folder, fs.constants.W_OK);
  try {
    checkFiles(folder, vitalPrefix);
  } catch {
    // A running node may have replaced a file just now. Its lock is the thing to report.
    checkFiles(folder, vitalPrefix);
  }
}

import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { ClassicLevel } from 'classic-level';
import { databaseFolder } from '../../../node/chain/blocks/open.ts';
import { explain, NEW_KEYS_ADVICE } from '../../../node/chain/db/errors.ts';
import { chainFolder, rawSpecFile } from '../../../node/service/genesis/folder.ts';
import { readSpec } from '../../../node/service/genesis/load-spec.ts';
import { printableLines } from '../../../node/support/log-line.ts';

async function confirmed(question: string): Promise<boolean> {
  process.stderr.write(`${printableLines(question)} [y/N] `);
  for await (const line of createInterface({ input: process.stdin })) return /^y(es)?$/i.test(line.trim());
  return false;
}

/** Only the lock matters: a damaged database is one that people want to purge. */
async function ensureUnused(database: string): Promise<void> {
  const store = new ClassicLevel(database, { createIfMissing: false });
  try {
    await store.open();
    await store.close();
  } catch (error) {
    const fault = explain(database, error);
    if (fault.code === 'InUse') throw fault;
  }
}

/** Removes a chain's blocks and state, and leaves its keys. */
export async function purgeChain(chain: string, basePath: string, ask: boolean): Promise<void> {
  const folder = chainFolder(basePath, await readSpec(chain));
  const database = databaseFolder(folder);
  const name = JSON.stringify(database);
  if (!fs.existsSync(database)) return console.log(`There is no chain in ${name}`);
  // The keystore may be anywhere, so an empty one here proves nothing. A dev chain holds no vote.
  if (chain !== 'dev')
    console.error(`This also removes the record of what the node has signed. ${NEW_KEYS_ADVICE}.`);
  if (ask && !(await confirmed(`Remove ${name}?`))) throw new Error('Nothing was removed');
  await ensureUnused(database);
  fs.rmSync(rawSpecFile(folder), { force: true });
  fs.rmSync(database, { recursive: true });
  console.log(`Removed ${name}`);
}

// The commands that work on a stopped node's database.
import fs from 'node:fs';
import { databaseFolder } from '../../../node/chain/blocks/open.ts';
import type { ChainChoice, StorageConfig } from '../../../node/service/config.ts';
import { chainFolder } from '../../../node/service/genesis/folder.ts';
import { readSpec } from '../../../node/service/genesis/load-spec.ts';
import { type OpenedChain, openChain } from '../../../node/service/genesis/open-chain.ts';

export { exportBlocks, exportState } from './export.ts';
export { importBlocks } from './import.ts';
export { chainInfo, checkBlock } from './inspect.ts';
export { revertBlocks } from './revert.ts';

/** Without this, a mistyped base path would get a new chain, and the command would seem to work. */
export async function requireStoredChain(
  choice: ChainChoice,
  { basePath = '' }: StorageConfig,
): Promise<void> {
  const folder = chainFolder(basePath, await readSpec(choice.chain));
  if (fs.statSync(databaseFolder(folder), { throwIfNoEntry: false })) return;
  throw new Error(
    `There is no chain in ${folder}. Give the node's own --base-path, and its --chain or --dev`,
  );
}

export async function withChain(
  choice: ChainChoice,
  storage: StorageConfig,
  work: (opened: OpenedChain) => Promise<void>,
): Promise<void> {
  const opened = await openChain(choice, storage);
  try {
    await work(opened);
  } catch (error) {
    await opened.abandon().catch(() => {});
    throw error;
  }
  await opened.close();
}

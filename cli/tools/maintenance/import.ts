import fs from 'node:fs';
import type { Chain } from '../../../node/chain/blocks/types.ts';
import { openImporter } from '../../../node/service/consensus.ts';
import { openFamily } from '../../../node/service/family/index.ts';
import type { OpenedChain } from '../../../node/service/genesis/open-chain.ts';
import { Header } from '../../../primitives/block/index.ts';
import { GRANDPA_ENGINE } from '../../../primitives/consensus/grandpa.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import { BlockFileError, decodeBlocks } from './block-file.ts';
import { counted, log, Progress } from './progress.ts';

const READ_BYTES = 1 << 20;

/** The two usual mistakes, which an importer would both call an unknown parent. */
function misfit(chain: Chain, header: Header, hash: Uint8Array): string | undefined {
  if (chain.has(hash) || chain.block(header.parentHash)) return undefined;
  if (header.number > 1) {
    return `Its parent ${toHex(header.parentHash)} is not in this chain, whose best block is #${chain.best.number}`;
  }
  const genesis = toHex(header.number === 0 ? hash : header.parentHash);
  return `It has the genesis ${genesis}, but this chain has ${toHex(chain.genesis.hash)}. Give the chain spec and flags that the exported chain began with`;
}

/** Checks each block as one from a peer. Blocks before a bad one stay, and known ones are passed over. */
export async function importBlocks(
  opened: OpenedChain,
  file: string | undefined,
  binary: boolean,
): Promise<void> {
  const { chain, devControls } = opened;
  const importer = await openImporter(chain, (await openFamily(opened)).engine.babe, devControls);
  const input = file === undefined ? process.stdin : fs.createReadStream(file, { highWaterMark: READ_BYTES });
  const name = file ?? 'standard input';
  const progress = new Progress((count) => `Read ${count} blocks, best #${chain.best.number}`);
  let known = 0;
  const stopped = (problem: string) =>
    new Error(
      `${problem.replace(/\.$/, '')}. Imported ${counted(progress.count - known, 'block')}; the best is #${chain.best.number}`,
    );

  try {
    for await (const { block, justifications } of decodeBlocks(input, binary)) {
      const hash = blake2_256(Header.encode(block.header));
      const justification = justifications?.find(({ engine }) => engine === GRANDPA_ENGINE)?.data;
      const isKnown = chain.has(hash);
      const reason = misfit(chain, block.header, hash);
      const outcome = reason
        ? { reason }
        : await importer.importBlock({ hash, ...block, justification }, true);
      if ('reason' in outcome)
        throw stopped(`Cannot import block #${block.header.number} of ${name}: ${outcome.reason}`);
      if (isKnown) known++;
      progress.step();
      await chain.breathe();
    }
  } catch (error) {
    if (error instanceof BlockFileError)
      throw stopped(`Cannot read entry ${progress.count + 1} of ${name}: ${error.message}`);
    throw error instanceof Error && 'syscall' in error
      ? new Error(`Cannot read ${name}: ${error.message}`)
      : error;
  } finally {
    input.destroy();
  }
  chain.putAux([], { sync: true });
  await chain.flushed();
  const passedOver = known > 0 ? ` and passed over ${known} already known` : '';
  log.info(
    `Imported ${counted(progress.count - known, 'block')}${passedOver}. Best #${chain.best.number} (${toHex(chain.best.hash)}), finalized #${chain.finalized.number}`,
  );
}

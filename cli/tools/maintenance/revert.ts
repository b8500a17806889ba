import type { OpenedChain } from '../../../node/service/genesis/open-chain.ts';
import { toHex } from '../../../primitives/hex.ts';
import { findBlock } from './inspect.ts';
import { counted, log } from './progress.ts';

/** Takes back up to `count` blocks. Only a chain with dev controls gives up finalized ones. */
export async function revertBlocks({ chain, devControls }: OpenedChain, count: number): Promise<void> {
  const before = chain.best.number;
  const lowest = Math.max(before - count, devControls ? 0 : chain.finalized.number);
  let target = findBlock(chain, lowest);
  while (!chain.hasState(target.hash)) target = findBlock(chain, target.number + 1);
  const reverted = before - target.number;
  if (reverted === 0) {
    log.info(
      `Nothing to revert: the best block, #${before}, is ${devControls ? 'the oldest with a state' : 'final'}`,
    );
    return;
  }

  const options = { pastFinality: devControls, sync: true };
  chain.revert(target.hash, options);
  // A fork left higher than the target would be built on in its place.
  for (const block of chain.unfinalized())
    if (block.number === target.number) chain.revert(block.hash, options);
  chain.setHead(target.hash, options);
  await chain.flushed();
  const limit =
    reverted === count || target.number === 0
      ? ''
      : devControls
        ? ' Older states are pruned.'
        : ' The rest are final.';
  log.info(`Reverted ${counted(reverted, 'block')}.${limit} Best #${target.number} (${toHex(target.hash)})`);
}

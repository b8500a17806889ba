// What a node answers to sync/2.
import { bytesEqual } from '../../../primitives/bytes.ts';
import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import { MAX_BYTES_PER_RESPONSE, MAX_EXTRINSICS_PER_RESPONSE } from '../p2p/limits.ts';
import { type BlockData, type BlockRequest, PART } from './messages.ts';

export type BlockSource = Pick<Chain, 'block' | 'hashAt' | 'body' | 'justifications'>;

function blockAt(chain: BlockSource, number: number): BlockInfo | undefined {
  const hash = chain.hashAt(number);
  return hash && chain.block(hash);
}

/** Going up leaves a fork at once, because only the best chain is indexed by number. */
function following(chain: BlockSource, block: BlockInfo, descending: boolean): BlockInfo | undefined {
  if (descending) return block.number === 0 ? undefined : chain.block(block.header.parentHash);
  const child = blockAt(chain, block.number + 1);
  return child && bytesEqual(child.header.parentHash, block.hash) ? child : undefined;
}

function sizeOf({ encodedHeader, body, justifications }: BlockData): number {
  const parts = [...body, ...justifications.map(({ data }) => data)];
  return parts.reduce((size, part) => size + part.length, encodedHeader?.length ?? 0);
}

/** As many of the blocks asked for as are stored in a row and fit a response. The first always fits. */
export function blocksFor(
  chain: BlockSource,
  { parts, from, descending, count }: BlockRequest,
  maxBytes = MAX_BYTES_PER_RESPONSE,
): BlockData[] {
  const blocks: BlockData[] = [];
  let bytes = 0;
  let extrinsics = 0;
  let block = typeof from === 'number' ? blockAt(chain, from) : chain.block(from);
  while (block) {
    const body = parts & PART.body ? chain.body(block.hash) : [];
    if (!body) break;
    const data = {
      hash: block.hash,
      encodedHeader: parts & PART.header ? block.encodedHeader : undefined,
      body,
      justifications: parts & PART.justification ? chain.justifications(block.hash) : [],
    };
    bytes += sizeOf(data);
    extrinsics += body.length;
    if (blocks.length > 0 && (bytes > maxBytes || extrinsics > MAX_EXTRINSICS_PER_RESPONSE)) break;
    if (blocks.push(data) === count) break;
    block = following(chain, block, descending);
  }
  return blocks;
}

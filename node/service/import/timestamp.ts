import {
  Block,
  CheckInherentsResult,
  type Header,
  InherentData,
  TIMESTAMP_INHERENT,
  withoutSeal,
} from '../../../primitives/block/index.ts';
import { findBabePreDigest } from '../../../primitives/consensus/babe.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { ExecutionError } from '../../chain/executor/types.ts';
import type { DownloadedBlock } from '../../network/sync/importer.ts';

const MAX_TIMESTAMP_DRIFT_MS = 30_000;

const CheckInherentsInput = scale.tuple(Block, InherentData);

/**
 * Says so if a block's timestamp is too far ahead of the clock. It must lie within the block's slot, so the
 * runtime is asked only where slots are long enough to leave a doubt.
 */
export function timestampAhead(
  chain: Pick<Chain, 'call'>,
  slotDuration: number,
  { header, extrinsics }: DownloadedBlock<Header>,
  now: number,
): string | undefined {
  if (2 * slotDuration <= MAX_TIMESTAMP_DRIFT_MS) return undefined;
  const slot = findBabePreDigest(header.digest)?.value.slot ?? 0n;
  if (Number(slot + 1n) * slotDuration <= now + MAX_TIMESTAMP_DRIFT_MS) return undefined;

  const input = CheckInherentsInput.encode([
    { header: withoutSeal(header), extrinsics: [...extrinsics] },
    { data: [[TIMESTAMP_INHERENT, scale.u64.encode(BigInt(now))]] },
  ]);
  try {
    const verdict = chain.call(header.parentHash, 'BlockBuilder_check_inherents', input);
    if (CheckInherentsResult.decode(verdict).okay) return undefined;
  } catch (error) {
    // Running the block will name its fault.
    if (error instanceof ExecutionError && error.code === 'RuntimeFailed') return undefined;
    throw error;
  }
  return `The timestamp of block ${header.number} is over ${MAX_TIMESTAMP_DRIFT_MS / 1000} s ahead of the clock here`;
}

// Whether a sound block has come too soon by this node's clock.
import type { Header } from '../../../primitives/block/index.ts';
import { findBabePreDigest } from '../../../primitives/consensus/babe.ts';
import type { BlockOrigin, Chain } from '../../chain/blocks/types.ts';
import type { DownloadedBlock } from '../../network/sync/importer.ts';
import type { Babe } from './babe.ts';
import { inherentsTooEarly } from './inherents.ts';

/** Gives the reason to put the block off, if there is one. Throws as an import would for a bad header. */
export function whyEarly(
  chain: Chain,
  babe: Babe,
  origin: BlockOrigin,
  block: DownloadedBlock<Header>,
): string | undefined {
  const { hash, header } = block;
  const now = babe.now();
  const slot = findBabePreDigest(header.digest)?.value.slot;
  const parent = chain.block(header.parentHash);
  if (!parent || slot === undefined || slot < babe.slotAt(now)) return undefined;
  // A pallet's `check` runs with no limit, so only a validator may choose its arguments, and not any peer.
  babe.verify({ hash, number: header.number, header, parent, origin });
  return inherentsTooEarly(chain, babe.slotDuration, block, now);
}

// What the chain keeps in the database. Changing any of it needs a new format version.
import { EngineId, Hash } from '../../../primitives/block/index.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { Database } from '../db/database.ts';
import { hexOf } from '../state/key-text.ts';
import type { BlockInfo, Pruning } from './types.ts';

type BlockName = Pick<BlockInfo, 'number' | 'hash'>;

function height(number: number): string {
  return number.toString(16).padStart(8, '0');
}

/** Keys that lead with a height are written in order, which spares LevelDB most of its merging. */
function byHeight(prefix: string): (block: BlockName) => string {
  return ({ number, hash }) => prefix + height(number) + hexOf(hash);
}

/** Trie records take the prefix `t`. */
export const KEYS = {
  aux: (key: string) => `a${key}`,
  body: byHeight('b'),
  canonical: (number: number) => `c${height(number)}`,
  block: (hash: Uint8Array) => `h${hexOf(hash)}`,
  justifications: byHeight('j'),
  head: 'mhead',
  settings: 'msettings',
  staleIds: byHeight('s'),
  /** Marks an abandoned block that was pinned, so that a restart still removes it. */
  doomedPrefix: 'x',
  doomed: (hash: Uint8Array) => `x${hexOf(hash)}`,
} as const;

const RecordId = scale.mapped(scale.compactU64, Number, BigInt);

/** The block's own trie records have the ids from `firstId` up to `endId`. */
export type StateRecord = scale.Infer<typeof StateRecord>;
const StateRecord = scale.struct({ rootId: RecordId, firstId: RecordId, endId: RecordId });

export const BlockRecord = scale.struct({ encodedHeader: scale.bytes, state: scale.option(StateRecord) });

export const Justifications = scale.vec(scale.struct({ engine: EngineId, data: scale.bytes }));

/** The records of its parent's state that a block's state does not use. */
export const StaleIds = scale.vec(RecordId);

export type Head = scale.Infer<typeof Head>;
export const Head = scale.struct({
  best: Hash,
  finalized: Hash,
  leaves: scale.vec(Hash),
  nextRecordId: RecordId,
  /** The lowest heights that pruning has left. */
  statesFrom: scale.u32,
  bodiesFrom: scale.u32,
});

const PruningRecord = scale.mapped(
  scale.str,
  (text): Pruning => (text === 'archive' || text === 'archive-canonical' ? text : Number(text)),
  String,
);

export type Settings = scale.Infer<typeof Settings>;
export const Settings = scale.struct({
  genesisHash: Hash,
  origin: scale.str,
  statePruning: PruningRecord,
  blocksPruning: PruningRecord,
});

export function readRecord<T>(db: Database, key: string, codec: scale.Codec<T>): T | undefined {
  const bytes = db.get(key);
  try {
    return bytes && codec.decode(bytes);
  } catch (error) {
    if (!(error instanceof scale.ScaleError)) throw error;
    throw db.reportDamage(`the record ${JSON.stringify(key)} does not decode`);
  }
}

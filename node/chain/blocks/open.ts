// Opens the chain in a folder, starting it from genesis if the folder holds none.
import path from 'node:path';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import { orderedTrieRoot } from '../../../primitives/trie/index.ts';
import { Database } from '../db/database.ts';
import { NEW_KEYS_ADVICE } from '../db/errors.ts';
import { genesisStateVersion } from '../executor/load.ts';
import { childKey } from '../state/child-keys.ts';
import { packedOf } from '../state/key-text.ts';
import { NodeStore } from '../state/node-store.ts';
import { BlockStore, describeHeader } from './block-store.ts';
import { ChainError } from './errors.ts';
import { Head, KEYS, readRecord, Settings } from './records.ts';
import { StoredChain } from './stored-chain.ts';
import type { Chain, ChainOptions, Genesis, Pruning } from './types.ts';

const DEFAULT_STATE_PRUNING = 256;
const DEFAULT_BLOCKS_PRUNING = 'archive-canonical';

/** The part of a chain's folder that holds its blocks and states, and nothing else. */
export function databaseFolder(directory: string): string {
  return path.join(directory, 'db');
}

function buildGenesis(db: Database, { storage, children = [] }: Genesis) {
  const entries = new Map<string, Uint8Array>();
  for (const [key, value] of storage) entries.set(packedOf(key), value);
  for (const [name, own] of children) {
    for (const [key, value] of own) entries.set(childKey(packedOf(name), packedOf(key)), value);
  }
  const nodes = new NodeStore(db);
  const update = nodes.prepare(
    nodes.source(() => {}),
    undefined,
    entries,
    genesisStateVersion(entries.get(packedOf(CODE_KEY))),
  );
  const block = describeHeader({
    parentHash: new Uint8Array(32),
    number: 0,
    stateRoot: update.root.hash,
    extrinsicsRoot: orderedTrieRoot([], blake2_256),
    digest: [],
  });
  return { nodes, update, block };
}

function startChain(db: Database, genesis: Genesis, options: ChainOptions): Settings {
  const { nodes, update, block } = buildGenesis(db, genesis);
  const { hash } = block;
  const blocks = new BlockStore(db);
  nodes.store(update);
  blocks.put(block, { rootId: update.root.id, firstId: update.firstId, endId: nodes.nextId });
  blocks.putBody(block, []);
  blocks.follow({ retracted: [], enacted: [block] });
  const head = {
    best: hash,
    finalized: hash,
    leaves: [hash],
    nextRecordId: nodes.nextId,
    statesFrom: 0,
    bodiesFrom: 0,
  };
  db.put(KEYS.head, Head.encode(head));
  const settings = {
    genesisHash: hash,
    origin: genesis.origin,
    statePruning: options.statePruning ?? genesis.defaultStatePruning ?? DEFAULT_STATE_PRUNING,
    blocksPruning: options.blocksPruning ?? DEFAULT_BLOCKS_PRUNING,
  };
  db.put(KEYS.settings, Settings.encode(settings));
  return settings;
}

function sameKind(a: Pruning, b: Pruning): boolean {
  return a === b || (typeof a === 'number' && typeof b === 'number');
}

function continueChain(
  db: Database,
  stored: Settings,
  genesis: Genesis | undefined,
  options: ChainOptions,
): Settings {
  const given = genesis && buildGenesis(db, genesis).block.hash;
  if (given && !bytesEqual(given, stored.genesisHash)) {
    throw new ChainError(
      'GenesisMismatch',
      `The chain in ${options.directory} has the genesis ${toHex(stored.genesisHash)}, but the chain spec gives ${toHex(given)}. Give the spec that it began with, or another --base-path`,
    );
  }
  const { statePruning = stored.statePruning, blocksPruning = stored.blocksPruning } = options;
  const refuse = (flag: string, from: Pruning, to: Pruning) =>
    new ChainError(
      'PruningMismatch',
      `The chain in ${options.directory} is kept with ${flag} ${from}, which cannot change to ${to}. Leave the flag out, or give another --base-path. ${NEW_KEYS_ADVICE}`,
    );
  // Only a pruned database lists its stale records, and an archive promises to have every state.
  if (!sameKind(statePruning, stored.statePruning))
    throw refuse('--state-pruning', stored.statePruning, statePruning);
  // Forks kept so far are not listed anywhere, and would be left without their parents.
  if (stored.blocksPruning === 'archive' && blocksPruning !== 'archive') {
    throw refuse('--blocks-pruning', stored.blocksPruning, blocksPruning);
  }
  const settings = { ...stored, statePruning, blocksPruning };
  if (statePruning !== stored.statePruning || blocksPruning !== stored.blocksPruning) {
    db.put(KEYS.settings, Settings.encode(settings));
  }
  return settings;
}

async function settle(db: Database, options: ChainOptions): Promise<Settings> {
  const stored = readRecord(db, KEYS.settings, Settings);
  if (!stored && !(await db.isEmpty())) throw db.reportDamage('its settings are missing');
  const genesis = await options.genesis?.(stored?.origin);
  if (stored) return continueChain(db, stored, genesis, options);
  if (!genesis) throw new ChainError('NoChain', `There is no chain in ${options.directory}`);
  return startChain(db, genesis, options);
}

/** Throws a `DatabaseError` or a `ChainError` whose message is fit to show. */
export async function openStoredChain(options: ChainOptions): Promise<Chain> {
  const db = await Database.open(databaseFolder(options.directory), KEYS.aux(''));
  try {
    const settings = await settle(db, options);
    const head = readRecord(db, KEYS.head, Head);
    if (!head) throw db.reportDamage('its head is missing');
    return await StoredChain.load(db, settings, head);
  } catch (error) {
    // The first failure is the one to report.
    await db.close().catch(() => {});
    throw error;
  }
}

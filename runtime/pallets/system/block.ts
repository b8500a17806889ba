// The record of the block that is running.
import type { DigestItem, DispatchClass } from '../../../primitives/block/index.ts';
import { keyBytes } from '../../../primitives/bytes.ts';
import { context } from '../../frame/context.ts';
import { host, rawStorage, scale } from '../../frame/index.ts';
import type { SystemCore } from '../../frame/system-core.ts';
import { constants, errors, events, storage } from './pallet.ts';
import { CLASS_KEYS } from './types.ts';
import { weights } from './weights.ts';

const EXTRINSIC_INDEX_KEY = keyBytes(':extrinsic_index');
/** Stands for the hash of genesis within genesis, which cannot hold its own. */
const UNKNOWN_HASH_BYTE = 69;

export function blockNumber(): number {
  return storage.number.get();
}

/** Of the extrinsic that is running; nothing once the block has begun to end. */
export function extrinsicIndex(): number | undefined {
  const index = rawStorage.get(EXTRINSIC_INDEX_KEY);
  return index && scale.u32.decode(index);
}

/** The header's digest so far, beginning with the author's items. */
export function digest(): DigestItem[] {
  return storage.digest.get();
}

export function depositLog(item: DigestItem): void {
  storage.digest.append(item);
}

/** Counts work against the block, whether or not it fits. */
export function addBlockWeight(weight: bigint, dispatchClass: DispatchClass = 'Mandatory'): void {
  const used = storage.blockWeight.get();
  const key = CLASS_KEYS[dispatchClass];
  used[key] = used[key] + weight > 0n ? used[key] + weight : 0n;
  storage.blockWeight.put(used);
}

function setExtrinsicIndex(index: number): void {
  rawStorage.set(EXTRINSIC_INDEX_KEY, scale.u32.encode(index));
}

function noteVersion(): void {
  storage.lastRuntimeUpgrade.put(context().runtime.version);
}

export function buildGenesisBlock(): void {
  const unknownHash = new Uint8Array(32).fill(UNKNOWN_HASH_BYTE);
  storage.blockHash.insert(0, unknownHash);
  storage.parentHash.put(unknownHash);
  storage.upgradedToU32RefCount.put(true);
  storage.upgradedToTripleRefCount.put(true);
  noteVersion();
  setExtrinsicIndex(0);
}

function enterBlock(number: number, parentHash: Uint8Array): void {
  storage.number.put(number);
  storage.parentHash.put(parentHash);
  storage.blockHash.insert(number - 1, parentHash);
}

export const core: SystemCore = {
  callFiltered: errors.CallFiltered,
  blockNumber,

  depositEvent(record) {
    const index = storage.eventCount.get();
    storage.events.append(record);
    storage.eventCount.put(index + 1);
    for (const topic of record.topics) storage.eventTopics.append(topic, [blockNumber(), index]);
  },

  anticipateBlock: (parentHash) => enterBlock(blockNumber() + 1, parentHash),

  beginBlock({ number, parentHash, digest }) {
    if (number !== blockNumber() + 1) throw new Error(`Block ${number} cannot follow block ${blockNumber()}`);
    storage.events.kill();
    storage.eventCount.kill();
    storage.eventTopics.clear();
    storage.blockWeight.kill();
    storage.digest.put(digest);
    storage.executionPhase.put({ type: 'Initialization' });
    setExtrinsicIndex(0);
    enterBlock(number, parentHash);
  },

  takeUpgrade() {
    const { specName, specVersion } = context().runtime.version;
    const last = storage.lastRuntimeUpgrade.get();
    if (last?.specName === specName && last.specVersion === specVersion) return false;
    noteVersion();
    return true;
  },

  addHookWeight(weight) {
    addBlockWeight(weights.block.base + weight);
    storage.executionPhase.put({ type: 'ApplyExtrinsic', value: 0 });
  },

  nextExtrinsicIndex: () => extrinsicIndex() ?? 0,

  recordExtrinsic(index, bytes, info, { result, weight, paysFee }) {
    const dispatchInfo = { weight: weight + weights.extrinsic.base, class: info.class, paysFee };
    if (result.ok) events.ExtrinsicSuccess({ dispatchInfo });
    else events.ExtrinsicFailed({ dispatchError: result.error, dispatchInfo });
    storage.extrinsicData.append(bytes);
    setExtrinsicIndex(index + 1);
    storage.executionPhase.put({ type: 'ApplyExtrinsic', value: index + 1 });
  },

  endExtrinsics() {
    storage.extrinsicCount.put(extrinsicIndex() ?? 0);
    rawStorage.remove(EXTRINSIC_INDEX_KEY);
    storage.executionPhase.put({ type: 'Finalization' });
  },

  endBlock() {
    const number = blockNumber();
    const extrinsics = storage.extrinsicData.take();
    storage.extrinsicCount.kill();
    storage.executionPhase.kill();
    storage.allExtrinsicsLen.kill();
    // The hash of genesis always stays. More than one goes if an upgrade has lowered the count.
    let old = number - constants.blockHashCount - 1;
    for (; old > 0 && storage.blockHash.containsKey(old); old--) storage.blockHash.remove(old);
    return {
      parentHash: storage.parentHash.get(),
      number,
      stateRoot: host().storageRoot(),
      extrinsicsRoot: host().orderedTrieRoot(extrinsics),
      digest: digest(),
    };
  },
};

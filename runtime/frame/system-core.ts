import type { Hash, Header } from '../../primitives/block/index.ts';
import type { DispatchInfo } from './call.ts';
import type { DispatchOutcome } from './dispatch.ts';
import type { EventRecord } from './events.ts';
import type { Failure } from './failure.ts';

/** What the kit asks of the System pallet, which keeps the record of the block. */
export interface SystemCore {
  readonly callFiltered: Failure;
  blockNumber(): number;
  depositEvent(record: EventRecord): void;
  /** Makes the state after a block look like the start of its child, for checking a transaction. */
  anticipateBlock(parentHash: Hash): void;
  beginBlock(header: Header): void;
  /** Whether this runtime's version is new to the chain. It is so only once. */
  takeUpgrade(): boolean;
  addHookWeight(weight: bigint): void;
  nextExtrinsicIndex(): number;
  recordExtrinsic(index: number, bytes: Uint8Array, info: DispatchInfo, outcome: DispatchOutcome): void;
  endExtrinsics(): void;
  endBlock(): Header;
}

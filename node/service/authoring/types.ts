import type { StorageEdits } from '../../../primitives/dev-controls.ts';
import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import type { Family } from '../family/types.ts';
import type { Babe } from '../import/babe.ts';
import type { Keystore } from '../keystore/index.ts';
import type { TransactionPool } from '../pool/index.ts';

/** The parts of a node that making a block takes. */
export interface Authoring {
  readonly chain: Chain;
  readonly pool: TransactionPool;
  readonly keystore: Keystore;
  readonly family: Family;
  /** Milliseconds for one transaction. See time-limits.ts. */
  readonly timeLimit: number;
}

/** The same on a chain with BABE, as every network is. */
export interface BabeAuthoring extends Authoring {
  readonly babe: Babe;
}

/** With a `timeLimit`, the block is given up if one of its inherents overruns. */
export type Inherent = readonly [id: string, data: Uint8Array, timeLimit?: number | undefined];

/** What a dev control adds to a block. */
export interface Extras {
  readonly inherent?: Inherent;
  /** For the header, on a chain that honours edits. */
  readonly edits?: StorageEdits;
}

/** The right to author a child of `parent`. */
export interface Claim {
  readonly parent: BlockInfo;
  readonly slot: bigint;
  /** When the slot begins, in Unix milliseconds. */
  readonly slotStart: number;
  /** Unix milliseconds, within the slot. */
  readonly timestamp: number;
  readonly authorityIndex: number;
  readonly key: Uint8Array;
}

/** Which slots this node can author on top of one parent. */
export interface SlotClaims {
  readonly parent: BlockInfo;
  /** The slot of a time in Unix milliseconds. */
  slotAt(time: number): bigint;
  /** The first usable slot from this one on. Nothing if there will never be one. */
  firstFrom(slot: bigint): Claim | undefined;
}

import type { BlockInfo, Chain } from '../../chain/blocks/types.ts';
import type { Babe } from '../import/babe.ts';
import type { Keystore } from '../keystore/index.ts';
import type { TransactionPool } from '../pool/index.ts';

/** The parts of a node that making a block takes. */
export interface Authoring {
  readonly chain: Chain;
  readonly pool: TransactionPool;
  readonly keystore: Keystore;
  readonly babe: Babe;
  /** Milliseconds for one transaction. See time-limits.ts. */
  readonly timeLimit: number;
}

/** The right to author a child of `parent`. */
export interface Claim {
  readonly parent: BlockInfo;
  readonly slot: bigint;
  /** Unix milliseconds, within the slot. */
  readonly timestamp: number;
  readonly authorityIndex: number;
  readonly key: Uint8Array;
}

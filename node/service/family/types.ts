// All that differs between kinds of chain. The sealer, the pool and the RPC know a chain only by this.
import type { DigestItem } from '../../../primitives/block/index.ts';
import type { BlockInfo } from '../../chain/blocks/types.ts';
import type { CallOptions } from '../../chain/executor/types.ts';
import type { Claim, Inherent, SlotClaims } from '../authoring/types.ts';
import type { Steering } from '../dev/steering.ts';
import type { Babe } from '../import/babe.ts';

/** Who authors a block, and how its header shows it. Making one adds its check of headers to the chain. */
export interface Engine {
  /** In milliseconds, as the node started. */
  readonly slotDuration: number;
  /** Only a chain with BABE has epochs, and only such a chain can be a network. */
  readonly babe: Babe | undefined;
  /** `leftOut` holds the `bytesKey` of each validator account whose slots are not to be used. */
  claims(parent: BlockInfo, leftOut?: ReadonlySet<string>): SlotClaims;
  /** When a stored block's slot began, in Unix milliseconds. */
  slotStart(block: BlockInfo): number;
  preDigest(claim: Claim): DigestItem[];
  /** `hash` is that of the header without its seal. */
  seal(claim: Claim, hash: Uint8Array): DigestItem | undefined;
}

/** How the runtime wants to be asked. */
export interface Queries {
  /** Gives the encoded `TransactionValidity`. `source` is an encoded `TransactionSource`. */
  validate(at: Uint8Array, source: Uint8Array, transaction: Uint8Array, options: CallOptions): Uint8Array;
  /** The encoded header of a block to begin before an extrinsic is tried on the state of `at`, if one is needed. */
  dryRunHeader(at: Uint8Array): Uint8Array | undefined;
  /** How long a client's look-up may hold up the node before it moves to a worker, in milliseconds. */
  readonly lookUpTime: number;
}

export interface Family {
  /** For the log, such as `a relay chain`. */
  readonly description: string;
  readonly engine: Engine;
  readonly queries: Queries;
  /** The inherent data of a block, beside its timestamp. */
  inherents(claim: Claim): Inherent[];
  /** The transactions that the runtime's offchain worker has for a child of this block. */
  offchainWork?(parent: BlockInfo): Uint8Array[];
  /** How an era passes, and how a dev control is applied. */
  readonly steering: Steering;
}

// Where sync hands over what it downloads.
import type { Header } from '../../../primitives/block/index.ts';
import type { PeerId } from '../p2p/types.ts';

/** A block from a peer. Its hash and extrinsics root are checked; nothing else is. */
export interface DownloadedBlock<Header> {
  readonly hash: Uint8Array;
  readonly header: Header;
  /** Each with its length prefix. */
  readonly extrinsics: readonly Uint8Array[];
  /** The GRANDPA justification, if the peer sent one. */
  readonly justification: Uint8Array | undefined;
}

export type ImportOutcome =
  /** Stored now, or known before. */
  | { readonly type: 'imported' }
  /** Not the peer's fault and not stored: an unknown parent, a future slot, a fork that finality ruled out. */
  | { readonly type: 'deferred'; readonly reason: string }
  /** Not stored; the peer is dropped. */
  | { readonly type: 'badBlock' | 'badJustification'; readonly reason: string };

/** Sync makes one call at a time, parents first. A rejection means a local fault and blames no peer. */
export interface BlockImporter<Header> {
  /** `bulk` is true while the node is far behind. */
  importBlock(block: DownloadedBlock<Header>, bulk: boolean): Promise<ImportOutcome>;
  importJustification(hash: Uint8Array, justification: Uint8Array): Promise<ImportOutcome>;
}

/** What sync needs of the clock that slots are judged by. A dev chain has none. */
export interface SlotClock {
  /** Whether the clock has yet to reach the block's slot. */
  isEarly(header: Header): boolean;
  /** Nothing about the header has been checked. */
  announced(peer: PeerId, hash: Uint8Array, header: Header): void;
  /** Such as `120 s behind`, while the validators' blocks show that the clock is wrong. */
  readonly fault: string | undefined;
}

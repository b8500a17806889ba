// Where sync hands over what it downloads.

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

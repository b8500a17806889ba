// What the rest of the node sees of the network. Types only, so importing it never loads libp2p.

/** A libp2p peer id in base58. */
export type PeerId = string;

export type Role = 'full' | 'light' | 'authority';

export interface NotificationListener {
  /** From now on `send` reaches this peer. Always precedes its messages. */
  onOpen(peer: PeerId, role: Role): void;
  onClose(peer: PeerId): void;
  /** One whole message, within the protocol's size limit and otherwise unchecked. */
  onMessage(peer: PeerId, message: Uint8Array): void;
  /**
   * Sets the protocol's rate: the milliseconds of the sender's allowance that a message has used. A peer that
   * runs ahead of it is read more slowly, and loses nothing. Left out, messages cost as announcements do.
   */
  costOf?(message: Uint8Array): number;
}

/** One notification protocol, such as grandpa/1, across all peers. */
export interface NotificationChannel {
  /** Sets the one listener, and calls `onOpen` for the peers that are already there. */
  listen(listener: NotificationListener): void;
  /** Never throws or waits. A peer that lets too much pile up unread is dropped. */
  send(peer: PeerId, message: Uint8Array): void;
}

export interface ConsensusNetwork {
  readonly grandpa: NotificationChannel;
  /** Adds `change` to the peer's reputation; a low score drops and bans it. */
  report(peer: PeerId, change: number, reason: string): void;
  /** Reports the peer and ends its connection, for what no honest peer sends. */
  drop(peer: PeerId, change: number, reason: string): void;
  /** Has sync fetch and import a block that `peer` named, with its ancestors. Repeats are cheap. */
  fetchBlock(hash: Uint8Array, number: number, peer: PeerId): void;
  /**
   * Has sync ask its peers for an imported block's justification, again and again, until that height
   * is final. Answers go to `BlockImporter.importJustification`. Repeats are cheap.
   */
  fetchJustification(hash: Uint8Array, number: number): void;
  peerCount(): number;
  /** Whether the node is many blocks behind its peers, and so should not author. */
  isMajorSyncing(): boolean;
}

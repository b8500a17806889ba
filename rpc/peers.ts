export interface PeerInfo {
  peerId: string;
  roles: 'FULL' | 'AUTHORITY' | 'LIGHT';
  bestHash: Uint8Array;
  bestNumber: number;
}

export interface SyncStatus {
  isSyncing: boolean;
  /** The highest block that a peer has announced, if any has. */
  highestBlock: number | undefined;
}

/** What the `system_` methods need of the network. An error's message reaches the caller. */
export interface PeersBackend {
  /** False on a node that is meant to run alone. */
  readonly shouldHavePeers: boolean;
  localPeerId(): string | Promise<string>;
  /** Multiaddrs that end in `/p2p/<peer id>`. */
  listenAddresses(): string[];
  peers(): PeerInfo[];
  syncStatus(): SyncStatus;
  /** Why the node is not ready, though it may have peers and seem synced. */
  fault?(): string | undefined;
  /** Peer ids. */
  reservedPeers(): string[];
  addReservedPeer(multiaddr: string): void | Promise<void>;
  removeReservedPeer(peerId: string): void | Promise<void>;
}

// The bounds of the peer protocols, as docs/limits.md lists them.

const MIB = 1024 * 1024;

export const MAX_HANDSHAKE_BYTES = 1024;
export const MAX_ANNOUNCE_BYTES = MIB;
export const MAX_GRANDPA_BYTES = MIB;
export const MAX_TRANSACTIONS_BYTES = 16 * MIB;
export const MAX_REQUEST_BYTES = MIB;
export const MAX_RESPONSE_BYTES = 16 * MIB;

export const MAX_BLOCKS_PER_RESPONSE = 128;
/** Where a responder stops adding blocks. */
export const MAX_BYTES_PER_RESPONSE = 8 * MIB;
/** All the responses that peers have not yet read. Past this, each gets one block. */
export const MAX_UNREAD_RESPONSE_BYTES = 32 * MIB;
/** What fits in an announcement, or peers would drop whoever imported the block and told them of it. */
export const MAX_HEADER_BYTES = MAX_ANNOUNCE_BYTES - 2;
// Tiny items cost far more in memory than on the wire, so their counts have bounds of their own.
export const MAX_EXTRINSICS_PER_RESPONSE = 131_072;
export const MAX_DIGEST_ITEMS = 4096;
export const MAX_TRANSACTIONS_PER_MESSAGE = 8192;
/** One peer's transactions that wait for validation. More are ignored. */
export const MAX_PENDING_TRANSACTIONS = 8192;
/** Requests that one connection may have open with us. */
export const MAX_INBOUND_REQUESTS = 4;

/** What a peer may leave unread on one substream, beyond one message of the largest size. */
export const MAX_UNSENT_BYTES = 4 * MIB;
/** What a peer may leave unread on a whole connection. */
export const MAX_CONNECTION_UNSENT_BYTES = 32 * MIB;
export const MAX_STREAM_WINDOW_BYTES = 4 * MIB;
/** Of one yamux frame that we send. rust-yamux, which Substrate uses, ends a connection for a larger one. */
export const MAX_SENT_FRAME_BYTES = MIB;
export const MAX_STREAMS_PER_CONNECTION = 64;
/** Connections beyond the peer slots, for discovery and for nodes that are being turned away. */
export const SPARE_CONNECTIONS = 96;

/** A public address may have no more. A local one may, until another address needs the slot. */
export const MAX_PEERS_PER_ADDRESS = 4;
/** These three are for a public address. */
export const MAX_SOCKETS_PER_ADDRESS = 16;
export const PUBLIC_SOCKETS_PER_SECOND = 2;
export const PUBLIC_SOCKET_BURST = 32;
/** What even a local address cannot take. */
export const CONNECTIONS_LEFT_TO_OTHERS = 32;

// What one peer may gossip. Each message counts once more for each `GOSSIP_UNIT_BYTES` of its size.
export const ANNOUNCEMENTS_PER_SECOND = 256;
export const TRANSACTIONS_PER_SECOND = 2048;
export const GOSSIP_UNIT_BYTES = 2048;
/** A peer that has been quiet may send this many milliseconds' worth at once. */
export const GOSSIP_BURST_MS = 4_000;

export const MAX_WEBSOCKET_MESSAGE_BYTES = 4 * MIB;

/** For an inbound socket to become an encrypted connection. */
export const CONNECTION_UPGRADE_MS = 10_000;
export const DIAL_TIMEOUT_MS = 5_000;
export const HANDSHAKE_TIMEOUT_MS = 20_000;
export const REQUEST_TIMEOUT_MS = 20_000;

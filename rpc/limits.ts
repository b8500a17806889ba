const KIB = 1024;
const MIB = 1024 * KIB;

/** The limits that an operator can set. */
export interface RpcLimits {
  /** Open WebSockets and HTTP requests being served, together. */
  maxConnections: number;
  maxSubscriptionsPerConnection: number;
  maxRequestBytes: number;
  maxResponseBytes: number;
  /** Zero refuses every batch. */
  maxBatchLength: number;
}

/** Sockets beyond `maxConnections` that may idle. One more closes the one that has idled longest. */
export const SPARE_SOCKETS = 512;
/** Parsing cannot be sliced, and 15 MB of brackets would take seconds and hundreds of megabytes. */
export const MAX_VALUES_PER_REQUEST = 1_048_576;
/** With this many calls unanswered, a connection is not read until one ends. */
export const MAX_CALLS_IN_FLIGHT = 4096;
/** With this much unsent, a connection is not read, and streams to it wait. */
export const SEND_HIGH_WATER_BYTES = 256 * KIB;
/** With this much unsent, on top of one largest response, a connection is closed. */
export const MAX_SEND_BACKLOG_BYTES = 16 * MIB;
/** How long `catchUp` waits for a client before it counts as not reading. */
export const STALLED_AFTER_MS = 250;
export const PING_INTERVAL_MS = 30_000;
/** Work for one caller gives way to the rest of the node this often. */
export const TIME_SLICE_MS = 8;

export const MAX_KEYS_PER_PAGE = 1000;
/** For a call or subscription that lists its keys, block numbers or transactions. */
export const MAX_ITEMS_PER_CALL = 65_536;
export const MAX_PROOF_KEYS = 4096;
export const MAX_WATCHED_KEYS_PER_CONNECTION = 262_144;
export const MAX_WATCHED_KEY_BYTES = 1024;
/** Reads that outlast a time slice and run at once; the others wait. */
export const MAX_LONG_READS = 4;
/** Past this many new blocks in one re-org, storage subscribers hear only of the last. */
export const MAX_REPLAYED_BLOCKS = 256;
/** Where two heads differ in more keys than this, each storage subscriber's own keys are compared instead. */
export const MAX_SHARED_DIFFERENCES = 4096;

export const MAX_FOLLOWS_PER_CONNECTION = 4;
export const MAX_OPERATIONS_PER_FOLLOW = 16;
/** Storage queries that one `chainHead_v1_storage` call takes; the rest are reported as discarded. */
export const MAX_QUERIES_PER_OPERATION = 1024;
/** Finalized or pruned blocks that one follow may keep pinned. */
export const MAX_PINS = 512;
/** A dev chain makes thousands of blocks a second, faster than clients unpin them. */
export const MAX_PINS_ON_DEV_CHAIN = 65_536;
/** How far behind finality a pin may fall, on a node that prunes. */
export const MAX_PIN_AGE_BLOCKS = 4096;
export const MAX_BROADCASTS_PER_CONNECTION = 1024;
/** Broadcasts that wait to be offered to the pool again, over all connections. */
export const MAX_RETRIED_BROADCASTS = 256;
export const MAX_RETRIED_BROADCAST_BYTES = 16 * MIB;
/** How many best blocks a broadcast transaction that the pool refuses is offered again for. */
export const BROADCAST_RETRY_BLOCKS = 64;

/** How much of the finalized chain a new follow is told of, and the most blocks that this may come to. */
export const RECENT_FINALITY_MS = 60_000;
export const MAX_RECENT_FINALIZED_BLOCKS = 128;

// The limits of the whole node. Each is for this many connections, and grows with a higher `maxConnections`.
const USUAL_CONNECTIONS = 100;

export function sharedScale({ maxConnections }: RpcLimits): number {
  return Math.ceil(maxConnections / USUAL_CONNECTIONS);
}

/** Each connection is `assured` of some, and takes more from what is `shared`. */
export const QUOTAS = {
  subscriptions: { assured: 64, shared: 32_768 },
  /** The memory of the keys that subscriptions watch, and that storage operations have still to read. */
  keyBytes: { assured: 256 * KIB, shared: 64 * MIB },
  follows: { assured: 2, shared: 128 },
  pins: { assured: 2 * MAX_PINS, shared: 4 * MAX_PINS_ON_DEV_CHAIN },
  broadcasts: { assured: 16, shared: 16_384 },
} as const;

/** While unanswered calls take this much memory, further requests wait. */
export const MAX_WORK_BYTES = 64 * MIB;
/** Even then a connection is served while its own calls, and its next request, come to less than this. */
export const ASSURED_WORK_BYTES = 16 * KIB;
/** Requests that are arriving or waiting. Past this, the connection with most of them is closed. */
export const MAX_INCOMING_BYTES = 256 * MIB;
/** Replies and notifications that are being made or are unread. Past this, the same. */
export const MAX_OUTGOING_BYTES = 128 * MIB;

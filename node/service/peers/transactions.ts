// Transaction gossip. What the pool holds as ready, and the runtime lets propagate, goes once to each full
// peer that is not known to have it. A peer that reads slowly is skipped, and caught up from the pool later.
import { bytesKey, concatBytes } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { describe, fromPeer } from '../../network/p2p/errors.ts';
import {
  MAX_PENDING_TRANSACTIONS,
  MAX_TRANSACTIONS_PER_MESSAGE,
  TRANSACTIONS_PER_SECOND,
} from '../../network/p2p/limits.ts';
import type { NotificationProtocol } from '../../network/p2p/notifications.ts';
import { costAt } from '../../network/p2p/pace.ts';
import { REPUTATION } from '../../network/p2p/reputation.ts';
import type { ConsensusNetwork, NotificationListener, PeerId, Role } from '../../network/p2p/types.ts';
import { logger } from '../../support/log.ts';
import { RecentSet } from '../../support/recent-set.ts';
import { PoolError, type PoolTransaction, type TransactionPool } from '../pool/index.ts';

const KNOWN_TRANSACTIONS_PER_PEER = 10_240;
/** The least time between two relays. A lone transaction leaves at once, and a stream of them shares packets. */
const GATHER_MS = 150;
const CATCH_UP_MS = 100;
/** Nothing more is sent to a peer that has this much unread. */
const MAX_GOSSIP_BACKLOG_BYTES = 1024 * 1024;
const ONE_ITEM = scale.compactU32.encode(1);

/** Each extrinsic keeps its length prefix. */
export function decodeTransactions(message: Uint8Array): Uint8Array[] {
  return fromPeer('a list of transactions', () => {
    const reader = new scale.Reader(message);
    const count = reader.compactU32();
    if (count > MAX_TRANSACTIONS_PER_MESSAGE)
      throw new Error(`it has over ${MAX_TRANSACTIONS_PER_MESSAGE} items`);
    const extrinsics = Array.from({ length: count }, () => {
      const start = reader.offset;
      const length = reader.compactU32() + reader.offset - start;
      reader.offset = start;
      return reader.bytes(length);
    });
    reader.expectEnd();
    return extrinsics;
  });
}

/** Other refusals happen to honest peers: a block took the nonce first, or the pool is full. */
function isSendersFault({ refusal }: PoolError): boolean {
  if (refusal.code !== 'Invalid') return refusal.code === 'BadFormat';
  return refusal.validity.type === 'Invalid' && !['Stale', 'Future'].includes(refusal.validity.value.type);
}

interface Recipient {
  readonly role: Role;
  readonly known: RecentSet;
  /** It may lack anything in the pool, not only what is new. */
  behind: boolean;
  pending: number;
}

export interface GossipOptions {
  readonly pool: Pick<TransactionPool, 'submit' | 'has' | 'knows' | 'ready' | 'onReady' | 'noteBroadcast'>;
  readonly channel: Pick<NotificationProtocol, 'listen' | 'send' | 'backlog'>;
  readonly network: Pick<ConsensusNetwork, 'report' | 'isMajorSyncing'>;
}

export class TransactionGossip implements NotificationListener {
  /** Counts a transaction once for each peer. */
  propagated = 0;
  ignored = 0;
  readonly #options: GossipOptions;
  readonly #peers = new Map<PeerId, Recipient>();
  #nextRelayAt = 0;
  #fresh: PoolTransaction[] = [];
  #gathering: NodeJS.Timeout | undefined;

  constructor(options: GossipOptions) {
    this.#options = options;
  }

  /** Returns the function that stops it. */
  start(): () => void {
    const { pool, channel } = this.#options;
    channel.listen(this);
    const catchingUp = setInterval(() => this.#catchUp(), CATCH_UP_MS);
    const unsubscribe = pool.onReady((transaction) => {
      if (this.#peers.size === 0) return;
      this.#fresh.push(transaction);
      this.#gathering ??= setTimeout(
        () => this.#relayFresh(),
        Math.max(0, this.#nextRelayAt - performance.now()),
      );
    });
    return () => {
      unsubscribe();
      clearInterval(catchingUp);
      clearTimeout(this.#gathering);
    };
  }

  onOpen(peer: PeerId, role: Role): void {
    this.#peers.set(peer, {
      role,
      known: new RecentSet(KNOWN_TRANSACTIONS_PER_PEER),
      behind: false,
      pending: 0,
    });
    this.#relay(
      this.#options.pool.ready(),
      this.#recipients(false).filter(([id]) => id === peer),
    );
  }

  onClose(peer: PeerId): void {
    this.#peers.delete(peer);
  }

  onMessage(peer: PeerId, message: Uint8Array): void {
    const { pool, network } = this.#options;
    const extrinsics = decodeTransactions(message);
    const sender = this.#peers.get(peer);
    if (!sender || network.isMajorSyncing()) return;
    for (const extrinsic of extrinsics) {
      const hash = blake2_256(extrinsic);
      sender.known.add(bytesKey(hash));
      if (pool.knows(hash)) continue;
      if (sender.pending >= MAX_PENDING_TRANSACTIONS) this.ignored++;
      else void this.#submit(peer, sender, extrinsic);
    }
  }

  costOf(message: Uint8Array): number {
    return costAt(TRANSACTIONS_PER_SECOND, message, new scale.Reader(message).compactU32());
  }

  async #submit(peer: PeerId, sender: Recipient, extrinsic: Uint8Array): Promise<void> {
    const { pool, network } = this.#options;
    sender.pending++;
    try {
      await pool.submit(extrinsic, 'peer');
      network.report(peer, REPUTATION.goodTransaction, 'a good transaction');
    } catch (error) {
      if (!(error instanceof PoolError))
        logger('network').error(`Cannot submit a transaction: ${describe(error)}`);
      else if (isSendersFault(error))
        network.report(peer, REPUTATION.badTransaction, `a bad transaction: ${error.message}`);
    } finally {
      sender.pending--;
    }
  }

  #recipients(behind: boolean): [PeerId, Recipient][] {
    return [...this.#peers].filter(([, peer]) => peer.role !== 'light' && peer.behind === behind);
  }

  #relayFresh(): void {
    this.#gathering = undefined;
    this.#nextRelayAt = performance.now() + GATHER_MS;
    this.#relay(this.#fresh.splice(0), this.#recipients(false));
  }

  #catchUp(): void {
    const { pool, channel } = this.#options;
    const recipients = this.#recipients(true).filter(
      ([id]) => channel.backlog(id) < MAX_GOSSIP_BACKLOG_BYTES,
    );
    for (const [, peer] of recipients) peer.behind = false;
    this.#relay(pool.ready(), recipients);
  }

  #relay(transactions: Iterable<PoolTransaction>, recipients: readonly [PeerId, Recipient][]): void {
    if (recipients.length === 0) return;
    const { pool, channel } = this.#options;
    for (const { key, hash, bytes, propagate } of [...transactions]) {
      if (!propagate || !pool.has(hash)) continue;
      const reached: PeerId[] = [];
      let message: Uint8Array | undefined;
      for (const [id, peer] of recipients) {
        if (peer.behind || peer.known.has(key)) continue;
        peer.behind = channel.backlog(id) >= MAX_GOSSIP_BACKLOG_BYTES;
        if (peer.behind) continue;
        message ??= concatBytes(ONE_ITEM, bytes);
        channel.send(id, message);
        peer.known.add(key);
        reached.push(id);
      }
      this.propagated += reached.length;
      if (reached.length > 0) pool.noteBroadcast(hash, reached);
    }
  }
}

// Peers, and the protocols spoken with them. A node is a peer for as long as its block-announces link
// lasts; transactions and GRANDPA open after that link and close with it.
import type { Connection } from '@libp2p/interface';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import { logger } from '../../support/log.ts';
import {
  parseAddress,
  parseListenAddress,
  parsePeerAddress,
  parsePeerId,
  withoutPeerId,
} from './addresses.ts';
import type { NetworkConfig } from './config.ts';
import { Dialer } from './dialer.ts';
import { Discovery } from './discovery.ts';
import { describe, fromPeer, isPeerError, PeerError } from './errors.ts';
import { type ProtocolNames, protocolNames, ROLE_BITS, Status } from './handshake.ts';
import { hostOf, SocketGate } from './hosts.ts';
import * as limits from './limits.ts';
import type { Traffic } from './muxer.ts';
import { NotificationProtocol } from './notifications.ts';
import type { KnownPeers } from './peer-file.ts';
import { PeerSet } from './peer-set.ts';
import { REPUTATION } from './reputation.ts';
import { Responder, sendRequest } from './requests.ts';
import { createTransport, startTransport, type Transport } from './transport.ts';
import type { NotificationListener, PeerId, Role } from './types.ts';

const log = logger('network');

const TICK_MS = 250;
/** How often links that a peer refused or closed are offered again. */
const REOFFER_MS = 5_000;
/** How long a connection may last without carrying a peer. */
const IDLE_CONNECTION_MS = 30_000;

export interface SwarmOptions {
  readonly config: Omit<NetworkConfig, 'nodeKey' | 'nodeKeyFile'>;
  readonly nodeKey: Uint8Array;
  /** The peers of earlier runs. */
  readonly known: KnownPeers;
  readonly userAgent: string;
  readonly role: Role;
  readonly genesisHash: Uint8Array;
  readonly forkId: string | undefined;
  best(): { readonly hash: Uint8Array; readonly number: number };
}

export interface PeerListener extends Omit<NotificationListener, 'onOpen'> {
  onOpen(peer: PeerId, status: Status): void;
  /** A sync/2 request, whose response should keep within `room` bytes. Nothing refuses it. */
  onRequest(peer: PeerId, request: Uint8Array, room: number): Promise<Uint8Array | undefined>;
}

export class Swarm {
  readonly transactions: NotificationProtocol;
  readonly grandpa: NotificationProtocol;
  readonly traffic: Traffic;
  readonly gate: SocketGate;
  /** Peers dropped for an offence. */
  dropCount = 0;
  readonly #announces: NotificationProtocol;
  readonly #options: SwarmOptions;
  readonly #names: ProtocolNames;
  readonly #transport: Transport;
  readonly #peerSet: PeerSet;
  readonly #peers = new Map<PeerId, { connection: Connection; status: Status }>();
  readonly #timers: NodeJS.Timeout[] = [];

  static async create(options: SwarmOptions): Promise<Swarm> {
    const { config } = options;
    const peerSet = new PeerSet(config);
    const traffic = { in: 0, out: 0 };
    const reserved = config.reservedNodes.length;
    const maxConnections = config.inPeers + config.outPeers + reserved + limits.SPARE_CONNECTIONS;
    const gate = new SocketGate(maxConnections, reserved);
    const transport = await createTransport({
      traffic,
      gate,
      nodeKey: options.nodeKey,
      userAgent: options.userAgent,
      listenAddresses: config.listenAddresses.map(parseListenAddress),
      publicAddresses: config.publicAddresses.map((text) => parseAddress('public address', text).address),
      kadProtocol: protocolNames(options.genesisHash, options.forkId).kad,
      maxConnections,
      mayConnect: (peer) => peerSet.mayConnect(peer, performance.now()),
    });
    return new Swarm(options, peerSet, transport, traffic, gate);
  }

  private constructor(
    options: SwarmOptions,
    peerSet: PeerSet,
    transport: Transport,
    traffic: Traffic,
    gate: SocketGate,
  ) {
    this.gate = gate;
    this.traffic = traffic;
    this.#options = options;
    this.#peerSet = peerSet;
    this.#transport = transport;
    this.#names = protocolNames(options.genesisHash, options.forkId);
    this.transactions = this.#gossip(this.#names.transactions, limits.MAX_TRANSACTIONS_BYTES);
    this.grandpa = this.#gossip(this.#names.grandpa, limits.MAX_GRANDPA_BYTES);
    this.#announces = new NotificationProtocol({
      name: this.#names.blockAnnounces,
      maxMessageBytes: limits.MAX_ANNOUNCE_BYTES,
      handshake: () => {
        const { hash: bestHash, number: bestNumber } = options.best();
        return Status.encode({ role: options.role, bestNumber, bestHash, genesisHash: options.genesisHash });
      },
      admit: (connection, handshake) => this.#admit(connection, handshake),
      onAccepted: (connection) => this.#offerGossip(connection),
      onError: (peer, error) => this.blame(peer, error),
    });
    // One list of nodes is often given to them all, so a node passes over its own entry.
    for (const text of options.config.bootNodes) {
      const { peer, address } = parsePeerAddress('boot node', text);
      if (peer !== this.peerId) peerSet.addBootNode(peer, address);
    }
    for (const text of options.config.reservedNodes) {
      const { peer, address } = parsePeerAddress('reserved node', text);
      if (peer !== this.peerId) peerSet.addReserved(peer, address);
    }
    for (const [peer, addresses] of options.known)
      if (peer !== this.peerId) peerSet.addKnown(peer, addresses);
  }

  get peerId(): PeerId {
    return this.#transport.peerId.toString();
  }

  get listenAddresses(): string[] {
    return this.#transport.getMultiaddrs().map(String);
  }

  get reservedPeers(): PeerId[] {
    return this.#peerSet.reserved;
  }

  get knownPeers(): KnownPeers {
    return this.#peerSet.known;
  }

  get gossipWaits(): number {
    return this.#announces.waits + this.transactions.waits + this.grandpa.waits;
  }

  async start(listener: PeerListener): Promise<void> {
    await this.#serve(listener);
    const discovery = new Discovery(this.#transport, this.#peerSet, this.#names.blockAnnounces);
    const dialer = new Dialer(this.#transport, this.#peerSet, this.#announces);
    await startTransport(this.#transport);
    const tick = () => {
      dialer.tick();
      discovery.tick(performance.now());
    };
    this.#timers.push(
      setInterval(tick, TICK_MS),
      setInterval(() => this.#tendConnections(), REOFFER_MS),
    );
    tick();
  }

  async stop(): Promise<void> {
    for (const timer of this.#timers) clearInterval(timer);
    for (const peer of this.#peers.keys()) this.#announces.close(peer);
    await this.#transport.stop();
  }

  announce(peer: PeerId, message: Uint8Array): void {
    this.#announces.send(peer, message);
  }

  async request(peer: PeerId, request: Uint8Array): Promise<Uint8Array> {
    const connection = this.#peers.get(peer)?.connection;
    if (!connection) throw new PeerError('Refused', 'it is no longer a peer');
    return sendRequest(connection, this.#names.sync, request);
  }

  report(peer: PeerId, change: number, reason: string): void {
    const now = performance.now();
    const { reputations } = this.#peerSet;
    const wasBanned = reputations.isBanned(peer, now);
    reputations.add(peer, change, now);
    if (change < 0) log.debug(`Reputation of ${peer} changes by ${change}: ${reason}`);
    if (wasBanned || !reputations.isBanned(peer, now)) return;
    log.warn(`Banned peer ${peer}: ${reason}`);
    // The reporter may be in the middle of handling this peer, and is spared a callback from within.
    queueMicrotask(() => this.#disconnect(peer));
  }

  drop(peer: PeerId, change: number, reason: string): void {
    const now = performance.now();
    if (this.#peerSet.mayConnect(peer, now)) {
      log.warn(`Dropped peer ${peer}: ${reason}`);
      this.dropCount++;
    }
    this.#peerSet.shun(peer, now);
    this.report(peer, change, reason);
    queueMicrotask(() => this.#disconnect(peer));
  }

  addReserved(text: string): void {
    const { peer, address } = parsePeerAddress('reserved node', text);
    if (peer === this.peerId) throw new Error('A node cannot reserve itself');
    this.#peerSet.addReserved(peer, address);
  }

  removeReserved(text: string): void {
    const peer = parsePeerId(text);
    if (!this.#peerSet.removeReserved(peer)) this.#disconnect(peer);
  }

  async #serve(listener: PeerListener): Promise<void> {
    this.#announces.listen({
      onOpen: (peer) => {
        const status = this.#peers.get(peer)?.status;
        if (status) listener.onOpen(peer, status);
      },
      onMessage: (peer, message) => listener.onMessage(peer, message),
      onClose: (peer) => {
        log.debug(`Peer ${peer} left`);
        this.#peers.delete(peer);
        this.#peerSet.release(peer, performance.now());
        this.transactions.close(peer);
        this.grandpa.close(peer);
        listener.onClose(peer);
      },
    });
    for (const protocol of [this.#announces, this.transactions, this.grandpa]) {
      await this.#transport.handle(protocol.name, protocol.accept.bind(protocol), { maxInboundStreams: 2 });
    }
    const responder = new Responder();
    await this.#transport.handle(
      this.#names.sync,
      (stream, connection) => {
        const peer = connection.remotePeer.toString();
        const answered = responder.answer(stream, (request, room) => listener.onRequest(peer, request, room));
        return answered.catch((error) => this.blame(peer, error));
      },
      { maxInboundStreams: limits.MAX_INBOUND_REQUESTS },
    );
  }

  #gossip(name: string, maxMessageBytes: number): NotificationProtocol {
    return new NotificationProtocol({
      name,
      maxMessageBytes,
      handshake: () => Uint8Array.of(ROLE_BITS[this.#options.role]),
      admit: (connection) => this.#peers.get(connection.remotePeer.toString())?.status.role,
      onError: (peer, error) => this.blame(peer, error),
    });
  }

  #admit(connection: Connection, handshake: Uint8Array): Role | undefined {
    const peer = connection.remotePeer.toString();
    const status = fromPeer('a handshake', () => Status.decode(handshake));
    const { genesisHash } = this.#options;
    if (!bytesEqual(status.genesisHash, genesisHash)) {
      const both = `ours is ${toHex(genesisHash)}, theirs is ${toHex(status.genesisHash)}`;
      throw new PeerError('WrongGenesis', both);
    }
    if (this.#transport.status !== 'started' || !this.#giveSlot(peer, connection)) return undefined;
    if (!this.#peers.has(peer)) {
      log.debug(`Peer ${peer} joined from ${connection.remoteAddr}, ${status.role} at #${status.bestNumber}`);
      this.#peers.set(peer, { connection, status });
    }
    return status.role;
  }

  #giveSlot(peer: PeerId, { remoteAddr, direction }: Connection): boolean {
    const [host, now] = [hostOf(remoteAddr), performance.now()];
    const displaced = this.#peerSet.displacedBy(peer, host, now);
    if (displaced) {
      log.debug(`Peer ${displaced} shares its address with many, and makes room for one from ${host.name}`);
      this.#disconnect(displaced);
    }
    if (!this.#peerSet.admit(peer, host, now)) return false;
    // An address that has worked may be a name, which outlasts those that the peer gives of itself.
    if (direction === 'outbound') this.#peerSet.addKnown(peer, [withoutPeerId(remoteAddr).toString()]);
    return true;
  }

  #offerGossip(connection: Connection): void {
    this.transactions.offer(connection);
    this.grandpa.offer(connection);
  }

  #tendConnections(): void {
    for (const { connection } of this.#peers.values()) this.#offerGossip(connection);
    for (const connection of this.#transport.getConnections()) {
      const carriesPeer = connection.streams.some(({ protocol }) => protocol === this.#names.blockAnnounces);
      if (carriesPeer || Date.now() - connection.timeline.open < IDLE_CONNECTION_MS) continue;
      connection.close().catch((error) => connection.abort(error));
    }
  }

  /** Deals with a peer as the error of an exchange with it deserves. */
  blame(peer: PeerId, error: unknown): void {
    if (isPeerError(error, 'BadMessage')) this.drop(peer, REPUTATION.badMessage, error.message);
    else if (isPeerError(error, 'BadResponse')) this.drop(peer, REPUTATION.badResponse, error.message);
    else if (isPeerError(error, 'WrongGenesis')) {
      this.drop(peer, REPUTATION.fatal, `wrong genesis: ${error.message}`);
    } else if (isPeerError(error, 'Timeout')) {
      this.report(peer, REPUTATION.noAnswer, error.message);
      this.#disconnect(peer);
    } else log.debug(`A substream with ${peer} ended: ${describe(error)}`);
  }

  #disconnect(peer: PeerId): void {
    this.#announces.close(peer);
    for (const connection of this.#transport.getConnections()) {
      if (connection.remotePeer.toString() === peer) connection.abort(new Error('The peer was dropped'));
    }
  }
}

// Dials the nodes that the peer set asks for, and says in the log why one cannot be joined.
import type { Connection } from '@libp2p/interface';
import { multiaddr } from '@multiformats/multiaddr';
import { logger } from '../../support/log.ts';
import { describe, isPeerError, PeerError } from './errors.ts';
import { chainOfProtocols } from './handshake.ts';
import { DIAL_TIMEOUT_MS } from './limits.ts';
import type { NotificationProtocol } from './notifications.ts';
import type { DialTarget, PeerSet } from './peer-set.ts';
import type { Transport } from './transport.ts';
import type { PeerId } from './types.ts';

const log = logger('network');

export class Dialer {
  readonly #transport: Transport;
  readonly #peerSet: PeerSet;
  readonly #blockAnnounces: NotificationProtocol;
  /** The last complaint about each boot or reserved node, so that retries do not repeat it. */
  readonly #complaints = new Map<PeerId, string>();

  constructor(transport: Transport, peerSet: PeerSet, blockAnnounces: NotificationProtocol) {
    this.#transport = transport;
    this.#peerSet = peerSet;
    this.#blockAnnounces = blockAnnounces;
  }

  tick(): void {
    for (const target of this.#peerSet.startDials(performance.now())) void this.#join(target);
  }

  async #join(target: DialTarget): Promise<void> {
    const name = `${target.kind} ${target.addresses[0]}/p2p/${target.peer}`;
    let connection: Connection | undefined;
    try {
      connection = this.#openConnection(target.peer) ?? (await this.#connect(target));
      await this.#handshake(connection);
      if (this.#complaints.delete(target.peer)) log.info(`Reached ${name}`);
    } catch (error) {
      if (isPeerError(error, 'WrongPeerId')) this.#complain(target, `Wrong peer id at ${name}`, error);
      else if (isPeerError(error, 'WrongGenesis')) this.#complain(target, `Wrong genesis at ${name}`, error);
      else if (!connection) this.#complain(target, `Cannot reach ${name}`, error);
      else this.#complain(target, `Not accepted by ${name}`, error);
      // The connection may be the dead remains of a node that now has another address.
      if (!isPeerError(error, 'Refused')) connection?.abort(new Error(describe(error)));
    } finally {
      this.#peerSet.dialEnded(target.peer, performance.now());
    }
  }

  #openConnection(peer: PeerId): Connection | undefined {
    return this.#transport
      .getConnections()
      .findLast(({ remotePeer, status }) => status === 'open' && remotePeer.toString() === peer);
  }

  /** Names are resolved anew by each dial. The id is compared here, because libp2p's error has no field for it. */
  async #connect({ peer, addresses }: DialTarget): Promise<Connection> {
    const errors: unknown[] = [];
    for (const address of addresses) {
      try {
        const signal = AbortSignal.timeout(DIAL_TIMEOUT_MS);
        const connection = await this.#transport.dial(multiaddr(address), { signal, force: true });
        const found = connection.remotePeer.toString();
        if (found === peer) return connection;
        const error = new PeerError('WrongPeerId', `expected ${peer}, found ${found}`);
        connection.abort(error);
        errors.push(error);
      } catch (error) {
        errors.push(error);
      }
    }
    throw errors[0];
  }

  /** Protocol names hold the genesis hash, so a node of another chain shows its own in those it offers. */
  async #handshake(connection: Connection): Promise<void> {
    try {
      await this.#blockAnnounces.open(connection);
    } catch (error) {
      if (!(error instanceof Error && error.name === 'UnsupportedProtocolError')) throw error;
      const { protocols } = await this.#transport.services.identify.identify(connection);
      const ours = chainOfProtocols([this.#blockAnnounces.name]);
      throw new PeerError(
        'WrongGenesis',
        `ours is ${ours}, theirs is ${chainOfProtocols(protocols) ?? 'none'}`,
      );
    }
  }

  #complain({ peer, kind }: DialTarget, complaint: string, error: unknown): void {
    const line = `${complaint}: ${describe(error)}`;
    const stopping = this.#transport.status !== 'started';
    if (stopping || kind === 'discovered node' || this.#complaints.get(peer) === complaint) {
      log.debug(line);
      return;
    }
    this.#complaints.set(peer, complaint);
    log.warn(line);
  }
}

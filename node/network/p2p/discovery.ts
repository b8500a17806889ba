// Finds nodes by Kademlia walks to random keys. A walk connects to the nodes that it hears of, and each one
// that identifies itself as being on our chain goes to the peer set with the addresses it listens on.
import { randomBytes } from 'node:crypto';
import type { IdentifyResult } from '@libp2p/interface';
import { logger } from '../../support/log.ts';
import { isLoopback, isSupported, withoutPeerId } from './addresses.ts';
import { describe } from './errors.ts';
import { hostOf } from './hosts.ts';
import type { PeerSet } from './peer-set.ts';
import type { Transport } from './transport.ts';

const log = logger('network');

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 60_000;
const WALK_TIMEOUT_MS = 15_000;
/** libp2p keeps a record of every node that it has met or heard of. */
const MAX_PEER_RECORDS = 2048;

export class Discovery {
  readonly #transport: Transport;
  readonly #peerSet: PeerSet;
  #pause = FIRST_PAUSE_MS;
  #nextWalkAt = 0;
  #walking = false;

  constructor(transport: Transport, peerSet: PeerSet, chainProtocol: string) {
    this.#transport = transport;
    this.#peerSet = peerSet;
    transport.addEventListener('peer:identify', ({ detail }) => {
      if (detail.protocols.includes(chainProtocol)) this.#found(detail);
    });
  }

  tick(now: number): void {
    if (this.#transport.getConnections().length === 0) {
      // Alone there is nobody to ask, and the first node to be reached should be asked soon.
      this.#pause = FIRST_PAUSE_MS;
      this.#nextWalkAt = now + FIRST_PAUSE_MS;
    }
    if (this.#walking || now < this.#nextWalkAt) return;
    this.#walking = true;
    this.#walk()
      .catch((error) => log.debug(`A discovery walk failed: ${describe(error)}`))
      .finally(() => {
        this.#walking = false;
        this.#pause = Math.min(LONGEST_PAUSE_MS, this.#pause * 2);
        this.#nextWalkAt = performance.now() + this.#pause;
      });
  }

  async #walk(): Promise<void> {
    await this.#trimPeerRecords();
    if (!this.#peerSet.wantsMorePeers) return;
    const signal = AbortSignal.timeout(WALK_TIMEOUT_MS);
    for await (const event of this.#transport.services.dht.getClosestPeers(randomBytes(32), { signal })) {
      if (event.name === 'PEER_RESPONSE') log.trace(`${event.from} knows ${event.closer.length} nodes`);
    }
  }

  async #trimPeerRecords(): Promise<void> {
    const { peerStore, peerId } = this.#transport;
    for (const { id } of (await peerStore.all()).slice(0, -MAX_PEER_RECORDS)) {
      if (!id.equals(peerId) && this.#transport.getConnections(id).length === 0) await peerStore.delete(id);
    }
  }

  #found({ peerId, listenAddrs, connection }: IdentifyResult): void {
    const sameHost = isLoopback(connection.remoteAddr);
    const addresses = listenAddrs
      .map(withoutPeerId)
      .filter((address) => isSupported(address) && (sameHost || !isLoopback(address)));
    this.#peerSet.discover(peerId.toString(), addresses.map(String), hostOf(connection.remoteAddr));
  }
}

// A notification protocol. The opener of a substream sends a handshake, and the other side accepts with
// its own or refuses by closing. From then on only the opener writes, so a link to a peer is two
// substreams: whoever accepts one opens the other. When either ends, the link ends.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, Stream } from '@libp2p/interface';
import { logger } from '../../support/log.ts';
import { describe, PeerError } from './errors.ts';
import { encodeFrames } from './frames.ts';
import { heldBack } from './held-back.ts';
import {
  ANNOUNCEMENTS_PER_SECOND,
  GOSSIP_BURST_MS,
  HANDSHAKE_TIMEOUT_MS,
  MAX_HANDSHAKE_BYTES,
  MAX_UNSENT_BYTES,
} from './limits.ts';
import { costAt, Pace } from './pace.ts';
import { discard, type Frames, nextFrame, readFrames, withDeadline } from './substream.ts';
import type { NotificationChannel, NotificationListener, PeerId, Role } from './types.ts';

/** So that a peer at its rate costs a few timers a second, and not one for each message. */
const SHORTEST_WAIT_MS = 20;

export interface NotificationOptions {
  readonly name: string;
  readonly maxMessageBytes: number;
  handshake(): Uint8Array;
  /** Judges a peer's handshake, on each of the two substreams. Nothing refuses it. */
  admit(connection: Connection, handshake: Uint8Array): Role | undefined;
  /** The peer has accepted our substream. */
  onAccepted?(connection: Connection): void;
  /** A link ended with an error, which may be the peer's offence or only a lost connection. */
  onError(peer: PeerId, error: unknown): void;
}

class Link {
  /** Set once a handshake has passed, in either direction. */
  role: Role | undefined;
  inbound: Stream | undefined;
  outbound: Stream | undefined;
  opened: Promise<void> | undefined;
  accepted = false;
  unsent: Uint8Array[] = [];
  unsentBytes = 0;
  readonly ended = new AbortController();

  get backlog(): number {
    return this.unsentBytes + (this.outbound?.writeBufferLength ?? 0);
  }
}

export class NotificationProtocol implements NotificationChannel {
  readonly name: string;
  /** The times that a peer was made to wait for being over the rate. */
  waits = 0;
  readonly #options: NotificationOptions;
  /** By peer, so that a new link brings no new allowance. */
  readonly #pace = new Pace(GOSSIP_BURST_MS);
  readonly #links = new Map<PeerId, Link>();
  #listener: NotificationListener | undefined;

  constructor(options: NotificationOptions) {
    this.name = options.name;
    this.#options = options;
  }

  listen(listener: NotificationListener): void {
    this.#listener = listener;
    for (const [peer, { role }] of this.#links) if (role) listener.onOpen(peer, role);
  }

  send(peer: PeerId, message: Uint8Array): void {
    const link = this.#links.get(peer);
    if (!link?.role) return;
    // Messages sent together share one encrypted packet. The flush also fails a link that is too far
    // behind, so that a listener is never called back from inside `send`.
    if (link.unsent.push(message) === 1 || !link.accepted) queueMicrotask(() => this.#flush(peer, link));
    link.unsentBytes += message.length;
  }

  /** The bytes sent to this peer that it has not yet made room for. */
  backlog(peer: PeerId): number {
    return this.#links.get(peer)?.backlog ?? 0;
  }

  /** Resolves once the peer has accepted, and rejects with the reason if it does not. */
  open(connection: Connection): Promise<void> {
    const peer = connection.remotePeer.toString();
    const link = this.#link(peer);
    link.opened ??= this.#open(connection, peer, link).catch((error: unknown) => {
      this.#fail(peer, link, error);
      throw error;
    });
    return link.opened;
  }

  /** As `open`, for a caller that needs no more than what `onError` is told. */
  offer(connection: Connection): void {
    this.open(connection).catch(() => {});
  }

  /** Serves a substream that a peer opened, until it ends. */
  async accept(stream: Stream, connection: Connection): Promise<void> {
    const peer = connection.remotePeer.toString();
    let link: Link | undefined;
    try {
      const frames = readFrames(heldBack(stream), MAX_HANDSHAKE_BYTES, this.#options.maxMessageBytes);
      const handshake = await withDeadline(stream, HANDSHAKE_TIMEOUT_MS, () => nextFrame(frames));
      // A second substream means that the peer has started anew, and the old link is dead.
      if (this.#links.get(peer)?.inbound) this.close(peer);
      const role = this.#options.admit(connection, handshake);
      if (!role) return await withDeadline(stream, HANDSHAKE_TIMEOUT_MS, () => stream.close());
      link = this.#link(peer);
      link.inbound = stream;
      this.#activate(peer, link, role);
      stream.send(encodeFrames([this.#options.handshake()]));
      this.offer(connection);
      for await (const message of frames) {
        const wait = this.#pace.wait(peer, performance.now());
        if (wait > 0) {
          this.waits++;
          await sleep(Math.max(wait, SHORTEST_WAIT_MS), undefined, { signal: link.ended.signal });
        }
        if (this.#links.get(peer) !== link) break;
        this.#deliver(peer, message);
      }
      this.#end(peer, link);
    } catch (error) {
      if (link) this.#fail(peer, link, error);
      else this.#options.onError(peer, error);
    } finally {
      discard(stream);
    }
  }

  close(peer: PeerId): void {
    const link = this.#links.get(peer);
    if (link) this.#end(peer, link);
  }

  #link(peer: PeerId): Link {
    const link = this.#links.get(peer) ?? new Link();
    this.#links.set(peer, link);
    return link;
  }

  async #open(connection: Connection, peer: PeerId, link: Link): Promise<void> {
    const stream = await connection.newStream(this.name, {
      signal: AbortSignal.timeout(HANDSHAKE_TIMEOUT_MS),
    });
    link.outbound = stream;
    const ensureCurrent = () => {
      if (this.#links.get(peer) === link) return;
      discard(stream);
      throw new PeerError('Refused', 'the link ended while it was being opened');
    };
    ensureCurrent();
    stream.send(encodeFrames([this.#options.handshake()]));
    const frames = readFrames(stream, MAX_HANDSHAKE_BYTES, 0);
    const handshake = await withDeadline(stream, HANDSHAKE_TIMEOUT_MS, () => nextFrame(frames));
    ensureCurrent();
    const role = this.#options.admit(connection, handshake);
    if (!role) throw new PeerError('Refused', 'there is no slot for it');
    link.accepted = true;
    void this.#watch(peer, link, frames);
    this.#flush(peer, link);
    this.#activate(peer, link, role);
    this.#options.onAccepted?.(connection);
  }

  /** The accepting side may only close. */
  async #watch(peer: PeerId, link: Link, frames: Frames): Promise<void> {
    try {
      await frames.next();
      this.#end(peer, link);
    } catch (error) {
      this.#fail(peer, link, error);
    }
  }

  /** A listener blames the peer with a `PeerError`. Anything else is our own fault, and must be seen. */
  #deliver(peer: PeerId, message: Uint8Array): void {
    try {
      this.#listener?.onMessage(peer, message);
      const cost = this.#listener?.costOf?.(message) ?? costAt(ANNOUNCEMENTS_PER_SECOND, message);
      this.#pace.spend(peer, cost, performance.now());
    } catch (error) {
      if (error instanceof PeerError) throw error;
      logger('network').error({ err: error }, `Failed to handle a message from ${peer}: ${describe(error)}`);
    }
  }

  #activate(peer: PeerId, link: Link, role: Role): void {
    if (link.role) return;
    link.role = role;
    this.#listener?.onOpen(peer, role);
  }

  #flush(peer: PeerId, link: Link): void {
    if (link.unsent.length === 0) return;
    try {
      const limit = this.#options.maxMessageBytes + MAX_UNSENT_BYTES;
      if (link.backlog > limit) {
        throw new PeerError('Timeout', `it left over ${limit} bytes unread`);
      }
      if (!link.accepted) return;
      link.unsentBytes = 0;
      link.outbound?.send(encodeFrames(link.unsent.splice(0)));
    } catch (error) {
      this.#fail(peer, link, error);
    }
  }

  #fail(peer: PeerId, link: Link, error: unknown): void {
    if (this.#links.get(peer) !== link) return;
    this.#options.onError(peer, error);
    this.#end(peer, link);
  }

  #end(peer: PeerId, link: Link): void {
    if (this.#links.get(peer) !== link) return;
    this.#links.delete(peer);
    link.ended.abort();
    discard(link.inbound);
    discard(link.outbound);
    if (link.role) this.#listener?.onClose(peer);
  }
}

// Who may be a peer and whom to dial next. No I/O: the caller gives the time.
//
// Reserved nodes take no slot and are always redialled. Boot nodes and discovered nodes share the outbound
// slots. A discovered node is forgotten after a few failures, unless it has been a peer: such a known node is
// tried for good, as a boot node is. A peer that was dropped for an offence is refused for a short while, and
// one with a low reputation until that recovers. No address can keep the others from the slots.
import type { Host } from './hosts.ts';
import { MAX_PEERS_PER_ADDRESS } from './limits.ts';
import type { KnownPeers } from './peer-file.ts';
import { Reputations } from './reputation.ts';
import type { PeerId } from './types.ts';

const MAX_DISCOVERED = 1024;
const MAX_DISCOVERED_PER_ADDRESS = 16;
const MAX_KNOWN = 128;
const MAX_ADDRESSES_PER_NODE = 8;
const MAX_DISCOVERED_FAILURES = 6;
const MAX_SHUNNED = 1024;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4_000;
/** For a known node, which may be gone for good. */
const LONGEST_KNOWN_RETRY_MS = 30_000;
export const SHUN_MS = 10_000;

export interface PeerLimits {
  readonly inPeers: number;
  readonly outPeers: number;
  readonly reservedOnly: boolean;
}

export interface DialTarget {
  readonly peer: PeerId;
  readonly kind: 'reserved node' | 'boot node' | 'discovered node';
  /** Without the peer id. Those that the operator gave come first. */
  readonly addresses: readonly string[];
}

type Slot = 'in' | 'out' | 'reserved';
type AddressBook = Map<PeerId, readonly string[]>;

function addAddress(book: AddressBook, peer: PeerId, address: string): void {
  book.set(peer, [...new Set([address, ...(book.get(peer) ?? [])])].slice(0, MAX_ADDRESSES_PER_NODE));
}

export class PeerSet {
  readonly reputations = new Reputations();
  readonly #limits: PeerLimits;
  readonly #reserved: AddressBook = new Map();
  readonly #boot: AddressBook = new Map();
  readonly #discovered: AddressBook = new Map();
  /** The one that was a peer longest ago comes first. */
  readonly #known: AddressBook = new Map();
  /** Where each peer, discovered node and known node was last met, if that was in this run. */
  readonly #hosts = new Map<PeerId, Host>();
  readonly #retries = new Map<PeerId, { failures: number; at: number }>();
  readonly #shunnedUntil = new Map<PeerId, number>();
  readonly #dialling = new Set<PeerId>();
  readonly #slots = new Map<PeerId, Slot>();

  constructor(limits: PeerLimits) {
    this.#limits = limits;
  }

  get reserved(): PeerId[] {
    return [...this.#reserved.keys()];
  }

  get known(): KnownPeers {
    return this.#known;
  }

  /** The addresses go before those already known. When there are too many nodes, the oldest is forgotten. */
  addKnown(peer: PeerId, addresses: readonly string[]): void {
    const all = [...new Set([...addresses, ...(this.#known.get(peer) ?? [])])];
    if (all.length === 0) return;
    this.#known.delete(peer);
    const host = this.#hosts.get(peer);
    const rivals = host && !host.isLocal ? this.#at(host, this.#known.keys()) : [];
    const [oldest] =
      rivals.length >= MAX_PEERS_PER_ADDRESS
        ? rivals
        : this.#known.size >= MAX_KNOWN
          ? this.#known.keys()
          : [];
    if (oldest) {
      this.#known.delete(oldest);
      this.#tidy(oldest);
    }
    this.#known.set(peer, all.slice(0, MAX_ADDRESSES_PER_NODE));
  }

  addBootNode(peer: PeerId, address: string): void {
    addAddress(this.#boot, peer, address);
  }

  addReserved(peer: PeerId, address: string): void {
    addAddress(this.#reserved, peer, address);
    this.#retries.delete(peer);
    if (this.#slots.has(peer)) this.#slots.set(peer, 'reserved');
  }

  /** Whether a connected peer may stay, in an ordinary slot. */
  removeReserved(peer: PeerId): boolean {
    if (!this.#reserved.delete(peer)) return true;
    this.#retries.delete(peer);
    this.#tidy(peer);
    if (this.#limits.reservedOnly || this.#used('in') >= this.#limits.inPeers) return false;
    if (this.#slots.has(peer)) this.#slots.set(peer, 'in');
    return true;
  }

  /** `host` is where the node was met, and `addresses` are where it says that it listens. */
  discover(peer: PeerId, addresses: readonly string[], host: Host): void {
    if (addresses.length === 0) return;
    if (this.#slots.has(peer)) this.addKnown(peer, addresses);
    const isCrowded =
      !host.isLocal && this.#at(host, this.#discovered.keys()).length >= MAX_DISCOVERED_PER_ADDRESS;
    if ((isCrowded || this.#discovered.size >= MAX_DISCOVERED) && !this.#discovered.has(peer)) return;
    this.#discovered.set(peer, addresses.slice(0, MAX_ADDRESSES_PER_NODE));
    if (!this.#slots.has(peer)) this.#hosts.set(peer, host);
  }

  /** Whether to talk to this node at all, be it only for discovery. */
  mayConnect(peer: PeerId, now: number): boolean {
    if (this.#limits.reservedOnly && !this.#reserved.has(peer)) return false;
    return now >= (this.#shunnedUntil.get(peer) ?? 0) && !this.reputations.isBanned(peer, now);
  }

  shun(peer: PeerId, now: number): void {
    this.#shunnedUntil.delete(peer);
    this.#shunnedUntil.set(peer, now + SHUN_MS);
    for (const [other, until] of this.#shunnedUntil) {
      if (until > now && this.#shunnedUntil.size <= MAX_SHUNNED) break;
      this.#shunnedUntil.delete(other);
    }
  }

  /**
   * The peer that must leave for this one to get an inbound slot: the newest of the address that has the most,
   * if that is more than its share.
   */
  displacedBy(peer: PeerId, host: Host, now: number): PeerId | undefined {
    const inbound = [...this.#slots].flatMap(([other, slot]) => (slot === 'in' ? [other] : []));
    const needsSlot = !this.#slots.has(peer) && this.#slotFor(peer) === 'in' && this.mayConnect(peer, now);
    if (!needsSlot || inbound.length < this.#limits.inPeers || this.#hasItsShare(host)) return undefined;
    const byHost = new Map<string | undefined, PeerId[]>();
    for (const other of inbound) {
      const name = this.#hosts.get(other)?.name;
      byHost.set(name, [...(byHost.get(name) ?? []), other]);
    }
    const [most = []] = [...byHost.values()].sort((a, b) => b.length - a.length);
    const fair = Math.max(MAX_PEERS_PER_ADDRESS, (byHost.get(host.name)?.length ?? 0) + 1);
    return most.length > fair ? most.at(-1) : undefined;
  }

  /** Gives the peer a slot, if there is one for it. */
  admit(peer: PeerId, host: Host, now: number): boolean {
    if (!this.mayConnect(peer, now)) return false;
    if (this.#slots.has(peer)) return true;
    const slot = this.#slotFor(peer);
    if (slot !== 'reserved' && !this.#boot.has(peer) && this.#hasItsShare(host)) return false;
    if (slot === 'in' && this.#used('in') >= this.#limits.inPeers) return false;
    this.#slots.set(peer, slot);
    this.#hosts.set(peer, host);
    this.addKnown(peer, this.#discovered.get(peer) ?? []);
    return true;
  }

  release(peer: PeerId, now: number): void {
    if (this.#slots.delete(peer)) this.#retries.set(peer, { failures: 0, at: now + FIRST_RETRY_MS });
    this.#tidy(peer);
  }

  get wantsMorePeers(): boolean {
    return !this.#limits.reservedOnly && this.#used('out') < this.#limits.outPeers;
  }

  /** The nodes to dial now. Each holds its slot until `dialEnded`. */
  startDials(now: number): DialTarget[] {
    const due = (book: AddressBook) =>
      [...book.keys()].filter(
        (peer) =>
          !this.#slots.has(peer) &&
          !this.#dialling.has(peer) &&
          now >= (this.#retries.get(peer)?.at ?? 0) &&
          this.mayConnect(peer, now),
      );
    const pending = [...this.#dialling].filter((peer) => !this.#slots.has(peer) && !this.#reserved.has(peer));
    const free = Math.max(0, this.#limits.outPeers - this.#used('out') - pending.length);
    const failures = (peer: PeerId) => this.#retries.get(peer)?.failures ?? 0;
    const score = (peer: PeerId) => this.reputations.score(peer, now);
    const candidates =
      free > 0 ? [...due(this.#boot), ...due(this.#known).reverse(), ...due(this.#discovered)] : [];
    const others = [...new Set(candidates)]
      .filter((peer) => !this.#reserved.has(peer))
      .sort((a, b) => failures(a) - failures(b) || score(b) - score(a));
    const chosen = [...due(this.#reserved), ...others.slice(0, free)];
    for (const peer of chosen) this.#dialling.add(peer);
    return chosen.flatMap((peer) => this.#target(peer) ?? []);
  }

  dialEnded(peer: PeerId, now: number): void {
    this.#dialling.delete(peer);
    if (this.#slots.has(peer)) return;
    const failures = (this.#retries.get(peer)?.failures ?? 0) + 1;
    if (failures >= MAX_DISCOVERED_FAILURES) this.#discovered.delete(peer);
    const isSought = [this.#reserved, this.#boot, this.#discovered].some((book) => book.has(peer));
    const wait = Math.min(
      isSought ? LONGEST_RETRY_MS : LONGEST_KNOWN_RETRY_MS,
      FIRST_RETRY_MS * 2 ** failures,
    );
    this.#retries.set(peer, { failures, at: now + wait });
    this.#tidy(peer);
  }

  #slotFor(peer: PeerId): Slot {
    return this.#reserved.has(peer) ? 'reserved' : this.#dialling.has(peer) ? 'out' : 'in';
  }

  #at({ name }: Host, peers: Iterable<PeerId>): PeerId[] {
    return [...peers].filter((peer) => this.#hosts.get(peer)?.name === name);
  }

  #hasItsShare(host: Host): boolean {
    const peers = this.#at(host, this.#slots.keys()).filter((peer) => !this.#reserved.has(peer));
    return !host.isLocal && peers.length >= MAX_PEERS_PER_ADDRESS;
  }

  /** Keeps nothing of a node that is neither a peer nor in any book. */
  #tidy(peer: PeerId): void {
    if (this.#slots.has(peer) || this.#target(peer)) return;
    this.#retries.delete(peer);
    this.#hosts.delete(peer);
  }

  #target(peer: PeerId): DialTarget | undefined {
    const books = [this.#reserved, this.#boot, this.#discovered, this.#known];
    const addresses = [...new Set(books.flatMap((book) => book.get(peer) ?? []))];
    if (addresses.length === 0) return undefined;
    if (this.#reserved.has(peer)) return { peer, addresses, kind: 'reserved node' };
    return { peer, addresses, kind: this.#boot.has(peer) ? 'boot node' : 'discovered node' };
  }

  #used(kind: Slot): number {
    let count = 0;
    for (const slot of this.#slots.values()) if (slot === kind) count++;
    return count;
  }
}

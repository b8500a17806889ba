// Who may be a peer and whom to dial next. No I/O: the caller gives the time.
//
// Reserved nodes take no slot and are always redialled. Boot nodes and discovered nodes share the outbound
// slots; a discovered node is forgotten after a few failures, a boot node never. A peer that was dropped
// for an offence is refused for a short while, and one with a low reputation until that recovers.
import { Reputations } from './reputation.ts';
import type { PeerId } from './types.ts';

const MAX_DISCOVERED = 1024;
const MAX_ADDRESSES_PER_NODE = 8;
const MAX_DISCOVERED_FAILURES = 6;
const MAX_SHUNNED = 1024;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4_000;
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
    if (this.#limits.reservedOnly || this.#used('in') >= this.#limits.inPeers) return false;
    if (this.#slots.has(peer)) this.#slots.set(peer, 'in');
    return true;
  }

  discover(peer: PeerId, addresses: readonly string[]): void {
    if (addresses.length === 0) return;
    if (this.#discovered.size >= MAX_DISCOVERED && !this.#discovered.has(peer)) return;
    this.#discovered.set(peer, addresses.slice(0, MAX_ADDRESSES_PER_NODE));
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

  /** Gives the peer a slot, if there is one for it. */
  admit(peer: PeerId, now: number): boolean {
    if (!this.mayConnect(peer, now)) return false;
    if (this.#slots.has(peer)) return true;
    const slot = this.#reserved.has(peer) ? 'reserved' : this.#dialling.has(peer) ? 'out' : 'in';
    if (slot === 'in' && this.#used('in') >= this.#limits.inPeers) return false;
    this.#slots.set(peer, slot);
    return true;
  }

  release(peer: PeerId, now: number): void {
    if (this.#slots.delete(peer) && this.#target(peer)) {
      this.#retries.set(peer, { failures: 0, at: now + FIRST_RETRY_MS });
    }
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
    const others = [...new Set(free > 0 ? [...due(this.#boot), ...due(this.#discovered)] : [])]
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
    const wait = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures);
    if (this.#target(peer)) this.#retries.set(peer, { failures, at: now + wait });
    else this.#retries.delete(peer);
  }

  #target(peer: PeerId): DialTarget | undefined {
    const books = [this.#reserved, this.#boot, this.#discovered];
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

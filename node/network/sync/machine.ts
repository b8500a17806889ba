// Full sync as a state machine. It does no I/O: events and the time go in, requests and import jobs come out.
//
// - A block near our best is fetched by hash, with as many ancestors as may be missing. If the oldest of them
//   has an unknown parent, they are let go and that parent is fetched first. So a fork of any depth is walked
//   down to a known block, and memory never holds blocks that cannot be imported.
// - Blocks far above our best are fetched by number, in ranges from several peers at once. A range that does
//   not build on what we have starts the same walk.
// - A peer has one request at a time. One that does not give what it claimed waits a growing pause, and its
//   claims count for nothing until it serves a block again.
import type { Hash, Header } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { MAX_BLOCKS_PER_RESPONSE } from '../p2p/limits.ts';
import type { PeerId, Role } from '../p2p/types.ts';
import { AskedRequests } from './asked.ts';
import { type ImportJob, ImportQueue } from './import-queue.ts';
import type { ImportOutcome } from './importer.ts';
import { WantedJustifications } from './justifications.ts';
import {
  type Announcement,
  type BlockData,
  type BlockId,
  type BlockRequest,
  blockRequest,
  checkedBlocks,
  checkedJustifications,
  PART,
  type SyncBlock,
} from './messages.ts';
import { Ranges } from './ranges.ts';
import { SyncPeer, type Target, type Task } from './sync-peer.ts';

/** Up to this far above our best, blocks are fetched by hash. */
const NEAR_BLOCKS = 16;
/** How far below our best a fork is first guessed to begin. */
const LIKELY_FORK_DEPTH = 4;
/** Further behind than this, the node is in a major sync. Substrate's figure. */
const MAJOR_SYNC_BLOCKS = 5;
/** For how long a run of that many valid new blocks shows that the node really is behind. */
const PROOF_LASTS_MS = 3_000;
/** For how long the word of most peers is taken, from meeting the first or from a sign of being behind. */
export const CLAIMS_LAST_MS = 20_000;
/** A block that one peer has not delivered in this time is also asked of another. */
const SECOND_SOURCE_MS = 1_500;

export interface ChainView {
  readonly best: BlockId;
  readonly finalized: BlockId;
  /** Whether the block is final or may still become so. */
  has(hash: Hash): boolean;
}

export interface OutgoingRequest {
  readonly peer: SyncPeer;
  readonly request: BlockRequest;
}

export class SyncMachine {
  readonly #chain: ChainView;
  readonly #peers = new Map<PeerId, SyncPeer>();
  readonly #isEarly: (header: Header) => boolean;
  readonly #asked = new AskedRequests();
  readonly #ranges = new Ranges();
  readonly #queue = new ImportQueue();
  readonly #justifications = new WantedJustifications();
  #provenBehindUntil = 0;
  #claimsBelievedUntil = 0;

  /** `isEarly` tells whether the local clock has yet to reach a block's time. */
  constructor(chain: ChainView, isEarly: (header: Header) => boolean = () => false) {
    this.#chain = chain;
    this.#isEarly = isEarly;
  }

  get peers(): SyncPeer[] {
    return [...this.#peers.values()];
  }

  get queued(): number {
    return this.#queue.size;
  }

  /** The highest block claimed by a peer that has not failed us. */
  get highestClaim(): number | undefined {
    return this.#claims().at(-1);
  }

  /**
   * A validator does not author meanwhile, so it takes real blocks or the word of most peers. Peer ids cost
   * nothing, so that word is good only for a while unless blocks bear it out.
   */
  isMajorSyncing(now: number): boolean {
    if (now >= this.#claimsBelievedUntil) return false;
    const threshold = this.#chain.best.number + MAJOR_SYNC_BLOCKS;
    const claims = this.#claims();
    const trusted = now < this.#provenBehindUntil ? claims.length - 1 : (claims.length - 1) >> 1;
    return (claims[trusted] ?? 0) > threshold;
  }

  peerJoined(peer: PeerId, role: Role, best: BlockId, now: number): void {
    if (this.#sources().length === 0) this.#claimsBelievedUntil = now + CLAIMS_LAST_MS;
    this.#peers.set(peer, new SyncPeer(peer, role, best));
  }

  peerLeft(id: PeerId): void {
    const peer = this.#peers.get(id);
    if (peer) this.#endTask(peer);
    this.#ranges.remove((range) => range.peer === id);
    this.#peers.delete(id);
  }

  announced(id: PeerId, { hash, number, parentHash, isBest }: Announcement): void {
    const peer = this.#peers.get(id);
    if (!peer) return;
    if (peer.failures > 0 && this.#chain.has(peer.best.hash)) peer.failures = 0;
    if (!isBest) peer.addTarget({ hash, number, parentHash });
    else if (!bytesEqual(hash, peer.best.hash)) peer.best = { hash, number, parentHash };
  }

  wantBlock(peer: PeerId, block: BlockId): void {
    if (this.#isWanted(block)) this.#peers.get(peer)?.addTarget({ ...block });
  }

  wantJustification(block: BlockId, now: number): void {
    if (block.number > this.#chain.finalized.number) this.#justifications.add(block, now);
  }

  /** The requests to send now. Each must end in `answered`, `unanswered` or `peerLeft`. */
  requests(now: number): OutgoingRequest[] {
    const chain = this.#chain;
    this.#releaseRanges(now);
    if (this.#queue.isFull) return [];
    const sources = this.#sources().sort((a, b) => a.failures - b.failures || a.latency - b.latency);
    this.#justifications.forget(({ hash, number }) => number <= chain.finalized.number || !chain.has(hash));
    this.#justifications.endRounds(
      sources.map(({ id }) => id),
      now,
    );
    const requests: OutgoingRequest[] = [];
    for (const peer of sources) {
      if (peer.task) continue;
      const task = this.#nextTask(peer, now);
      if (!task) continue;
      peer.begin(task, now);
      if (task.type === 'range') this.#ranges.add(task.range);
      if (task.type === 'justification') {
        task.wanted.inFlight = true;
        task.wanted.asked.add(peer.id);
      } else this.#asked.sent(peer.id, task.request, now);
      requests.push({ peer, request: task.request });
    }
    return requests;
  }

  /** Throws a `PeerError`, and changes nothing, if the answer is not what was asked for. */
  answered(peer: SyncPeer, data: readonly BlockData[], now: number): void {
    const { task } = peer;
    if (!task) return;
    if (task.type === 'justification') {
      for (const { hash, justification } of checkedJustifications(task.request, data)) {
        const number = this.#justifications.numberOf(hash);
        if (number) this.#queue.push({ type: 'justification', peer: peer.id, hash, number, justification });
      }
      this.#endTask(peer);
    } else {
      const blocks = checkedBlocks(task.request, data);
      if (blocks.length === 0) {
        this.#asked.cameBackEmpty(peer.id, task.request);
        this.unanswered(peer, now);
      } else if (task.type === 'range') this.#ranges.fill(task.range, blocks);
      else this.#accept(peer, blocks, now, task.target);
      peer.task = undefined;
    }
    peer.repeats.served(task.request, now);
    peer.latency = now - peer.askedAt;
  }

  unanswered(peer: SyncPeer, now: number): void {
    if (peer.task) peer.fail(now);
    this.#endTask(peer);
  }

  /** The next job for the importer. It is given again until `imported` is called. */
  nextImport(): ImportJob | undefined {
    for (let job = this.#queue.first; job; job = this.#queue.first) {
      // Its parent may have failed, or been pruned by finality, since it was queued.
      if (this.#chain.has(job.type === 'block' ? job.block.header.parentHash : job.hash)) return job;
      this.#queue.remove(job);
    }
    return undefined;
  }

  imported(job: ImportJob, { type }: ImportOutcome, now: number): void {
    this.#queue.remove(job);
    const peer = this.#peers.get(job.peer);
    if (type === 'badBlock' || type === 'badJustification') {
      this.#queue.removeFrom(job.peer);
      this.peerLeft(job.peer);
    } else if (job.type === 'block' && peer && type === 'deferred') {
      peer.deferred = job.block.header;
      peer.fail(now);
    } else if (job.type === 'block' && peer) {
      peer.deferred = undefined;
      peer.failures = 0;
      if (job.position > 0) this.#claimsBelievedUntil = now + CLAIMS_LAST_MS;
      if (job.position >= MAJOR_SYNC_BLOCKS) this.#provenBehindUntil = now + PROOF_LASTS_MS;
    }
  }

  #sources(): SyncPeer[] {
    return this.peers.filter(({ role }) => role !== 'light');
  }

  /** Lowest first. A peer that has failed counts as being where we are. */
  #claims(): number[] {
    const ours = this.#chain.best.number;
    return this.#sources()
      .map(({ best, failures }) => (failures > 0 ? Math.min(best.number, ours) : best.number))
      .sort((a, b) => a - b);
  }

  #isKnown(hash: Hash): boolean {
    return this.#queue.has('block', hash) || this.#chain.has(hash);
  }

  #isWanted({ hash, number }: BlockId): boolean {
    return number > this.#chain.finalized.number && !this.#isKnown(hash);
  }

  /** What peers were asked for so lately that it is too soon to ask another. */
  #underWay(now: number): Task[] {
    return this.peers.flatMap(({ task, askedAt }) =>
      task && now - askedAt < SECOND_SOURCE_MS ? [task] : [],
    );
  }

  /** The lowest height that is neither imported nor queued. */
  #front(): number {
    return Math.max(this.#chain.best.number, this.#queue.highest) + 1;
  }

  /** The most urgent one that the peer would not take for a repeat. */
  #nextTask(peer: SyncPeer, now: number): Task | undefined {
    for (const task of this.#tasksFor(peer, now)) {
      const allowed = task.type === 'justification' ? task : this.#unrepeated(peer, task, now);
      if (allowed && !peer.repeats.isTooSoon(allowed.request, now)) return allowed;
    }
    return undefined;
  }

  #unrepeated(peer: SyncPeer, task: Task, now: number): Task | undefined {
    // Until the clock reaches the block that was put off, asking again would only use the request up.
    if (peer.deferred && this.#isEarly(peer.deferred) && !this.#asked.isNew(peer.id, task.request))
      return undefined;
    const count = this.#asked.countFor(peer.id, task.request, now);
    if (count === undefined) return undefined;
    if (task.type === 'range') task.range.count = count;
    return { ...task, request: { ...task.request, count } };
  }

  #tasksFor(peer: SyncPeer, now: number): Task[] {
    const tasks = this.#justificationTasks(peer, now);
    if (now < peer.pausedUntil) return tasks;
    const front = this.#front();
    for (const target of peer.wanted((block) => this.#isWanted(block))) {
      if (target.number >= front + NEAR_BLOCKS && !peer.isWalking) continue;
      if (
        this.#underWay(now).some(
          (task) => task.type === 'target' && bytesEqual(task.target.hash, target.hash),
        )
      )
        continue;
      tasks.push({
        type: 'target',
        target,
        request: blockRequest(target.hash, this.#countFor(peer, target, front)),
      });
    }
    const isFar = peer.best.number >= front + NEAR_BLOCKS && !peer.isWalking;
    const gap = isFar ? this.#ranges.firstGap(front, peer.best.number, now) : undefined;
    if (gap) {
      const range = { ...gap, peer: peer.id, askedAt: now, blocks: undefined };
      tasks.push({ type: 'range', range, request: blockRequest(gap.from, gap.count) });
    }
    return tasks;
  }

  /** One request goes up the chain from a wanted block, and so also brings those wanted after it. */
  #justificationTasks(peer: SyncPeer, now: number): Task[] {
    const due = this.#justifications.due(peer.id, now);
    if (due.length === 0 || this.#underWay(now).some(({ type }) => type === 'justification')) return [];
    if (due.some(({ hash }) => this.#queue.has('justification', hash))) return [];
    return due.map((wanted) => {
      const count = Math.min(MAX_BLOCKS_PER_RESPONSE, this.#justifications.highest - wanted.number + 1);
      const request = { ...blockRequest(wanted.hash, count), parts: PART.justification, descending: false };
      return { type: 'justification', wanted, request };
    });
  }

  #countFor(peer: SyncPeer, { number, parentHash }: Target, front: number): number {
    if (parentHash && this.#isKnown(parentHash)) return 1;
    const guess = peer.isWalking
      ? MAX_BLOCKS_PER_RESPONSE
      : Math.max(0, number - front) + 1 + LIKELY_FORK_DEPTH;
    return Math.min(guess, number - this.#chain.finalized.number);
  }

  #endTask(peer: SyncPeer): void {
    const { task } = peer;
    if (task?.type === 'range') this.#ranges.remove((range) => range === task.range);
    if (task?.type === 'justification') task.wanted.inFlight = false;
    peer.task = undefined;
  }

  #releaseRanges(now: number): void {
    while (!this.#queue.isFull) {
      const range = this.#ranges.takeReady(this.#front());
      const peer = range && this.#peers.get(range.peer);
      if (!peer) return;
      this.#accept(peer, range.blocks ?? [], now);
    }
  }

  /** Queues a chain of blocks if it builds on a known one, and otherwise goes for its parent. */
  #accept(peer: SyncPeer, chain: readonly SyncBlock[], now: number, target?: Target): void {
    const blocks = chain.filter(({ hash }) => !this.#isKnown(hash));
    const oldest = blocks[0]?.header;
    if (!oldest) return;
    const finalized = this.#chain.finalized.number;
    const misnumbered = target !== undefined && target.number !== chain.at(-1)?.header.number;
    if (oldest.number > finalized && this.#isKnown(oldest.parentHash)) {
      for (const [position, block] of blocks.entries()) {
        const { hash, header } = block;
        this.#queue.push({ type: 'block', peer: peer.id, hash, number: header.number, block, position });
      }
    } else if (oldest.number - 1 <= finalized || misnumbered) peer.fail(now);
    else peer.stepDown({ hash: oldest.parentHash, number: oldest.number - 1 });
  }
}

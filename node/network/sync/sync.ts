// The shell around the sync machine: it sends the requests, answers those of peers and drives the importer.
import type { Header } from '../../../primitives/block/index.ts';
import { shortHex } from '../../../primitives/hex.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { logger } from '../../support/log.ts';
import { describe, isPeerError } from '../p2p/errors.ts';
import type { Status } from '../p2p/handshake.ts';
import { REPUTATION } from '../p2p/reputation.ts';
import type { PeerListener, Swarm } from '../p2p/swarm.ts';
import type { PeerId } from '../p2p/types.ts';
import { Announcer } from './announcer.ts';
import type { ImportJob } from './import-queue.ts';
import type { BlockImporter, ImportOutcome, SlotClock } from './importer.ts';
import { type OutgoingRequest, SyncMachine } from './machine.ts';
import {
  type BlockId,
  decodeAnnouncement,
  decodeRequest,
  decodeResponse,
  encodeRequest,
  encodeResponse,
  PART,
} from './messages.ts';
import { Repeats } from './repeats.ts';
import { blocksFor } from './responder.ts';

const log = logger('sync');

const TICK_MS = 100;

export class Sync implements PeerListener {
  readonly machine: SyncMachine;
  readonly clock: SlotClock | undefined;
  readonly #chain: Chain;
  readonly #swarm: Swarm;
  readonly #announcer: Announcer;
  readonly #onFailure: (error: unknown) => void;
  /** Only peers are served, so that one who is dropped or has no slot costs nothing. */
  readonly #served = new Map<PeerId, Repeats>();
  #importer: BlockImporter<Header> | undefined;
  #importing: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(chain: Chain, swarm: Swarm, clock: SlotClock | undefined, onFailure: (error: unknown) => void) {
    this.clock = clock;
    this.#chain = chain;
    this.#swarm = swarm;
    this.#onFailure = onFailure;
    this.machine = new SyncMachine(chain, (header) => clock?.isEarly(header) ?? false);
    this.#announcer = new Announcer(chain, swarm, () => this.isMajorSyncing());
  }

  start(importer: BlockImporter<Header>): void {
    this.#importer = importer;
    this.#announcer.start();
    this.#timer = setInterval(() => this.#advance(), TICK_MS);
  }

  /** Resolves when the importer is no longer in use. */
  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#announcer.stop();
    this.#importer = undefined;
    await this.#importing;
  }

  isMajorSyncing(): boolean {
    return this.machine.isMajorSyncing(performance.now());
  }

  /** Acts at the next tick: the announcement that makes this needless is usually on its way. */
  fetchBlock(peer: PeerId, block: BlockId): void {
    this.machine.wantBlock(peer, block);
  }

  fetchJustification(block: BlockId): void {
    this.machine.wantJustification(block, performance.now());
  }

  onOpen(peer: PeerId, { role, bestHash, bestNumber }: Status): void {
    this.#served.set(peer, new Repeats());
    this.machine.peerJoined(peer, role, { hash: bestHash, number: bestNumber }, performance.now());
    this.#announcer.peerJoined(peer, bestHash);
    this.#advance();
  }

  onClose(peer: PeerId): void {
    this.#served.delete(peer);
    this.machine.peerLeft(peer);
    this.#announcer.peerLeft(peer);
  }

  onMessage(peer: PeerId, message: Uint8Array): void {
    const announcement = decodeAnnouncement(message);
    this.#announcer.peerHas(peer, announcement.hash);
    this.clock?.announced(peer, announcement.hash, announcement.header);
    this.machine.announced(peer, announcement);
    this.#advance();
  }

  async onRequest(peer: PeerId, message: Uint8Array, room: number): Promise<Uint8Array | undefined> {
    const request = decodeRequest(message);
    const repeats = this.#served.get(peer);
    if (!repeats) return undefined;
    const now = performance.now();
    if (repeats.isTooSoon(request, now)) {
      const isSmall = (request.parts & PART.body) === 0;
      const change = isSmall ? REPUTATION.repeatedSmallRequest : REPUTATION.fatal;
      this.#swarm.report(peer, change, 'it keeps repeating one block request');
      // Substrate repeats small ones as it looks for a common ancestor, and leaves a peer that refuses.
      if (!isSmall) return undefined;
    }
    const blocks = blocksFor(this.#chain, request, room);
    if (blocks.length > 0) repeats.served(request, now);
    // A block of ours that left here but was lost in a crash would be authored again, as an equivocation.
    await this.#chain.flushed();
    return encodeResponse(blocks, request.multipleJustifications);
  }

  #advance(): void {
    if (!this.#importer) return;
    for (const request of this.machine.requests(performance.now())) void this.#ask(request);
    if (this.#importing || this.machine.queued === 0) return;
    this.#importing = this.#importQueued()
      .catch((error: unknown) => {
        this.#importer = undefined;
        this.#onFailure(error);
      })
      .finally(() => {
        this.#importing = undefined;
      });
  }

  async #ask({ peer, request }: OutgoingRequest): Promise<void> {
    try {
      const response = await this.#swarm.request(peer.id, encodeRequest(request));
      if (this.#importer) this.machine.answered(peer, decodeResponse(response), performance.now());
    } catch (error) {
      log.debug(`A block request to ${peer.id} failed: ${describe(error)}`);
      this.machine.unanswered(peer, performance.now());
      if (isPeerError(error, 'Refused')) this.#swarm.report(peer.id, REPUTATION.noAnswer, error.message);
      else this.#swarm.blame(peer.id, error);
    }
    this.#advance();
  }

  async #importQueued(): Promise<void> {
    // Returns to `#advance` first, which must know that an import runs before anything can call it again.
    await undefined;
    while (this.#importer) {
      const job = this.machine.nextImport();
      if (!job) return;
      const outcome = await (job.type === 'block'
        ? this.#importer.importBlock(job.block, this.isMajorSyncing())
        : this.#importer.importJustification(job.hash, job.justification));
      this.machine.imported(job, outcome, performance.now());
      this.#judge(job, outcome);
      await this.#chain.breathe();
    }
  }

  #judge({ peer, hash, number, type }: ImportJob, outcome: ImportOutcome): void {
    if (outcome.type === 'imported') return;
    const block = `#${number} (${shortHex(hash)})`;
    if (outcome.type === 'deferred')
      log.debug(`The ${type} ${block} from ${peer} must wait: ${outcome.reason}`);
    else {
      const what = outcome.type === 'badBlock' ? 'bad block' : 'bad justification of';
      this.#swarm.drop(peer, REPUTATION[outcome.type], `${what} ${block}: ${outcome.reason}`);
    }
  }
}

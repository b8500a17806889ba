// The changes that a chain can undergo. Each checks everything first, so that a refusal leaves no trace,
// and then writes within one turn of the event loop, so that it reaches the disk whole.
import { EventEmitter } from 'node:events';
import type { Block, DigestItem } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { toHex } from '../../../primitives/hex.ts';
import type { Database } from '../db/database.ts';
import type { CallOptions } from '../executor/types.ts';
import { mainChanges } from '../state/child-keys.ts';
import { Overlay } from '../state/overlay.ts';
import type { Changes } from '../state/types.ts';
import { describeHeader, type StoredBlock } from './block-store.ts';
import { auxKey, ChainView } from './chain-view.ts';
import { applyEdits } from './edit-digest.ts';
import { ChainError } from './errors.ts';
import { Builder, executeBlock } from './execution.ts';
import { ForkTree } from './fork-tree.ts';
import { Head, KEYS, type Settings } from './records.ts';
import type {
  AuxWrite,
  BlockBuilder,
  BlockInfo,
  Chain,
  ChainEvents,
  FinalizeOptions,
  Heads,
  ImportOptions,
  Justification,
  RewindOptions,
  WriteOptions,
} from './types.ts';

export const MAX_FORKS = 1024;

function conflict(block: BlockInfo, finalized: BlockInfo): ChainError {
  return new ChainError(
    'ConflictsWithFinality',
    `Block #${block.number} (${toHex(block.hash)}) does not descend from the finalized block #${finalized.number}`,
  );
}

function keyed(aux: readonly AuxWrite[] = []): AuxWrite[] {
  return aux.map(([key, value]) => [auxKey(key), value]);
}

export class StoredChain extends ChainView implements Chain {
  readonly events = new EventEmitter<ChainEvents>().setMaxListeners(0);
  readonly #announcements: (() => void)[] = [];
  #announcing = false;
  /** The last block stored, which can have no child yet: the usual import needs no look at the disk. */
  #newest: Uint8Array | undefined;

  static async load(db: Database, settings: Settings, head: Head): Promise<StoredChain> {
    const chain = new StoredChain(db, settings, head);
    await chain.pruner.recover();
    chain.#sweep();
    db.onFailure = (failure) => chain.events.emit('fatal', failure);
    return chain;
  }

  pin(hash: Uint8Array): () => void {
    const release = this.pruner.pin(this.blocks.known(hash));
    return () => {
      if (release() && !this.#announcing) this.#sweep();
    };
  }

  buildBlock(parentHash: Uint8Array, digest: readonly DigestItem[], callOptions?: CallOptions): BlockBuilder {
    const parent = this.blocks.known(parentHash);
    const state = this.stateOf(parent);
    const runtime = () => this.executor.runtimeOf(state);
    const overlay = new Overlay(state);
    if (this.honoursEdits) applyEdits(overlay, digest);
    return new Builder(runtime, parent, overlay, digest, callOptions, (header, body, changes, options) =>
      this.#import(describeHeader(header), body, { origin: 'own', ...options }, () => changes),
    );
  }

  importBlock({ header, extrinsics }: Block, options: ImportOptions = {}): BlockInfo {
    const block = describeHeader(header);
    return this.#import(block, extrinsics, options, (parent) => {
      const state = this.stateOf(parent);
      return executeBlock(this.executor.runtimeOf(state), state, block, extrinsics, this.honoursEdits);
    });
  }

  finalize(hash: Uint8Array, { justification, aux, sync = true }: FinalizeOptions = {}): void {
    this.db.assertWritable();
    const block = this.blocks.known(hash);
    if (!this.has(hash)) throw conflict(block, this.finalized);
    this.#write(keyed(aux), sync);
    if (justification) this.blocks.addJustification(block, justification);
    if (block.number <= this.finalized.number) return;
    this.#moveBest(this.bestContaining(hash) ?? block);
    this.#moveFinalized(block, justification);
    this.#conclude();
  }

  setHead(hash: Uint8Array, options: RewindOptions = {}): void {
    this.#rewind(this.blocks.known(hash), false, options);
  }

  revert(hash: Uint8Array, options: RewindOptions = {}): void {
    this.#rewind(this.blocks.known(hash), true, options);
  }

  restore({ best, finalized, leaves }: Heads): void {
    this.db.assertWritable();
    const target = this.blocks.known(best);
    this.rootIdOf(target);
    const { retracted, ancestor } = this.blocks.route(this.finalized, this.blocks.known(finalized));
    const before = retracted.reverse().concat(this.tree.unfinalized());
    this.tree = new ForkTree(this.blocks, ancestor, leaves);
    this.finalized = ancestor;
    for (const block of this.tree.unfinalized()) this.pruner.reprieve(block);
    const removed = before.filter((block) => !this.tree.has(block));
    this.#concludeRewind(target, removed);
    this.finalize(finalized, { sync: false });
  }

  putAux(writes: readonly AuxWrite[], options?: WriteOptions): void {
    this.#write(keyed(writes), options?.sync);
  }

  flushed(): Promise<void> {
    return this.db.flushed();
  }

  breathe(): Promise<void> {
    return this.db.breathe();
  }

  close(): Promise<void> {
    return this.db.close();
  }

  #parentFor(block: BlockInfo): StoredBlock {
    const { parentHash } = block.header;
    const parent = this.blocks.get(parentHash);
    if (!parent) {
      throw new ChainError(
        'UnknownParent',
        `The parent ${toHex(parentHash)} of block #${block.number} is not known`,
      );
    }
    if (block.number !== parent.number + 1) {
      throw new ChainError('BadBlock', `Block #${block.number} is invalid. Its parent is #${parent.number}`);
    }
    if (!this.tree.has(parent)) throw conflict(block, this.finalized);
    if (this.tree.leafCount >= MAX_FORKS && !this.tree.isLeaf(parent) && parent.key !== this.best.key) {
      throw new ChainError('TooManyForks', `At most ${MAX_FORKS} unfinalized forks are kept`);
    }
    return parent;
  }

  #import(
    info: BlockInfo,
    body: readonly Uint8Array[],
    options: ImportOptions,
    run: (parent: StoredBlock) => Changes,
  ): BlockInfo {
    this.db.assertWritable();
    const mustBeNew = this.#newest && bytesEqual(info.header.parentHash, this.#newest);
    const known = mustBeNew ? undefined : this.blocks.get(info.hash);
    if (known && this.has(known.hash)) return known;
    const parent = this.#parentFor(info);
    const { origin = 'network', finalize = false } = options;
    const aux = keyed(this.verify({ ...info, parent, body, origin }));
    const changes = run(parent);

    // An abandoned block that still has its state keeps those records: its descendants point at them.
    const block = known?.state ? known : this.#store(info, parent, changes);
    this.#newest = known ? undefined : block.hash;
    this.pruner.reprieve(block);
    this.blocks.putBody(block, body);
    this.#write(aux, false);
    this.tree.add(block);

    const isBest = finalize || block.number > this.best.number;
    this.#announcements.push(() =>
      this.events.emit('imported', { block, body, origin, isBest, changes: mainChanges(changes) }),
    );
    if (isBest) {
      this.hot.advance(this.rootIdOf(parent), this.rootIdOf(block), changes);
      this.#moveBest(block);
    }
    if (finalize) this.#moveFinalized(block, undefined);
    this.#conclude();
    return block;
  }

  #store(block: BlockInfo, parent: StoredBlock, changes: Changes): StoredBlock {
    const update = this.stateOf(parent).takeUpdate(changes);
    this.nodes.store(update);
    this.pruner.noteStale(block, update.staleIds);
    const { root, firstId, records } = update;
    return this.blocks.put(block, { rootId: root.id, firstId, endId: firstId + records.length });
  }

  #rewind(target: StoredBlock, removeDescendants: boolean, options: RewindOptions): void {
    this.db.assertWritable();
    const isLive = this.tree.has(target);
    const finalized = isLive ? this.finalized : this.blocks.route(this.finalized, target).ancestor;
    if (finalized.key !== this.finalized.key && !options.pastFinality) throw conflict(target, this.finalized);
    this.rootIdOf(target);
    if (options.sync) this.db.requireSync();

    if (!isLive) {
      for (const block of this.blocks.route(finalized, target).enacted) this.pruner.reprieve(block);
      this.tree = new ForkTree(this.blocks, finalized, [...this.tree.leafHashes(), target.hash]);
      this.finalized = finalized;
    }
    this.#concludeRewind(target, removeDescendants ? this.tree.removeDescendants(target) : []);
  }

  #concludeRewind(target: StoredBlock, removed: readonly StoredBlock[]): void {
    const { finalized } = this;
    this.pruner.abandon(removed);
    this.pruner.rewindTo(finalized.number);
    this.#announcements.push(() => this.events.emit('reverted', { best: target, finalized, removed }));
    this.#moveBest(target);
    this.#conclude();
  }

  #moveBest(block: StoredBlock): void {
    if (block.key === this.best.key) return;
    const route = this.blocks.route(this.best, block);
    this.blocks.follow(route);
    this.best = block;
    this.hot.moveTo(this.rootIdOf(block));
    this.#announcements.push(() => this.events.emit('best', { block, ...route }));
  }

  #moveFinalized(block: StoredBlock, justification: Justification | undefined): void {
    const finalized = this.blocks.route(this.finalized, block).enacted;
    const pruned = this.tree.finalize(finalized);
    this.pruner.abandon(pruned);
    this.finalized = block;
    this.#announcements.push(() =>
      this.events.emit('finalized', { block, finalized, pruned, justification }),
    );
  }

  #write(records: readonly AuxWrite[], sync: boolean | undefined): void {
    for (const [key, value] of records) {
      if (value) this.db.put(key, value);
      else this.db.delete(key);
    }
    if (sync) this.db.requireSync();
  }

  #saveHead(): void {
    const head = {
      best: this.best.hash,
      finalized: this.finalized.hash,
      leaves: this.tree.leafHashes(),
      nextRecordId: this.nodes.nextId,
      statesFrom: this.pruner.statesFrom,
      bodiesFrom: this.pruner.bodiesFrom,
    };
    this.db.put(KEYS.head, Head.encode(head));
  }

  /** The events of a change that a listener makes wait their turn, and pruning waits for them all. */
  #conclude(): void {
    this.#saveHead();
    if (this.#announcing) return;
    this.#announcing = true;
    try {
      for (let announce = this.#announcements.shift(); announce; announce = this.#announcements.shift())
        announce();
    } finally {
      this.#announcing = false;
    }
    this.#sweep();
  }

  #sweep(): void {
    if (this.db.isWritable && this.pruner.sweep(this.finalized.number)) this.#saveHead();
  }
}

// The reading half of the chain. `StoredChain` adds the changes.
import type { Header, RuntimeVersion } from '../../../primitives/block/index.ts';
import { toHex } from '../../../primitives/hex.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import type { Database } from '../db/database.ts';
import { Executor } from '../executor/executor.ts';
import type { CallOptions } from '../executor/types.ts';
import { HotValues } from '../state/hot-values.ts';
import { NodeStore } from '../state/node-store.ts';
import type { Overlay } from '../state/overlay.ts';
import { StoredState } from '../state/stored-state.ts';
import type { StateDifference } from '../state/types.ts';
import { BlockStore, type StoredBlock } from './block-store.ts';
import { ChainError } from './errors.ts';
import { executeBlock } from './execution.ts';
import { ForkTree } from './fork-tree.ts';
import { Pruner } from './pruner.ts';
import { type Head, KEYS, type Settings } from './records.ts';
import type {
  AuxWrite,
  BlockInfo,
  BlockVerifier,
  Candidate,
  Justification,
  Pruning,
  Route,
} from './types.ts';

const MAX_OPEN_STATES = 32;
const ASCII = /^[ -~]*$/;

export function auxKey(key: string): string {
  if (!ASCII.test(key)) throw new Error(`The key ${JSON.stringify(key)} is not printable ASCII`);
  return KEYS.aux(key);
}

export class ChainView {
  readonly genesis: StoredBlock;
  readonly statePruning: Pruning;
  readonly blocksPruning: Pruning;
  best: StoredBlock;
  finalized: StoredBlock;
  honoursEdits = false;
  protected readonly db: Database;
  protected readonly blocks: BlockStore;
  protected readonly nodes: NodeStore;
  protected readonly pruner: Pruner;
  protected readonly hot = new HotValues();
  protected readonly executor = new Executor();
  protected tree: ForkTree;
  readonly signatures = this.executor.signatures;
  readonly #verifiers: BlockVerifier[] = [];
  /** By object, not by hash: a block that is removed and imported again has new records. */
  readonly #states = new BoundedCache<StoredBlock, StoredState>(MAX_OPEN_STATES);

  protected constructor(db: Database, settings: Settings, head: Head) {
    this.db = db;
    this.blocks = new BlockStore(db);
    this.nodes = new NodeStore(db, head.nextRecordId);
    this.pruner = new Pruner(db, this.blocks, this.nodes, settings, head);
    this.statePruning = settings.statePruning;
    this.blocksPruning = settings.blocksPruning;
    this.genesis = this.blocks.linked(settings.genesisHash);
    this.best = this.blocks.linked(head.best);
    this.finalized = this.blocks.linked(head.finalized);
    this.tree = new ForkTree(this.blocks, this.finalized, head.leaves);
    this.hot.moveTo(this.rootIdOf(this.best));
  }

  block(hash: Uint8Array): BlockInfo | undefined {
    return this.blocks.get(hash);
  }

  header(hash: Uint8Array): Header | undefined {
    return this.blocks.get(hash)?.header;
  }

  body(hash: Uint8Array): readonly Uint8Array[] | undefined {
    const block = this.blocks.get(hash);
    return block && this.blocks.body(block);
  }

  get bodiesFrom(): number {
    return this.pruner.bodiesFrom;
  }

  justifications(hash: Uint8Array): readonly Justification[] {
    const block = this.blocks.get(hash);
    return block ? this.blocks.justifications(block) : [];
  }

  hashAt(number: number): Uint8Array | undefined {
    const reached = Number.isInteger(number) && number >= 0 && number <= this.best.number;
    return reached ? this.blocks.canonicalHash(number) : undefined;
  }

  has(hash: Uint8Array): boolean {
    const block = this.blocks.get(hash);
    return block !== undefined && (this.tree.has(block) || this.blocks.isCanonical(block));
  }

  leaves(): readonly BlockInfo[] {
    return this.tree.leafHashes().map((hash) => this.blocks.linked(hash));
  }

  unfinalized(): BlockInfo[] {
    return this.tree.unfinalized();
  }

  isAncestor(ancestor: Uint8Array, descendant: Uint8Array): boolean {
    const [older, newer] = [this.blocks.get(ancestor), this.blocks.get(descendant)];
    return older !== undefined && newer !== undefined && this.blocks.isAncestor(older, newer);
  }

  ancestorAt(hash: Uint8Array, number: number): BlockInfo | undefined {
    const block = this.blocks.get(hash);
    return block && this.blocks.ancestorAt(block, number);
  }

  bestContaining(hash: Uint8Array): StoredBlock | undefined {
    const block = this.blocks.get(hash);
    if (!block) return undefined;
    if (this.blocks.isCanonical(block)) return this.best;
    const leaves = this.tree.leafHashes().map((leaf) => this.blocks.linked(leaf));
    return leaves.find((leaf) => this.blocks.isAncestor(block, leaf));
  }

  route(from: Uint8Array, to: Uint8Array): Route {
    return this.blocks.route(this.blocks.known(from), this.blocks.known(to));
  }

  hasState(hash: Uint8Array): boolean {
    const block = this.blocks.get(hash);
    return block !== undefined && this.pruner.hasState(block);
  }

  state(hash: Uint8Array): StoredState {
    return this.stateOf(this.blocks.known(hash));
  }

  genesisState(): StoredState {
    const root = { id: this.genesis.state?.rootId ?? 0, hash: this.genesis.header.stateRoot };
    return new StoredState(this.nodes, this.hot, root, () => {});
  }

  diff(
    from: Uint8Array,
    to: Uint8Array,
    prefix?: Uint8Array,
    child?: Uint8Array,
  ): IterableIterator<StateDifference> {
    const [before, after] = [this.state(from), this.state(to)];
    return child ? before.childDifferencesTo(after, child, prefix) : before.differencesTo(after, prefix);
  }

  call(hash: Uint8Array, name: string, input: Uint8Array, options?: CallOptions): Uint8Array {
    return this.executor.call(this.state(hash), name, input, options);
  }

  callOn(
    overlay: Overlay,
    hash: Uint8Array,
    name: string,
    input: Uint8Array,
    options?: CallOptions,
  ): Uint8Array {
    return this.executor.runtimeOf(this.state(hash)).call(overlay, name, input, options);
  }

  runtimeVersion(hash: Uint8Array): RuntimeVersion {
    return this.executor.runtimeOf(this.state(hash)).version;
  }

  checksInherents(hash: Uint8Array): boolean {
    return this.executor.runtimeOf(this.state(hash)).checksInherents;
  }

  metadata(hash: Uint8Array): Uint8Array {
    return this.executor.runtimeOf(this.state(hash)).metadata;
  }

  checkBlock(hash: Uint8Array): void {
    const block = this.blocks.known(hash);
    if (block.number === 0) throw new ChainError('UnknownParent', 'Genesis has no parent to run on');
    const body = this.blocks.body(block);
    if (!body) {
      const kept = `the oldest kept is that of #${this.bodiesFrom} (see --blocks-pruning)`;
      throw new ChainError('BodyPruned', `The body of block #${block.number} is pruned: ${kept}`);
    }
    this.verify({ ...block, parent: this.blocks.parentOf(block), body, origin: 'file' });
    const parentState = block.number === 1 ? this.genesisState() : this.state(block.header.parentHash);
    executeBlock(this.executor.runtimeOf(parentState), parentState, block, body, this.honoursEdits);
  }

  addVerifier(verifier: BlockVerifier): void {
    this.#verifiers.push(verifier);
  }

  honourEdits(): void {
    this.honoursEdits = true;
  }

  getAux(key: string): Uint8Array | undefined {
    return this.db.get(auxKey(key));
  }

  /** Gives the records that the verifiers want stored with the block. */
  protected verify(candidate: Candidate): AuxWrite[] {
    return this.#verifiers.flatMap((verifier) => verifier(candidate) ?? []);
  }

  /** Throws unless the block has its state. */
  protected rootIdOf(block: StoredBlock): number {
    if (block.state && this.pruner.hasState(block)) return block.state.rootId;
    throw this.#statePruned(block);
  }

  protected stateOf(block: StoredBlock): StoredState {
    const id = this.rootIdOf(block);
    let state = this.#states.get(block);
    if (!state) {
      state = new StoredState(this.nodes, this.hot, { id, hash: block.header.stateRoot }, () => {
        const now = this.blocks.get(block.hash);
        if (!now || this.rootIdOf(now) !== id) throw this.#statePruned(block);
      });
      this.#states.set(block, state);
    }
    return state;
  }

  #statePruned({ number, hash }: BlockInfo): ChainError {
    const oldest = this.pruner.statesFrom;
    const kept =
      typeof this.statePruning === 'number' && number < oldest
        ? `the last ${this.statePruning} finalized states, and the oldest is now that of #${oldest}`
        : 'no state of an abandoned fork';
    return new ChainError(
      'StatePruned',
      `State already discarded for block #${number} (${toHex(hash)}): this node keeps ${kept} (see --state-pruning)`,
    );
  }
}

// The chain as the rest of the node sees it: blocks, their states, the best block and finality.
//
// Every read and change is synchronous. A change shows at once and its events fire before the method
// returns, while the disk write follows in the background, whole or not at all. So wait for `flushed()`
// before telling anyone outside the process. Never change the bytes that the chain gives or was given.

import type { EventEmitter } from 'node:events';
import type { Block, DigestItem, Header, RuntimeVersion } from '../../../primitives/block/index.ts';
import type { SignatureCache } from '../executor/signature-cache.ts';
import type { CallOptions } from '../executor/types.ts';
import type { Overlay } from '../state/overlay.ts';
import type { Changes, StateDifference, StateView } from '../state/types.ts';

export interface BlockInfo {
  readonly hash: Uint8Array;
  readonly number: number;
  readonly header: Header;
  readonly encodedHeader: Uint8Array;
}

export interface Justification {
  /** Four ASCII characters, such as `FRNK`. */
  readonly engine: string;
  readonly data: Uint8Array;
}

/** The way between two blocks: down through `retracted`, then up through `enacted`. */
export interface Route {
  /** Newest first. */
  readonly retracted: readonly BlockInfo[];
  readonly ancestor: BlockInfo;
  /** Oldest first. */
  readonly enacted: readonly BlockInfo[];
}

/** A record kept beside the chain, under an ASCII key such as `grandpa/set`. `undefined` removes it. */
export type AuxWrite = readonly [key: string, value: Uint8Array | undefined];

export interface WriteOptions {
  /** Makes `flushed()` wait until the batch would survive a power cut, not only a killed process. */
  readonly sync?: boolean;
}

export type BlockOrigin = 'own' | 'network' | 'file';

export interface ImportOptions {
  /** Defaults to `own` for a built block, and otherwise to `network`. */
  readonly origin?: BlockOrigin;
  /** Finalizes the block in the same batch. Otherwise it becomes best if it is higher than the best. */
  readonly finalize?: boolean;
}

export interface FinalizeOptions extends WriteOptions {
  readonly justification?: Justification;
  /** Written in the same atomic batch. */
  readonly aux?: readonly AuxWrite[];
}

export interface RewindOptions extends WriteOptions {
  /** For dev chains: lets finality move back. */
  readonly pastFinality?: boolean;
}

/** By hash. Each leaf descends from the finalized block, and one of them from the best. */
export interface Heads {
  readonly best: Uint8Array;
  readonly finalized: Uint8Array;
  readonly leaves: readonly Uint8Array[];
}

export interface Candidate extends BlockInfo {
  readonly parent: BlockInfo;
  readonly body: readonly Uint8Array[];
  readonly origin: BlockOrigin;
}

/** Sees every block, built ones too, before it runs. Throws to refuse it; may give records to store. */
export type BlockVerifier = (candidate: Candidate) => readonly AuxWrite[] | undefined;

export interface ImportedEvent {
  readonly block: BlockInfo;
  readonly body: readonly Uint8Array[];
  readonly origin: BlockOrigin;
  readonly isBest: boolean;
  /** Every key that the block wrote, even with the value that it had. */
  readonly changes: Changes;
}

export interface BestEvent extends Route {
  readonly block: BlockInfo;
}

export interface FinalizedEvent {
  readonly block: BlockInfo;
  /** Oldest first, ending with `block`. */
  readonly finalized: readonly BlockInfo[];
  /** The blocks of the forks that can no longer become final. */
  readonly pruned: readonly BlockInfo[];
  readonly justification: Justification | undefined;
}

export interface RevertedEvent {
  readonly best: BlockInfo;
  readonly finalized: BlockInfo;
  /** Blocks that are no longer part of the chain or of a live fork. */
  readonly removed: readonly BlockInfo[];
}

/** One change fires these in the order listed. Every block named is readable while its listeners run. */
export interface ChainEvents {
  imported: [ImportedEvent];
  /** After `setHead`, `revert` or `restore`, the only steps that may take back blocks or finality. */
  reverted: [RevertedEvent];
  best: [BestEvent];
  finalized: [FinalizedEvent];
  /** The database failed or is damaged, and takes no more writes. The node should stop. */
  fatal: [Error];
}

/** A block that has run, and needs only its seal. */
export interface BuiltBlock {
  readonly header: Header;
  readonly body: readonly Uint8Array[];
  /** Appends the seal and imports the block, without running it again. */
  commit(seal: DigestItem | undefined, options?: ImportOptions): BlockInfo;
}

export interface BlockBuilder {
  readonly parent: BlockInfo;
  readonly body: readonly Uint8Array[];
  /** The state with the block's writes so far. */
  readonly state: Overlay;
  /** The extrinsics that the runtime makes of encoded `InherentData`. Apply each of them. */
  inherents(inherentData: Uint8Array): Uint8Array[];
  /**
   * Gives the encoded `ApplyExtrinsicResult`. The extrinsic joins the block if its first byte is 0;
   * otherwise, or if this throws, it leaves no trace. `timeLimit` is as in `CallOptions`.
   */
  apply(extrinsic: Uint8Array, timeLimit?: number): Uint8Array;
  finish(): BuiltBlock;
}

/** How many finalized blocks keep their state or body. `archive` also keeps abandoned forks. */
export type Pruning = number | 'archive' | 'archive-canonical';

export interface Genesis {
  readonly storage: Iterable<readonly [Uint8Array, Uint8Array]>;
  /** The storage of each child trie, by its name. */
  readonly children?: Iterable<readonly [name: Uint8Array, storage: Genesis['storage']]> | undefined;
  /** Any text about where this genesis came from. It is stored in the same batch, and never changes. */
  readonly origin: string;
  /** For a new database, in place of 256. */
  readonly defaultStatePruning?: Pruning | undefined;
}

export interface ChainOptions {
  /** The chain's own folder, `<base path>/chains/<id>`. */
  readonly directory: string;
  /**
   * Called once the database is locked, with the stored `origin`, or nothing if there is no chain yet.
   * A genesis starts a new chain, or must match the stored one. None reopens whatever is stored.
   */
  readonly genesis?: (storedOrigin: string | undefined) => Genesis | undefined | Promise<Genesis | undefined>;
  /** Left out, each keeps its stored value, or else takes its default. */
  readonly statePruning?: Pruning | undefined;
  readonly blocksPruning?: Pruning | undefined;
}

export interface Chain {
  readonly events: EventEmitter<ChainEvents>;
  readonly genesis: BlockInfo;
  readonly best: BlockInfo;
  readonly finalized: BlockInfo;
  readonly statePruning: Pruning;
  readonly blocksPruning: Pruning;
  readonly signatures: SignatureCache;

  /** Any stored block, on an abandoned fork too while it is pinned or archived. */
  block(hash: Uint8Array): BlockInfo | undefined;
  header(hash: Uint8Array): Header | undefined;
  /** Extrinsics with their length prefixes. */
  body(hash: Uint8Array): readonly Uint8Array[] | undefined;
  /** The bodies below this height are pruned. */
  readonly bodiesFrom: number;
  justifications(hash: Uint8Array): readonly Justification[];
  /** The hash at this height of the best chain. */
  hashAt(number: number): Uint8Array | undefined;
  /** Whether the block is final or may still become so. */
  has(hash: Uint8Array): boolean;
  /** The tips of the live forks, highest first. */
  leaves(): readonly BlockInfo[];
  /** Every live block above the finalized one, parents first. */
  unfinalized(): BlockInfo[];
  /** A block counts as its own ancestor. False if either is unknown. */
  isAncestor(ancestor: Uint8Array, descendant: Uint8Array): boolean;
  ancestorAt(hash: Uint8Array, number: number): BlockInfo | undefined;
  /** The best block if it descends from this one, or else the highest leaf that does. */
  bestContaining(hash: Uint8Array): BlockInfo | undefined;
  route(from: Uint8Array, to: Uint8Array): Route;

  hasState(hash: Uint8Array): boolean;
  /** Throws `UnknownBlock` or `StatePruned`, as does everything else that needs a state. */
  state(hash: Uint8Array): StateView;
  /** What the chain began with. Pruning leaves this readable. */
  genesisState(): StateView;
  /** Lazily and in key order. Costs as much as the states differ under `prefix`, in a child trie if named. */
  diff(
    from: Uint8Array,
    to: Uint8Array,
    prefix?: Uint8Array,
    child?: Uint8Array,
  ): IterableIterator<StateDifference>;
  /** Runs an entry point and drops its writes. Throws an `ExecutionError` if the runtime fails. */
  call(hash: Uint8Array, name: string, input: Uint8Array, options?: CallOptions): Uint8Array;
  /** As `call`, with the writes kept in an overlay of that block's state. */
  callOn(
    overlay: Overlay,
    hash: Uint8Array,
    name: string,
    input: Uint8Array,
    options?: CallOptions,
  ): Uint8Array;
  /** The same object for as long as the code is the same and stays loaded. */
  runtimeVersion(hash: Uint8Array): RuntimeVersion;
  /** Whether the block's runtime has its children's inherents checked. */
  checksInherents(hash: Uint8Array): boolean;
  /** The cached output of `Metadata_metadata`, length prefix included. */
  metadata(hash: Uint8Array): Uint8Array;
  /** Keeps a block's header, body and state through pruning and reverts. Gives the release. */
  pin(hash: Uint8Array): () => void;

  addVerifier(verifier: BlockVerifier): void;
  /** For dev chains alone: from now on a header's storage edits are applied. See edit-digest.ts. */
  honourEdits(): void;
  readonly honoursEdits: boolean;
  /** Initializes a child of `parent` with these pre-runtime digest items. */
  buildBlock(parent: Uint8Array, digest: readonly DigestItem[], options?: CallOptions): BlockBuilder;
  /** Verifies, runs and stores a sealed block. One that the chain `has` is left as it is. */
  importBlock(block: Block, options?: ImportOptions): BlockInfo;
  /** Verifies a stored block again, and runs it on its parent's state. Throws as `importBlock` would. */
  checkBlock(hash: Uint8Array): void;
  /** Synced unless `sync` is false. For a block already final it only stores what `options` holds. */
  finalize(hash: Uint8Array, options?: FinalizeOptions): void;
  /** Makes any block with a state the best, an abandoned one too. Other branches stay as forks. */
  setHead(hash: Uint8Array, options?: RewindOptions): void;
  /** As `setHead`, and removes the block's descendants. */
  revert(hash: Uint8Array, options?: RewindOptions): void;
  /** For dev chains: returns to heads that the chain once had and that were pinned. Other forks are removed. */
  restore(heads: Heads): void;

  getAux(key: string): Uint8Array | undefined;
  putAux(writes: readonly AuxWrite[], options?: WriteOptions): void;

  /** Resolves once every change so far is written. Rejects if the database has failed. */
  flushed(): Promise<void>;
  /** For loops that add many blocks: lets I/O run, and waits while the disk is too far behind. */
  breathe(): Promise<void>;
  close(): Promise<void>;
}

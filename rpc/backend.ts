// What the method groups need of a node. A failure is an Error whose message reaches the caller.
import type { Header, RuntimeVersion, TransactionValidityError } from '../primitives/block/index.ts';
import type { RpcLimits } from './limits.ts';
import type { Cleanup } from './method.ts';
import type { PeersBackend } from './peers.ts';
import type { Quota } from './quota.ts';

/**
 * A promise while the chain holds changes that are not yet on disk. Nothing leaves the server until it
 * resolves, so no client hears of a block that a crash could take back.
 */
export type Barrier = () => Promise<void> | undefined;

export interface BlockInfo {
  readonly hash: Uint8Array;
  readonly number: number;
  readonly header: Header;
  readonly encodedHeader: Uint8Array;
}

/** Pin its block to go on reading after an `await`. */
export interface StateView {
  get(key: Uint8Array): Uint8Array | undefined;
  valueHash(key: Uint8Array): Uint8Array | undefined;
  keys(prefix?: Uint8Array, startAfter?: Uint8Array): Iterable<Uint8Array>;
  entries(prefix?: Uint8Array, startAfter?: Uint8Array): Iterable<[Uint8Array, Uint8Array]>;
  readProof(keys: Iterable<Uint8Array>): Uint8Array[];
  closestDescendantMerkleValue(key: Uint8Array): Uint8Array | undefined;
  /** The child trie of this name, which has no `:child_storage:default:` prefix, unless it is empty. */
  child(name: Uint8Array): StateView | undefined;
}

export interface StateDifference {
  readonly key: Uint8Array;
  readonly before: Uint8Array | undefined;
  readonly after: Uint8Array | undefined;
}

/** A block's writes, by `bytesKey`. Undefined is a removal. */
export type Changes = ReadonlyMap<string, Uint8Array | undefined>;

/** One change to the chain calls these in the order listed, with every block named still readable. */
export interface ChainListener {
  imported?(event: { block: BlockInfo; changes: Changes }): void;
  /** Blocks or finality may have been taken back. */
  reverted?(event: { best: BlockInfo; finalized: BlockInfo; removed: readonly BlockInfo[] }): void;
  /** `retracted` is newest first, `enacted` oldest first. */
  best?(event: {
    block: BlockInfo;
    ancestor: BlockInfo;
    retracted: readonly BlockInfo[];
    enacted: readonly BlockInfo[];
  }): void;
  finalized?(event: {
    block: BlockInfo;
    finalized: readonly BlockInfo[];
    pruned: readonly BlockInfo[];
  }): void;
}

/** Only the reads. Those that need a state throw if the block is unknown or its state pruned. */
export interface ChainBackend {
  readonly genesis: BlockInfo;
  readonly best: BlockInfo;
  readonly finalized: BlockInfo;
  block(hash: Uint8Array): BlockInfo | undefined;
  body(hash: Uint8Array): readonly Uint8Array[] | undefined;
  justifications(hash: Uint8Array): readonly { engine: string; data: Uint8Array }[];
  /** On the best chain. */
  hashAt(number: number): Uint8Array | undefined;
  /** Every live block above the finalized one, parents first. */
  unfinalized(): BlockInfo[];
  /** The bodies below this height are pruned. */
  readonly bodiesFrom: number;
  hasState(hash: Uint8Array): boolean;
  state(hash: Uint8Array): StateView;
  diff(from: Uint8Array, to: Uint8Array, prefix?: Uint8Array, child?: Uint8Array): Iterable<StateDifference>;
  runtimeVersion(hash: Uint8Array): RuntimeVersion;
  /** The output of `Metadata_metadata`: the same array for as long as the code is the same. */
  metadata(hash: Uint8Array): Uint8Array;
  /** Keeps a block readable through pruning and reverts, until the returned function is called. */
  pin(hash: Uint8Array): Cleanup;
}

export type TransactionStatus =
  | { type: 'future' | 'ready' }
  /** `reverted` marks one that a dev control undid. */
  | { type: 'dropped' | 'invalid'; reason: string; reverted?: true }
  | { type: 'broadcast'; peers: readonly string[] }
  | { type: 'inBlock' | 'finalized'; block: Uint8Array; index: number }
  | { type: 'retracted' | 'finalityTimeout'; block: Uint8Array }
  | { type: 'usurped'; by: Uint8Array };

const FINAL_STATUSES = new Set(['finalized', 'usurped', 'dropped', 'invalid', 'finalityTimeout']);

/** Whether no status follows this one. */
export function isFinal({ type }: TransactionStatus): boolean {
  return FINAL_STATUSES.has(type);
}

export type Refusal =
  | { type: 'invalid'; error: TransactionValidityError }
  | { type: 'tooLowPriority'; old: bigint; new: bigint }
  | { type: 'badFormat' | 'unverifiable' | 'unactionable' | 'full'; reason: string }
  | { type: 'banned' | 'alreadyImported' | 'noTags' };

export type Submission = { hash: Uint8Array; unwatch: Cleanup } | { refusal: Refusal };

export interface PoolBackend {
  /** `onStatus` may be called before the promise resolves, but never for a refused transaction. */
  submit(extrinsic: Uint8Array, onStatus?: (status: TransactionStatus) => void): Promise<Submission>;
  ready(): Iterable<Uint8Array>;
  /** Gives the hashes of those removed, dependants included. */
  remove(hashes: readonly Uint8Array[]): Uint8Array[];
  /** The account's first nonce that neither the best block nor a ready transaction has used. */
  nextNonce(account: Uint8Array): number | Promise<number>;
}

export interface KeysBackend {
  insert(type: string, suri: string, publicKey: Uint8Array): void;
  has(type: string, publicKey: Uint8Array): boolean;
  /** Makes a key of each session key type, and gives their public keys joined. */
  rotate(): Uint8Array;
  /** The same, with the proof that the account `owner` may register them. */
  rotateFor(owner: Uint8Array): { keys: Uint8Array; proof: Uint8Array };
}

export interface NodeInfo {
  readonly name: string;
  readonly version: string;
  readonly chainName: string;
  readonly chainType: unknown;
  readonly properties: unknown;
  readonly isAuthority: boolean;
  /** Whether every finalized block keeps its body and state. */
  readonly isArchive: boolean;
  readonly hasDevControls: boolean;
  /** In milliseconds. */
  readonly slotDuration: number;
}

export interface Backend {
  readonly info: NodeInfo;
  readonly limits: RpcLimits;
  /** Bytes of the keys that subscriptions and storage operations keep. */
  readonly keyQuota: Quota;
  readonly allowUnsafe: boolean;
  readonly chain: ChainBackend;
  readonly pool: PoolBackend;
  readonly keys: KeysBackend;
  readonly peers: PeersBackend;
  readonly logFilter: { add(directives: string): void; reset(): void };
  watch(listener: ChainListener): Cleanup;
  /** Runs a runtime entry point and drops its writes. A slow one must not hold up the event loop. */
  call(hash: Uint8Array, name: string, input: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** As `call`, for the encoded result of applying an extrinsic after that block. */
  dryRun(hash: Uint8Array, extrinsic: Uint8Array): Promise<Uint8Array>;
}

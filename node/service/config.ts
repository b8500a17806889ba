// Everything that a node is started with. It is plain data, so that it can cross to a worker thread.
import type { NetworkConfig } from '../network/p2p/config.ts';

export interface DevStakers {
  readonly validators: number;
  readonly nominators: number;
}

/** Which chain, and the edits to its genesis. */
export interface ChainChoice {
  /** A preset's name or the path of a chain spec. */
  readonly chain: string;
  /** `path=json` overrides of the genesis patch. */
  readonly set: readonly string[];
  readonly devStakers?: DevStakers | undefined;
  /** A runtime bundle or a Wasm blob for genesis, in place of the spec's or the built-in one. */
  readonly runtime?: Uint8Array | undefined;
  /** Which of a Wasm `runtime`'s own presets to begin with. */
  readonly preset?: string | undefined;
  /** Begins the chain of a Wasm runtime as a dev chain. Other runtimes say so in their genesis. */
  readonly dev?: boolean | undefined;
  /** Milliseconds for a Wasm runtime to build its genesis. Absent for a limit that follows the work. */
  readonly genesisTimeLimit?: number | undefined;
}

export const MAX_GENESIS_SECONDS = 86_400;

export type StatePruning = 'archive' | 'archive-canonical' | number;
export type BlocksPruning = 'archive' | 'archive-canonical' | number;

export interface StorageConfig {
  /** Absent for a temporary folder that is removed on stop. */
  readonly basePath: string | undefined;
  /** Absent for the chain's default: `archive` with dev controls, else 256. */
  readonly statePruning: StatePruning | undefined;
  readonly blocksPruning: BlocksPruning | undefined;
}

export interface KeysConfig {
  /** In place of `keystore` in the chain's folder. */
  readonly keystorePath: string | undefined;
  readonly password: string | undefined;
  /** Session keys to hold in memory, from `--alice` and its like. */
  readonly suris: readonly string[];
}

export interface RpcConfig {
  readonly port: number;
  /** Whether the port was asked for. A busy default port falls back to a free one. */
  readonly portGiven: boolean;
  readonly external: boolean;
  readonly methods: 'auto' | 'safe' | 'unsafe';
  /** Absent for the defaults. */
  readonly cors: readonly string[] | 'all' | undefined;
  readonly hosts: readonly string[] | 'all' | undefined;
  readonly maxConnections: number;
  readonly maxSubscriptionsPerConnection: number;
  readonly maxRequestBytes: number;
  readonly maxResponseBytes: number;
  /** 0 refuses batches. */
  readonly maxBatchLength: number;
}

export interface PoolConfig {
  readonly maxCount: number;
  readonly maxBytes: number;
  readonly banSeconds: number;
  /** Milliseconds for one transaction. Absent for a share of the slot. */
  readonly timeLimit?: number | undefined;
}

export interface PrometheusConfig {
  readonly port: number;
  readonly external: boolean;
}

export type Sealing = 'instant' | 'manual' | 'slots';

/** These apply to a chain with dev controls. Given for another chain, they are refused. */
export interface DevConfig {
  /** `instant` if absent. */
  readonly sealing: Sealing | undefined;
  readonly finalityLag: number | undefined;
  /** Unix milliseconds of the first block. */
  readonly genesisTime: number | undefined;
}

export interface NodeConfig {
  readonly name: string;
  readonly chain: ChainChoice;
  readonly storage: StorageConfig;
  readonly keys: KeysConfig;
  readonly validator: boolean;
  /** Author with no peers. */
  readonly forceAuthoring: boolean;
  /** Off under `--no-grandpa`: the node casts no votes. */
  readonly grandpa: boolean;
  readonly rpc: RpcConfig;
  readonly pool: PoolConfig;
  /** Absent when the node opens no peer port. */
  readonly network: NetworkConfig | undefined;
  readonly prometheus: PrometheusConfig | undefined;
  readonly dev: DevConfig;
}

export const MEGABYTE = 1024 * 1024;

export const DEFAULT_RPC: RpcConfig = {
  port: 9944,
  portGiven: false,
  external: false,
  methods: 'auto',
  cors: undefined,
  hosts: undefined,
  maxConnections: 100,
  maxSubscriptionsPerConnection: 1024,
  maxRequestBytes: 15 * MEGABYTE,
  maxResponseBytes: 15 * MEGABYTE,
  maxBatchLength: Number.POSITIVE_INFINITY,
};

export const DEFAULT_POOL: PoolConfig = { maxCount: 8192, maxBytes: 20 * MEGABYTE, banSeconds: 1800 };

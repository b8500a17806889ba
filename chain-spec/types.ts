/** JSON whose integers are exact: one past 2^53 is a `bigint`. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

export type ChainType = 'Development' | 'Local' | 'Live' | { Custom: string };

/** Everything in a chain spec but its genesis. None of it changes the genesis hash. */
export interface ChainInfo {
  readonly name: string;
  /** Also the name of the chain's folder. */
  readonly id: string;
  readonly chainType: ChainType;
  readonly bootNodes: readonly string[];
  readonly telemetryEndpoints: Json;
  readonly protocolId: string | undefined;
  readonly forkId: string | undefined;
  readonly properties: JsonObject;
  readonly codeSubstitutes?: readonly CodeSubstitute[] | undefined;
  /** The hashes of blocks that are never imported. */
  readonly badBlocks?: readonly Uint8Array[] | undefined;
  /** The only block that is imported at each of these heights. */
  readonly forkBlocks?: readonly (readonly [number: number, hash: Uint8Array])[] | undefined;
  /** A light client's checkpoint, passed on as it is. */
  readonly lightSyncState?: Json | undefined;
  /** A parachain's `relay_chain` and `para_id`. */
  readonly relayChain?: string | undefined;
  readonly paraId?: number | undefined;
}

/** Code that runs in place of `:code`, on the state of block `from` and later, until the spec version changes. */
export interface CodeSubstitute {
  readonly from: number;
  readonly code: Uint8Array;
}

export type RawStorage = readonly (readonly [key: Uint8Array, value: Uint8Array])[];

export interface RawGenesis {
  readonly kind: 'raw';
  readonly top: RawStorage;
  /** Child tries, each by its name without the `:child_storage:default:` prefix. */
  readonly childrenDefault?: readonly (readonly [name: Uint8Array, storage: RawStorage])[] | undefined;
}

export interface PlainGenesis {
  readonly kind: 'plain';
  /** Absent for this release's runtime. */
  readonly code: Uint8Array | undefined;
  readonly patch: JsonObject;
  /** The file calls `patch` a whole `config`, which Substrate does not merge over the runtime's defaults. */
  readonly isWholeConfig?: boolean | undefined;
}

/** Enough for a light client, and not for a node. */
export interface RootGenesis {
  readonly kind: 'root';
  readonly stateRoot: Uint8Array;
}

export interface ChainSpec<Genesis = RawGenesis | PlainGenesis | RootGenesis> extends ChainInfo {
  readonly genesis: Genesis;
}

export type PlainChainSpec = ChainSpec<PlainGenesis>;

/** A chain spec, or an option that edits one, is wrong. The message starts with the JSON path. */
export class ChainSpecError extends Error {
  readonly code = 'CHAIN_SPEC';
}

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
}

export type RawStorage = readonly (readonly [key: Uint8Array, value: Uint8Array])[];

export interface RawGenesis {
  readonly kind: 'raw';
  readonly top: RawStorage;
}

export interface PlainGenesis {
  readonly kind: 'plain';
  /** Absent for this release's runtime. */
  readonly code: Uint8Array | undefined;
  readonly patch: JsonObject;
}

export interface ChainSpec<Genesis = RawGenesis | PlainGenesis> extends ChainInfo {
  readonly genesis: Genesis;
}

export type PlainChainSpec = ChainSpec<PlainGenesis>;

/** A chain spec, or an option that edits one, is wrong. The message starts with the JSON path. */
export class ChainSpecError extends Error {
  readonly code = 'CHAIN_SPEC';
}

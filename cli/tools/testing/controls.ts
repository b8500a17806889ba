// The dev controls as typed methods, over any JSON-RPC connection.

export type Hex = `0x${string}`;

/** An SS58 address, 32 bytes in hex, or a dev URI such as `//Alice//stash`. */
export type Account = string;

/** Raw `[key, value or null]` pairs, or `{ Pallet: { Plain: value, Map: [[[keys], value]] } }`. */
export type StorageValues =
  | readonly (readonly [key: string, value: string | null])[]
  | Readonly<Record<string, Readonly<Record<string, unknown>>>>;

/** Hex or bytes of an encoded call, or a polkadot-js `api.tx.pallet.call(...)`. */
export type Call = string | Uint8Array | { readonly method: { toHex(): string } };

export interface Position {
  readonly hash: Hex;
  readonly number: number;
  /** Null in a runtime without staking. */
  readonly era: number | null;
  readonly session: number;
}

export interface DispatchOutcome {
  readonly hash: Hex;
  readonly success: boolean;
  /** Such as `Staking.NotController` or `BadOrigin`. */
  readonly error?: string;
}

export interface CreatedBlock {
  readonly hash: Hex;
  readonly aux: { readonly is_new_best: boolean };
}

/** Each resolves once its blocks are stored. A `Hex` result is the hash of the new head. */
export interface DevControls {
  /** Seals `count` blocks, or up to block `to`. `transactions` fill the first, in place of the pool's. */
  newBlock(options?: { count?: number; to?: number; transactions?: readonly string[] }): Promise<Hex>;
  /** Moves on by that many eras, then sessions, and stops as the last one begins. `sparse` jumps slots. */
  advance(options: { eras?: number; sessions?: number; sparse?: boolean }): Promise<Position>;
  /** Seals a block at a later time, and gives its timestamp. */
  timeTravel(date: Date | string | number): Promise<number>;
  setStorage(values: StorageValues): Promise<Hex>;
  /** Runs a call as `'root'` or as any account, with no key and no fee. */
  dispatch(options: { origin: Account; call: Call }): Promise<DispatchOutcome>;
  /** Reports an active validator's stash for an offence that costs `perbill` parts per billion. */
  offend(options: { validator: Account; perbill: number }): Promise<Hex>;
  /** An offline validator misses its slots, and earns no points. */
  setOffline(options: { validator: Account; offline: boolean }): Promise<void>;
  snapshot(): Promise<number>;
  /** Returns the chain, the pool and the clock to a snapshot, which can be used again. */
  revert(id: number): Promise<Hex>;
  /** Makes a fork that starts `depth` blocks back the best chain. It needs `finalityLag`. */
  reorg(options: { depth: number }): Promise<Hex>;
  /** Zero and negative numbers count back from the head. */
  setHead(hashOrNumber: string | number): Promise<Hex>;
  setBlockBuildMode(mode: 'Instant' | 'Batch' | 'Manual' | 'Slots'): Promise<void>;
  /** 0 shows nothing of what the runtime logs, 1 errors, and so on up to 5 for traces. */
  setRuntimeLogLevel(level: number): Promise<void>;
  createBlock(createEmpty: boolean, finalize: boolean, parentHash?: string): Promise<CreatedBlock>;
  finalizeBlock(hash: string): Promise<boolean>;
}

export type Send = <Result>(method: string, ...params: unknown[]) => Promise<Result>;

function callHex(call: Call): string {
  if (typeof call === 'string') return call;
  return 'method' in call ? call.method.toHex() : `0x${Buffer.from(call).toString('hex')}`;
}

export function devControls(send: Send): DevControls {
  return {
    newBlock: (options) => send('dev_newBlock', options),
    advance: (options) => send('dev_advance', options),
    timeTravel: (date) => send('dev_timeTravel', date),
    setStorage: (values) => send('dev_setStorage', values),
    dispatch: async ({ origin, call }) => send('dev_dispatch', { origin, call: callHex(call) }),
    offend: (options) => send('dev_offend', options),
    setOffline: async (options) => void (await send('dev_setOffline', options)),
    snapshot: () => send('dev_snapshot'),
    revert: (id) => send('dev_revert', id),
    reorg: (options) => send('dev_reorg', options),
    setHead: (hashOrNumber) => send('dev_setHead', hashOrNumber),
    setBlockBuildMode: async (mode) => void (await send('dev_setBlockBuildMode', mode)),
    setRuntimeLogLevel: async (level) => void (await send('dev_setRuntimeLogLevel', level)),
    createBlock: (createEmpty, finalize, parent) => send('engine_createBlock', createEmpty, finalize, parent),
    finalizeBlock: (hash) => send('engine_finalizeBlock', hash),
  };
}

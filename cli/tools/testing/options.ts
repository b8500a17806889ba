// The options of `startDevChain`, as the flags of `loam --dev`. The command's own checks then apply to them.

import { stringify } from 'lossless-json';

export interface DevChainOptions {
  /** When blocks are made. The default is `instant`. */
  readonly sealing?: 'instant' | 'manual' | 'slots';
  /** Each block is final this many blocks later. The default is 0. */
  readonly finalityLag?: number;
  /** The time of the first block. */
  readonly genesisTime?: Date | string | number;
  /** Genesis keys by their paths, such as `{ 'staking.sessionsPerEra': 6 }`. */
  readonly set?: Readonly<Record<string, unknown>>;
  readonly devStakers?: { readonly validators: number; readonly nominators: number };
  /** `playground`, or the path of a chain spec with dev controls or with a Wasm runtime, in place of the dev preset. */
  readonly chain?: string;
  /** The path of a `.wasm` file, a runtime bundle or a project, in place of the built-in runtime. */
  readonly runtime?: string;
  /** Which of a Wasm runtime's genesis presets. The default is `development`. */
  readonly preset?: string;
  /** Keeps the chain in this folder. By default it is removed on `stop()`. */
  readonly basePath?: string;
  /** By default a free one. */
  readonly port?: number;
  /** What goes to standard error, such as `info` or `warn,runtime=debug`. The default is `warn`. */
  readonly log?: string;
  /** Any other flags of `loam`, such as `['--pool-limit', '16']`. */
  readonly args?: readonly string[];
}

/** JSON has no integer wide enough for a balance, and the node reads a decimal string as one. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part));
}

export function flagsOf(options: DevChainOptions): string[] {
  const {
    sealing,
    finalityLag,
    genesisTime,
    set = {},
    devStakers,
    chain,
    runtime,
    preset,
    basePath,
    port = 0,
    log = 'warn',
    args = [],
    ...unknown
  } = options;
  const [stranger] = Object.keys(unknown);
  if (stranger !== undefined) throw new Error(`startDevChain has no option ${JSON.stringify(stranger)}`);
  const values = {
    sealing,
    'finality-lag': finalityLag,
    'genesis-time': genesisTime instanceof Date ? genesisTime.getTime() : genesisTime,
    'dev-stakers': devStakers && `${devStakers.validators},${devStakers.nominators}`,
    chain,
    runtime,
    preset,
    'base-path': basePath,
    'rpc-port': port,
    log,
  };
  return [
    '--dev',
    ...Object.entries(values).flatMap(([flag, value]) => (value === undefined ? [] : `--${flag}=${value}`)),
    ...Object.entries(set).map(([path, value]) => `--set=${path}=${stringify(value)}`),
    ...args,
  ];
}

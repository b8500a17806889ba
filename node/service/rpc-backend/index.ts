// Starts the JSON-RPC server over this node's chain, pool and keystore.
import type { ChainInfo } from '../../../chain-spec/types.ts';
import type { Backend } from '../../../rpc/backend.ts';
import { standardGroups } from '../../../rpc/groups.ts';
import { healthOf } from '../../../rpc/legacy/system.ts';
import type { MethodGroup } from '../../../rpc/method.ts';
import type { PeersBackend } from '../../../rpc/peers.ts';
import { quotaOf } from '../../../rpc/quota.ts';
import { DEFAULT_ORIGINS } from '../../../rpc/server/access.ts';
import { type RpcServer, startServer } from '../../../rpc/server/server.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import { setRuntimeLogLevel } from '../../chain/executor/runtime-log.ts';
import { VERSION } from '../../support/assets.ts';
import { addLogFilter, logger, resetLogFilter } from '../../support/log.ts';
import type { RpcConfig } from '../config.ts';
import type { Queries } from '../family/types.ts';
import type { Keystore } from '../keystore/index.ts';
import type { TransactionPool } from '../pool/index.ts';
import { ChainFeed } from './chain-feed.ts';
import { keysBackend } from './keys.ts';
import { lonePeers } from './lone-peers.ts';
import { poolBackend } from './pool.ts';
import { RuntimeCalls } from './runtime-calls.ts';

export type { RpcServer };

const log = logger('rpc');

export interface RpcOptions {
  readonly config: RpcConfig;
  readonly chain: Chain;
  readonly pool: TransactionPool;
  readonly keystore: Keystore;
  readonly info: ChainInfo;
  readonly isAuthority: boolean;
  readonly hasDevControls: boolean;
  readonly slotDuration: number;
  readonly queries?: Queries | undefined;
  /** Absent on a node that opens no peer port. */
  readonly peers?: PeersBackend | undefined;
  /** Served beside the standard methods. */
  readonly groups: readonly MethodGroup[];
}

/** A client's JSON parser would round an integer past 2^53, so such a property is sent as a string. */
function withoutBigints(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part)));
}

export async function startRpc(options: RpcOptions): Promise<RpcServer> {
  const { config, chain, info, isAuthority, hasDevControls, peers = lonePeers() } = options;
  const allowUnsafe = config.methods === 'auto' ? !config.external : config.methods === 'unsafe';
  const feed = new ChainFeed(chain);
  const calls = new RuntimeCalls(chain, undefined, options.queries);
  const backend: Backend = {
    info: {
      name: 'Loam',
      version: VERSION,
      chainName: info.name,
      chainType: info.chainType,
      properties: withoutBigints(info.properties),
      isAuthority,
      isArchive: typeof chain.statePruning === 'string' && typeof chain.blocksPruning === 'string',
      hasDevControls,
      slotDuration: options.slotDuration,
    },
    limits: config,
    keyQuota: quotaOf('keyBytes', config),
    allowUnsafe,
    chain,
    pool: poolBackend(options.pool, chain),
    keys: keysBackend(options.keystore, chain),
    peers,
    logFilter: {
      add: addLogFilter,
      reset() {
        resetLogFilter();
        setRuntimeLogLevel(undefined);
      },
    },
    watch: (listener) => feed.watch(listener),
    dryRun: (hash, extrinsic) => calls.dryRun(hash, extrinsic),
    call: (hash, name, input) => calls.run(hash, name, input),
  };
  const server = await startServer({
    port: config.port,
    fallBack: !config.portGiven,
    external: config.external,
    allowUnsafe,
    origins: config.cors ?? DEFAULT_ORIGINS,
    hosts: config.hosts ?? [],
    limits: config,
    groups: [...standardGroups(backend), ...options.groups],
    barrier: feed.barrier,
    health: () => healthOf(peers),
    fault: () => peers.fault?.(),
    log,
  });
  return {
    ...server,
    async close() {
      await server.close();
      await calls.stop();
    },
  };
}

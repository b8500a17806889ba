// From a running node's flags to its configuration.
import type { NetworkConfig } from '../../../node/network/p2p/config.ts';
import {
  DEFAULT_POOL,
  DEFAULT_RPC,
  MEGABYTE,
  type NodeConfig,
  type RpcConfig,
} from '../../../node/service/config.ts';
import { passwordFrom } from '../keys/secret-doubts.ts';
import { chainChoice, storageConfig } from './chain-options.ts';
import {
  capitalized,
  DEFAULT_PEER_PORT,
  DEFAULT_PROMETHEUS_PORT,
  DEV_IDENTITIES,
  type RunOptions,
} from './run-options.ts';

function rpcConfig(options: RunOptions, validator: boolean): RpcConfig {
  if (options.rpcExternal && validator && !options.unsafeRpcExternal && options.rpcMethods !== 'unsafe') {
    throw new Error(
      '--rpc-external would open a validator to the network. If you mean to, use --unsafe-rpc-external ' +
        '(unsafe methods stay refused) or add --rpc-methods unsafe (anyone who connects may call them).',
    );
  }
  return {
    port: options.rpcPort ?? DEFAULT_RPC.port,
    portGiven: options.rpcPort !== undefined,
    external: Boolean(options.rpcExternal || options.unsafeRpcExternal),
    methods: options.rpcMethods,
    cors: options.rpcCors,
    hosts: options.rpcHosts,
    maxConnections: options.rpcMaxConnections,
    maxSubscriptionsPerConnection: options.rpcMaxSubscriptionsPerConnection,
    maxRequestBytes: options.rpcMaxRequestSize * MEGABYTE,
    maxResponseBytes: options.rpcMaxResponseSize * MEGABYTE,
    maxBatchLength: options.rpcDisableBatchRequests
      ? 0
      : (options.rpcMaxBatchRequestLen ?? DEFAULT_RPC.maxBatchLength),
  };
}

function networkConfig(options: RunOptions): NetworkConfig | undefined {
  const listens = !options.dev || options.port !== undefined;
  if (!listens && !options.listenAddr && !options.bootnodes && !options.reservedNodes) return undefined;
  return {
    listenAddresses:
      options.listenAddr ?? (listens ? [`/ip4/0.0.0.0/tcp/${options.port ?? DEFAULT_PEER_PORT}`] : []),
    publicAddresses: options.publicAddr ?? [],
    bootNodes: options.bootnodes ?? [],
    reservedNodes: options.reservedNodes ?? [],
    reservedOnly: options.reservedOnly ?? false,
    inPeers: options.inPeers,
    outPeers: options.outPeers,
    nodeKey: options.nodeKey,
    nodeKeyFile: options.nodeKeyFile,
  };
}

export function nodeConfig(options: RunOptions): NodeConfig {
  const identity = DEV_IDENTITIES.find((name) => options[name]);
  const validator = Boolean(options.validator || options.dev || identity);
  const wantsMetrics = !options.dev || options.prometheusPort !== undefined || options.prometheusExternal;
  return {
    name: options.name ?? (identity ? capitalized(identity) : 'loam'),
    chain: chainChoice(options),
    storage: storageConfig({
      ...options,
      tmp: options.tmp || (options.dev && options.basePath === undefined),
    }),
    keys: {
      keystorePath: options.keystorePath,
      password: passwordFrom(options),
      suris: identity ? [`//${capitalized(identity)}`] : [],
    },
    validator,
    forceAuthoring: Boolean(options.forceAuthoring || options.dev),
    grandpa: options.grandpa,
    rpc: rpcConfig(options, validator),
    pool: {
      maxCount: options.poolLimit,
      maxBytes: options.poolKbytes * 1024,
      banSeconds: options.txBanSeconds ?? (options.dev ? 0 : DEFAULT_POOL.banSeconds),
      timeLimit: options.txTimeLimit,
    },
    network: networkConfig(options),
    prometheus:
      options.prometheus && wantsMetrics
        ? {
            port: options.prometheusPort ?? DEFAULT_PROMETHEUS_PORT,
            external: options.prometheusExternal ?? false,
          }
        : undefined,
    dev: { sealing: options.sealing, finalityLag: options.finalityLag, genesisTime: options.genesisTime },
  };
}

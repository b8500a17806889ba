// The flags of a running node, named as Substrate names them.
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  DEFAULT_POOL,
  DEFAULT_RPC,
  MEGABYTE,
  type RpcConfig,
  type Sealing,
} from '../../../node/service/config.ts';
import { addChainOptions, addRuntimeOption, type ChainOptions } from './chain-options.ts';
import { addForeignFlags } from './foreign.ts';
import { addPasswordOptions } from './password-options.ts';
import { NODE_FLAGS } from './substrate-flags.ts';
import { instant, integerIn, listOrAll, nodeName, port } from './values.ts';

export const DEV_IDENTITIES = ['alice', 'bob', 'charlie', 'dave', 'eve', 'ferdie', 'one', 'two'] as const;
export const DEFAULT_PEER_PORT = 30_333;
export const DEFAULT_PROMETHEUS_PORT = 9615;

type IdentityFlags = Partial<Record<(typeof DEV_IDENTITIES)[number], boolean>>;

export interface RunOptions extends ChainOptions, IdentityFlags {
  readonly name?: string;
  readonly validator?: boolean;
  readonly forceAuthoring?: boolean;
  readonly grandpa: boolean;
  readonly keystorePath?: string;
  readonly password?: string;
  readonly passwordFilename?: string;
  readonly sealing?: Sealing;
  readonly finalityLag?: number;
  readonly genesisTime?: number;
  readonly watch?: boolean;
  readonly rpcPort?: number;
  readonly rpcExternal?: boolean;
  readonly unsafeRpcExternal?: boolean;
  readonly rpcMethods: RpcConfig['methods'];
  readonly rpcCors?: readonly string[] | 'all';
  readonly rpcHosts?: readonly string[] | 'all';
  readonly rpcMaxConnections: number;
  readonly rpcMaxSubscriptionsPerConnection: number;
  readonly rpcMaxRequestSize: number;
  readonly rpcMaxResponseSize: number;
  readonly rpcDisableBatchRequests?: boolean;
  readonly rpcMaxBatchRequestLen?: number;
  readonly poolLimit: number;
  readonly poolKbytes: number;
  readonly txBanSeconds?: number;
  readonly txTimeLimit?: number;
  readonly port?: number;
  readonly listenAddr?: readonly string[];
  readonly publicAddr?: readonly string[];
  readonly bootnodes?: readonly string[];
  readonly reservedNodes?: readonly string[];
  readonly reservedOnly?: boolean;
  readonly inPeers: number;
  readonly outPeers: number;
  readonly nodeKey?: string;
  readonly nodeKeyFile?: string;
  readonly prometheusPort?: number;
  readonly prometheusExternal?: boolean;
  readonly prometheus: boolean;
}

const count = integerIn(0);
const positive = integerIn(1);
/** Past this a message would no longer fit one JavaScript string. Scripts give far more, to mean no limit. */
const MAX_MEGABYTES = 500;
const megabytes = (text: string) => Math.min(positive(text), MAX_MEGABYTES);

export function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function addDevOptions(command: Command): void {
  command
    .optionsGroup('Dev chain:')
    .addOption(
      new Option('--sealing <mode>', 'when blocks are made (default: instant)').choices([
        'instant',
        'manual',
        'slots',
      ]),
    )
    .option('--watch', 'upgrade the chain each time the source of --runtime is saved')
    .option('--finality-lag <blocks>', 'finalize each block that many blocks later (default: 0)', count)
    .option('--genesis-time <date>', 'the time of the first block, as a date or Unix milliseconds', instant);
}

function addValidatorOptions(command: Command): void {
  command
    .optionsGroup('Validating:')
    .option('--name <name>', "the node's name in logs and metrics", nodeName)
    .option('--validator', 'author blocks and vote with the keys in the keystore')
    .option('--force-authoring', 'author blocks even with no peers')
    .option('--no-grandpa', 'cast no finality votes')
    .option('--keystore-path <folder>', "the keystore (default: in the chain's folder)");
  addPasswordOptions(command, "the password of the keystore's secret URIs");
  for (const identity of DEV_IDENTITIES) {
    const others = DEV_IDENTITIES.filter((other) => other !== identity);
    const description = `validate with the session keys of //${capitalized(identity)}`;
    command.addOption(new Option(`--${identity}`, description).conflicts(others));
  }
}

function addRpcOptions(command: Command): void {
  const methods = new Option('--rpc-methods <set>', 'auto allows unsafe methods only on loopback')
    .choices(['auto', 'safe', 'unsafe'])
    .default(DEFAULT_RPC.methods);
  const { maxConnections, maxSubscriptionsPerConnection, maxRequestBytes, maxResponseBytes } = DEFAULT_RPC;
  command
    .optionsGroup('JSON-RPC:')
    .option(
      '--rpc-port <port>',
      `for WebSocket and HTTP; 0 picks a free one (default: ${DEFAULT_RPC.port})`,
      port,
    )
    .option('--rpc-external', 'listen on every interface')
    .option('--unsafe-rpc-external', 'the same, and allowed on a validator')
    .addOption(methods)
    .option('--rpc-cors <origins>', 'allowed Origin values: a comma list, or all', listOrAll)
    .option('--rpc-hosts <hosts>', 'allowed Host values beside localhost: a comma list, or all', listOrAll)
    .option('--rpc-max-connections <count>', 'open connections', positive, maxConnections)
    .option(
      '--rpc-max-subscriptions-per-connection <count>',
      'subscriptions',
      count,
      maxSubscriptionsPerConnection,
    )
    .option(
      '--rpc-max-request-size <MB>',
      `largest request; over ${MAX_MEGABYTES} counts as ${MAX_MEGABYTES}`,
      megabytes,
      maxRequestBytes / MEGABYTE,
    )
    .option(
      '--rpc-max-response-size <MB>',
      'largest response, likewise',
      megabytes,
      maxResponseBytes / MEGABYTE,
    )
    .option('--rpc-max-batch-request-len <count>', 'calls in one batch (default: no limit)', positive)
    .addOption(
      new Option('--rpc-disable-batch-requests', 'refuse batches').conflicts('rpcMaxBatchRequestLen'),
    )
    .addOption(
      new Option('--rpc_no_batch_requests', 'an older spelling')
        .implies({ rpcDisableBatchRequests: true })
        .hideHelp(),
    )
    .optionsGroup('Transaction pool:')
    .option('--pool-limit <count>', 'transactions held', positive, DEFAULT_POOL.maxCount)
    .option('--pool-kbytes <KiB>', 'their total size', positive, DEFAULT_POOL.maxBytes / 1024)
    .option(
      '--tx-ban-seconds <seconds>',
      'how long an invalid one stays banned (default: 1800; dev: 0)',
      count,
    )
    .option(
      '--tx-time-limit <ms>',
      'when one that runs on is given up (default: half a slot, from 1000 to 10000)',
      integerIn(1, 2 ** 31 - 1),
    );
}

function syncOption(): Option {
  const option = new Option('--sync <mode>', 'how to catch up').choices(['full']).default('full');
  const checkChoice = option.parseArg;
  return option.argParser((text, previous: unknown) => {
    if (!/^(warp|fast|fast-?unsafe)$/i.test(text)) return checkChoice?.(text, previous);
    throw new InvalidArgumentError(
      'Loam cannot fetch a state from peers, so it runs every block: use --sync full.',
    );
  });
}

function addNetworkOptions(command: Command): void {
  command
    .optionsGroup('Peers:')
    .option('--port <port>', `TCP port for peers (default: ${DEFAULT_PEER_PORT}; dev: none)`, port)
    .addOption(new Option('--listen-addr <multiaddr...>', 'addresses to listen on').conflicts('port'))
    .option('--public-addr <multiaddr...>', 'addresses that peers are told to use')
    .option('--bootnodes <multiaddr...>', "boot nodes beside the chain spec's")
    .option('--reserved-nodes <multiaddr...>', 'peers to stay connected to')
    .option('--reserved-only', 'connect to reserved nodes alone')
    .option('--in-peers <count>', 'inbound peers', count, 32)
    .option('--out-peers <count>', 'outbound peers', count, 8)
    .addOption(syncOption())
    .option('--node-key <hex>', "the peer identity's secret (default: made and kept in the chain's folder)")
    .addOption(new Option('--node-key-file <file>', 'read that secret from a file').conflicts('nodeKey'))
    .optionsGroup('Monitoring:')
    .option('--prometheus-port <port>', `metrics port (default: ${DEFAULT_PROMETHEUS_PORT}; dev: none)`, port)
    .option('--prometheus-external', 'serve metrics on every interface')
    .option('--no-prometheus', 'serve no metrics');
}

export function addRunOptions(command: Command): Command {
  addRuntimeOption(addChainOptions(command)).addOption(
    new Option('--tmp', 'use a temporary base path, removed on exit').conflicts('basePath'),
  );
  addDevOptions(command);
  addValidatorOptions(command);
  addRpcOptions(command);
  addNetworkOptions(command);
  return addForeignFlags(command, NODE_FLAGS).optionsGroup('Other:');
}

// What Loam does with the flags and commands of Substrate's nodes that it does not share: those of `sc-cli`,
// of `polkadot`, of `polkadot-omni-node` and of the templates. docs/coming-from.md lists the same.
import type { ForeignFlags } from './foreign.ts';

const NO_RELAY = 'Loam runs a chain by itself, with no relay chain';

/** Of every command that takes `--chain`. */
export const LOG_FLAGS: ForeignFlags = [
  [
    'ignored',
    'each log line has its level and target, and the filter can always be changed over RPC',
    [
      '--detailed-log-output',
      '--enable-log-reloading',
      '--tracing-targets <targets>',
      '--tracing-receiver <name>',
    ],
  ],
];

export const DATABASE_FLAGS: ForeignFlags = [
  ['ignored', 'Loam always uses LevelDB', ['--database <name>', '--db <name>', '--db-cache <MiB>']],
];

/** Of the commands that run blocks. */
export const EXECUTION_FLAGS: ForeignFlags = [
  [
    'ignored',
    'Loam has one way to run a runtime, and sizes its own caches',
    [
      '--execution <strategy>',
      '--execution-syncing <strategy>',
      '--execution-import-block <strategy>',
      '--execution-block-construction <strategy>',
      '--execution-offchain-worker <strategy>',
      '--execution-other <strategy>',
      '--wasm-execution <method>',
      '--wasmtime-instantiation-strategy <strategy>',
      '--default-heap-pages <count>',
      '--trie-cache-size <bytes>',
      '--state-cache-size <bytes>',
      '--warm-up-trie-cache [strategy]',
    ],
  ],
  ['refused', 'Loam runs only the code that the chain holds', ['--wasm-runtime-overrides [folder]']],
];

const NODE_KEY_FLAGS: ForeignFlags = [
  [
    'ignored',
    'a node key is always ed25519, and is made when there is none',
    ['--node-key-type <type>', '--unsafe-force-node-key-generation'],
  ],
];

export const BUILD_SPEC_FLAGS: ForeignFlags = [
  ['met', 'Loam adds no boot node to a spec', ['--disable-default-bootnode']],
  [
    'ignored',
    'Loam adds no boot node to a spec',
    ['-d, --base-path <folder>', '--node-key <hex>', '--node-key-file <file>'],
  ],
  ...NODE_KEY_FLAGS,
];

export const PURGE_FLAGS: ForeignFlags = [
  ['ignored', NO_RELAY, ['--parachain', '--para']],
  ['refused', NO_RELAY, ['--relaychain', '--relay']],
];

export const KEY_FLAGS: ForeignFlags = [
  ['ignored', 'only key insert stores a key', ['--keystore-path <folder>']],
];

export const PEER_ID_FLAGS: ForeignFlags = [
  ['ignored', 'a peer id is the same on every network', ['-n, --network <network>']],
];

const IGNORED_BY_A_NODE: ForeignFlags = [
  ['met', 'Loam uses no mDNS', ['--no-mdns']],
  ['met', 'Loam sends no telemetry', ['--no-telemetry']],
  [
    'ignored',
    'Loam sends no telemetry, traces or profiles',
    ['--telemetry-url <url>', '--jaeger-agent <address>', '--pyroscope-server <address>'],
  ],
  [
    'ignored',
    'Loam measures neither the hardware nor the free disk space',
    ['--no-hardware-benchmarks', '--db-storage-threshold <MiB>', '--db-storage-polling-period <seconds>'],
  ],
  [
    'ignored',
    'a Loam node runs no offchain workers, and has no offchain storage',
    ['--offchain-worker <when>', '--enable-offchain-indexing <bool>'],
  ],
  [
    'ignored',
    'Loam has one pool, and sizes its own queues and caches',
    [
      '--pool-type <type>',
      '--max-runtime-instances <count>',
      '--runtime-cache-size <count>',
      '--rpc-message-buffer-capacity-per-connection <count>',
    ],
  ],
  [
    'ignored',
    'they adjust --rpc-rate-limit, which Loam does not have',
    ['--rpc-rate-limit-whitelisted-ips <range...>', '--rpc-rate-limit-trust-proxy-headers'],
  ],
  [
    'ignored',
    'Loam has one network stack with fixed tuning, which also finds peers at private addresses',
    [
      '--network-backend <name>',
      '--allow-private-ip',
      '--allow-private-ipv4',
      '--discover-local',
      '--in-peers-light <count>',
      '--max-parallel-downloads <count>',
      '--max-blocks-per-request <count>',
      '--kademlia-disjoint-query-paths',
      '--kademlia-replication-factor <count>',
    ],
  ],
  [
    'ignored',
    'they tune parts of a Polkadot validator or a collator that Loam does not have',
    [
      '--insecure-validator-i-know-what-i-do',
      '--no-beefy',
      '--force-authoring-backoff',
      '--force-kusama',
      '--force-westend',
      '--force-rococo',
      '--workers-path <folder>',
      '--disable-worker-version-check',
      '--execute-workers-max-num <count>',
      '--prepare-workers-soft-max-num <count>',
      '--prepare-workers-hard-max-num <count>',
      '--overseer-channel-capacity-override <count>',
      '--enable-approval-voting-parallel <bool>',
      '--keep-finalized-for <hours>',
      '--authoring <policy>',
      '--experimental-use-slot-based',
      '--experimental-max-pov-percentage <percent>',
      '--no-dht-bootnode',
      '--no-dht-bootnode-discovery',
    ],
  ],
];

// A refused flag's value is optional, so that the reason is given with or without one.
const REFUSED_BY_A_NODE: ForeignFlags = [
  [
    'refused',
    'Loam does not limit the rate of calls; put a proxy before the node',
    ['--rpc-rate-limit [calls]'],
  ],
  [
    'refused',
    'Loam has one endpoint; use --rpc-port, --rpc-external and --rpc-methods',
    ['--experimental-rpc-endpoint [settings]'],
  ],
  [
    'refused',
    'WebSocket and HTTP share a port; use --rpc-port, --rpc-external and --rpc-max-connections',
    ['--ws-port [port]', '--ws-external', '--unsafe-ws-external', '--ws-max-connections [count]'],
  ],
  [
    'refused',
    'Loam dials the private addresses that peers give it; use --reserved-only or a firewall',
    ['--no-private-ip', '--no-private-ipv4'],
  ],
  [
    'refused',
    'Loam does not speak that protocol',
    ['--ipfs-server', '--mixnet', '--mixnet-session-0-kx-secret [secret]'],
  ],
  [
    'refused',
    'a dev chain makes blocks by its slots; use --sealing slots with --set babe.slotDuration=MS, or --sealing instant',
    ['--dev-block-time [ms]', '--consensus [mode]'],
  ],
  [
    'refused',
    NO_RELAY,
    [
      '--collator',
      '--parachain-id [id]',
      '--relay-chain-rpc-urls [url]',
      '--relay-chain-rpc-url [url]',
      '--relay-chain-light-client',
      '--export-pov-to-path [folder]',
    ],
  ],
];

export const NODE_FLAGS: ForeignFlags = [
  ...EXECUTION_FLAGS,
  ...NODE_KEY_FLAGS,
  ...IGNORED_BY_A_NODE,
  ...REFUSED_BY_A_NODE,
];

export const RELAY_ARGUMENTS = `what follows -- is for a collator's relay chain node, and ${NO_RELAY}`;

const BY_SUBKEY = 'use subkey or polkadot-js, which read the same secret URIs';

export const ABSENT_COMMANDS: Readonly<Record<string, string>> = {
  benchmark: 'it measures Rust pallets and a Rust node',
  'try-runtime': 'loam upgrade --dry-run tries a runtime on the state of a chain',
  'chain-spec-builder': 'loam build-spec writes a spec, and takes --runtime and --set',
  'export-genesis-head': NO_RELAY,
  'export-genesis-state': NO_RELAY,
  'export-genesis-wasm': NO_RELAY,
  inspect: 'loam key inspect shows a key, and polkadot-js Apps decodes blocks and extrinsics',
  sign: BY_SUBKEY,
  verify: BY_SUBKEY,
  vanity: BY_SUBKEY,
};

// The libp2p node: TCP and WebSocket, Noise, yamux, ping, identify and Kademlia.
import './promise-with-resolvers.ts';
import './websocket.ts';
import { noise } from '@chainsafe/libp2p-noise';
import { generateKeyPairFromSeed } from '@libp2p/crypto/keys';
import { identify } from '@libp2p/identify';
import { type KadDHTComponents, kadDHT, passthroughMapper } from '@libp2p/kad-dht';
import { ping } from '@libp2p/ping';
import { tcp } from '@libp2p/tcp';
import { webSockets } from '@libp2p/websockets';
import { createLibp2p } from 'libp2p';
import { guardedYamux, type Traffic } from './muxer.ts';
import type { PeerId } from './types.ts';

const PING_INTERVAL_MS = 10_000;
/** Long, because a node that is running a heavy block answers nothing meanwhile. */
const PING_TIMEOUT_MS = 30_000;
/** Slow pings overlap, and libp2p ends a connection that goes over this count. */
const OVERLAPPING_STREAMS = { maxInboundStreams: 8, maxOutboundStreams: 8 };
/** The default of 5 is too few for a testnet whose nodes all share one address. */
const CONNECTIONS_PER_HOST_PER_SECOND = 64;
const MAX_PENDING_CONNECTIONS = 64;
const MAX_PARALLEL_DIALS = 32;

export interface TransportOptions {
  readonly nodeKey: Uint8Array;
  readonly userAgent: string;
  readonly listenAddresses: readonly string[];
  readonly publicAddresses: readonly string[];
  readonly kadProtocol: string;
  readonly maxConnections: number;
  readonly traffic: Traffic;
  mayConnect(peer: PeerId): boolean;
}

/** Kademlia serves discovery alone. It would keep the records of anyone, without limit, so it gets no store. */
function discoveryOnlyDht(protocol: string) {
  const create = kadDHT({ protocol, clientMode: false, peerInfoMapper: passthroughMapper, alpha: 3 });
  return (components: KadDHTComponents) => {
    const datastore = Object.create(components.datastore, { put: { value: (key: unknown) => key } });
    return create(Object.create(components, { datastore: { value: datastore } }));
  };
}

export type Transport = Awaited<ReturnType<typeof createTransport>>;

/** Not yet started, so that every protocol can be registered before the first peer asks for it. */
export async function createTransport(options: TransportOptions) {
  const denied = (peer: { toString(): string }) => !options.mayConnect(peer.toString());
  const transport = await createLibp2p({
    start: false,
    privateKey: await generateKeyPairFromSeed('Ed25519', options.nodeKey),
    nodeInfo: { userAgent: options.userAgent },
    addresses: { listen: [...options.listenAddresses], appendAnnounce: [...options.publicAddresses] },
    transports: [tcp(), webSockets()],
    connectionEncrypters: [noise()],
    streamMuxers: [() => guardedYamux(options.traffic)],
    connectionGater: { denyDialPeer: denied, denyInboundEncryptedConnection: denied },
    connectionManager: {
      maxConnections: options.maxConnections,
      inboundConnectionThreshold: CONNECTIONS_PER_HOST_PER_SECOND,
      maxIncomingPendingConnections: MAX_PENDING_CONNECTIONS,
      maxParallelDials: MAX_PARALLEL_DIALS,
      reconnectRetries: 0,
      // Without this a peer could make us query libp2p's default DNS servers for /dnsaddr records.
      resolvers: {},
    },
    connectionMonitor: { pingInterval: PING_INTERVAL_MS, pingTimeout: { minTimeout: PING_TIMEOUT_MS } },
    services: {
      ping: ping({ ...OVERLAPPING_STREAMS, timeout: PING_TIMEOUT_MS }),
      identify: identify({ ...OVERLAPPING_STREAMS, timeout: PING_TIMEOUT_MS }),
      dht: discoveryOnlyDht(options.kadProtocol),
    },
  });
  // The service derives this from its protocol prefix, which must stay `ipfs`, and has no option for it.
  Reflect.set(Reflect.get(transport.services.identify, 'host'), 'protocolVersion', '/substrate/1.0');
  return transport;
}

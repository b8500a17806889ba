// The libp2p node: TCP and WebSocket, Noise, yamux, ping, identify and Kademlia.
import './promise-with-resolvers.ts';
import { noise } from '@chainsafe/libp2p-noise';
import { generateKeyPairFromSeed } from '@libp2p/crypto/keys';
import { identify } from '@libp2p/identify';
import type { MultiaddrConnection, Stream } from '@libp2p/interface';
import { kadDHT, passthroughMapper } from '@libp2p/kad-dht';
import { PING_PROTOCOL, ping } from '@libp2p/ping';
import { tcp } from '@libp2p/tcp';
import { createLibp2p } from 'libp2p';
import { describe } from './errors.ts';
import { hostOf, type SocketGate } from './hosts.ts';
import { CONNECTION_UPGRADE_MS } from './limits.ts';
import { guardedYamux, type Traffic } from './muxer.ts';
import { privatePart } from './private-part.ts';
import { discard } from './substream.ts';
import type { PeerId } from './types.ts';
import { webSockets } from './websocket.ts';

const PING_INTERVAL_MS = 10_000;
/** Long, because a node that is running a heavy block answers nothing meanwhile. */
const PING_TIMEOUT_MS = 30_000;
/** Slow pings overlap, and libp2p ends a connection that goes over this count. */
const OVERLAPPING_STREAMS = { maxInboundStreams: 8, maxOutboundStreams: 8 };
/** The default of 5 is too few for a testnet whose nodes all share one address. */
const CONNECTIONS_PER_HOST_PER_SECOND = 64;
const MAX_PARALLEL_DIALS = 32;
const MAX_UNREAD_ECHO_BYTES = 1024;

export interface TransportOptions {
  readonly nodeKey: Uint8Array;
  readonly userAgent: string;
  readonly listenAddresses: readonly string[];
  readonly publicAddresses: readonly string[];
  readonly kadProtocol: string;
  readonly maxConnections: number;
  readonly gate: SocketGate;
  readonly traffic: Traffic;
  mayConnect(peer: PeerId): boolean;
}

/** Kademlia serves discovery alone. Its other requests would store whatever anyone sends, without limit. */
function answerOnlyFindNode(dht: object): void {
  const handlers = privatePart(privatePart(dht, 'rpc', Object), 'handlers', Object);
  for (const type of Object.keys(handlers)) if (type !== 'FIND_NODE') Reflect.deleteProperty(handlers, type);
}

/** libp2p's own handler goes on reading, into memory, from a peer that does not read the echo. */
function echo(stream: Stream): void {
  stream.maxWriteBufferLength = MAX_UNREAD_ECHO_BYTES;
  stream.addEventListener('message', ({ data }) => {
    try {
      stream.send(data);
    } catch {
      discard(stream);
    }
  });
  const close = () => stream.close().catch((error) => stream.abort(error));
  if (stream.readableEnded) void close();
  else stream.addEventListener('end', close);
}

/** A WebSocket has passed the gate already, before its HTTP request. */
function passes(gate: SocketGate, socket: MultiaddrConnection): boolean {
  if (socket.remoteAddr.getComponents().some(({ name }) => name === 'ws')) return true;
  const leave = socket.status === 'open' && gate.enter(hostOf(socket.remoteAddr), performance.now());
  if (leave) socket.addEventListener('close', leave, { once: true });
  return Boolean(leave);
}

export async function startTransport(transport: Transport): Promise<void> {
  try {
    await transport.start();
  } catch (error) {
    // libp2p's message runs to many lines, with a stack for each address.
    const cause = /\bE[A-Z]{4,}: .*/.exec(describe(error))?.[0] ?? describe(error);
    throw new Error(`Cannot listen for peers (${cause}). Choose another --port or --listen-addr.`);
  }
  await transport.handle(PING_PROTOCOL, echo, { ...OVERLAPPING_STREAMS, force: true });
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
    transports: [tcp(), webSockets(options.gate, 2 * options.maxConnections)],
    connectionEncrypters: [noise()],
    streamMuxers: [() => guardedYamux(options.traffic)],
    connectionGater: {
      denyInboundConnection: (socket) => !passes(options.gate, socket),
      denyDialPeer: denied,
      denyInboundEncryptedConnection: denied,
    },
    connectionManager: {
      maxConnections: options.maxConnections,
      inboundConnectionThreshold: CONNECTIONS_PER_HOST_PER_SECOND,
      maxIncomingPendingConnections: options.maxConnections,
      maxParallelDials: MAX_PARALLEL_DIALS,
      inboundUpgradeTimeout: CONNECTION_UPGRADE_MS,
      reconnectRetries: 0,
      // Without this a peer could make us query libp2p's default DNS servers for /dnsaddr records.
      resolvers: {},
    },
    connectionMonitor: { pingInterval: PING_INTERVAL_MS, pingTimeout: { minTimeout: PING_TIMEOUT_MS } },
    services: {
      ping: ping({ ...OVERLAPPING_STREAMS, timeout: PING_TIMEOUT_MS }),
      identify: identify({ ...OVERLAPPING_STREAMS, timeout: PING_TIMEOUT_MS }),
      dht: kadDHT({
        ...OVERLAPPING_STREAMS,
        protocol: options.kadProtocol,
        clientMode: false,
        peerInfoMapper: passthroughMapper,
        alpha: 3,
      }),
    },
  });
  // The service derives this from its protocol prefix, which must stay `ipfs`, and has no option for it.
  Reflect.set(privatePart(transport.services.identify, 'host', Object), 'protocolVersion', '/substrate/1.0');
  answerOnlyFindNode(transport.services.dht);
  return transport;
}

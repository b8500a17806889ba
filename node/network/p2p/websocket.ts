// libp2p over WebSockets: each binary message is a piece of the connection's byte stream.
//
// @libp2p/websockets has no option to bound a message or a socket that says nothing, and a malformed frame
// ends its process. So this joins `ws` to libp2p directly, through the public interfaces of both.
import { once } from 'node:events';
import http from 'node:http';
import type { Socket } from 'node:net';
import {
  type ComponentLogger,
  type Listener,
  type ListenerEvents,
  type Logger,
  type Transport,
  TypedEventEmitter,
  transportSymbol,
  type Upgrader,
} from '@libp2p/interface';
import {
  AbstractMultiaddrConnection,
  type AbstractMultiaddrConnectionInit,
  getNetConfig,
  getThinWaistAddresses,
  ipPortToMultiaddr,
} from '@libp2p/utils';
import type { Multiaddr } from '@multiformats/multiaddr';
import { WebSocket, WebSocketServer } from 'ws';
import { asError } from '../../../primitives/errors.ts';
import { isSupported, withoutPeerId } from './addresses.ts';
import { hostNamed, type SocketGate } from './hosts.ts';
import { CONNECTION_UPGRADE_MS, MAX_WEBSOCKET_MESSAGE_BYTES } from './limits.ts';

const SOCKET_OPTIONS = { maxPayload: MAX_WEBSOCKET_MESSAGE_BYTES, perMessageDeflate: false };
/** Past this, further bytes wait in libp2p, which bounds them. */
const MAX_BUFFERED_BYTES = 1024 * 1024;

class WebSocketConnection extends AbstractMultiaddrConnection {
  readonly #socket: WebSocket;

  constructor(socket: WebSocket, init: AbstractMultiaddrConnectionInit) {
    super(init);
    this.#socket = socket;
    socket.on('error', (error) => this.abort(error)).on('close', () => this.onTransportClosed());
    socket.on('message', (data) => {
      try {
        if (data instanceof Uint8Array) this.onData(data);
      } catch (error) {
        this.abort(asError(error));
      }
    });
  }

  sendData(data: { subarray(): Uint8Array }) {
    const bytes = data.subarray();
    this.#socket.send(bytes, () => {
      if (this.writableNeedsDrain && this.#hasRoom) this.safeDispatchEvent('drain');
    });
    return { sentBytes: bytes.length, canSendMore: this.#hasRoom };
  }

  async sendClose(): Promise<void> {
    this.#socket.close();
  }

  sendReset(): void {
    this.#socket.terminate();
  }

  sendPause(): void {
    this.#socket.pause();
  }

  sendResume(): void {
    this.#socket.resume();
  }

  get #hasRoom(): boolean {
    return this.#socket.bufferedAmount < MAX_BUFFERED_BYTES;
  }
}

class WebSocketListener extends TypedEventEmitter<ListenerEvents> implements Listener {
  readonly #server = http.createServer((_, response) =>
    response.writeHead(400).end('Expected a WebSocket\n'),
  );
  readonly #sockets = new Set<Socket>();
  readonly #closing = new AbortController();
  #address: Multiaddr | undefined;

  constructor(upgrader: Upgrader, log: Logger, gate: SocketGate, maxSockets: number) {
    super();
    const handshakes = new WebSocketServer({ ...SOCKET_OPTIONS, noServer: true, clientTracking: false });
    const deadlines = new WeakMap<Socket, NodeJS.Timeout>();
    this.#server.maxConnections = maxSockets;
    this.#server.on('connection', (socket) => {
      const leave = gate.enter(hostNamed(socket.remoteAddress ?? ''), performance.now());
      if (!leave) return void socket.destroy();
      this.#sockets.add(socket.on('close', leave));
      deadlines.set(socket, setTimeout(() => socket.destroy(), CONNECTION_UPGRADE_MS).unref());
      socket.on('close', () => this.#sockets.delete(socket));
    });
    this.#server.on('upgrade', (request, stream, head) => {
      const { remoteAddress, remotePort } = request.socket;
      if (remoteAddress === undefined || remotePort === undefined) return void stream.destroy();
      handshakes.handleUpgrade(request, stream, head, (socket) => {
        clearTimeout(deadlines.get(request.socket));
        const remoteAddr = ipPortToMultiaddr(remoteAddress.replace(/%.*/, ''), remotePort).encapsulate('/ws');
        const connection = new WebSocketConnection(socket, { remoteAddr, direction: 'inbound', log });
        upgrader
          .upgradeInbound(connection, { signal: this.#closing.signal })
          .catch((error) => connection.abort(asError(error)));
      });
    });
  }

  async listen(address: Multiaddr): Promise<void> {
    const { type, host, port } = getNetConfig(address);
    await once(this.#server.listen({ host, port, ipv6Only: type === 'ip6' }), 'listening');
    // A failure to accept, as when file descriptors run out, concerns that one caller.
    this.#server.on('error', () => {});
    this.#address = address;
    this.safeDispatchEvent('listening');
  }

  getAddrs(): Multiaddr[] {
    const bound = this.#server.address();
    if (bound === null || typeof bound === 'string') return [];
    return getThinWaistAddresses(this.#address, bound.port).map((address) => address.encapsulate('/ws'));
  }

  updateAnnounceAddrs(): void {}

  async close(): Promise<void> {
    const closed = once(this.#server.close(), 'close');
    this.#closing.abort();
    for (const socket of this.#sockets) socket.destroy();
    await closed;
    this.safeDispatchEvent('close');
  }
}

function urlOf(address: Multiaddr): string {
  const { host, port } = getNetConfig(address);
  const isSecure = address.getComponents().some(({ name }) => name === 'tls' || name === 'wss');
  return `${isSecure ? 'wss' : 'ws'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function onlyWebSockets(addresses: Multiaddr[]): Multiaddr[] {
  return addresses.filter((whole) => {
    const address = withoutPeerId(whole);
    return isSupported(address) && address.getComponents().length > 2;
  });
}

export function webSockets(gate: SocketGate, maxSockets: number) {
  return ({ logger }: { logger: ComponentLogger }): Transport => {
    const log = logger.forComponent('loam:websockets');
    return {
      [transportSymbol]: true,
      [Symbol.toStringTag]: 'websockets',
      listenFilter: onlyWebSockets,
      dialFilter: onlyWebSockets,
      createListener: ({ upgrader }) => new WebSocketListener(upgrader, log, gate, maxSockets),
      async dial(remoteAddr, options) {
        const socket = new WebSocket(urlOf(remoteAddr), SOCKET_OPTIONS);
        // Made at once, because the first message may come with the end of the handshake.
        const connection = new WebSocketConnection(socket, { remoteAddr, direction: 'outbound', log });
        try {
          await once(socket, 'open', { signal: options.signal });
          return await options.upgrader.upgradeOutbound(connection, options);
        } catch (error) {
          socket.terminate();
          throw options.signal.aborted ? options.signal.reason : error;
        }
      },
    };
  };
}

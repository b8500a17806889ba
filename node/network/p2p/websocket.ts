// libp2p's WebSocket transport on `ws`, with these gaps closed:
//
// - Nothing listens for a socket's errors, so one malformed frame would end the process.
// - A message may have 100 MiB, and sockets that never say a word are neither counted nor timed out.
// - It aborts with close(1006). No endpoint may send that code, so `ws` throws and the socket stays open.
import net from 'node:net';
import type { Listener } from '@libp2p/interface';
import { webSockets } from '@libp2p/websockets';
import { WebSocket, WebSocketServer } from 'ws';
import { CONNECTION_UPGRADE_MS, MAX_WEBSOCKET_MESSAGE_BYTES } from './limits.ts';
import { privatePart } from './private-part.ts';

const ABNORMAL_CLOSURE = 1006;

class PeerSocket extends WebSocket {
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    // `ws` has begun to close by then, and the transport learns of that.
    if (event === 'error' && this.listenerCount(event) === 0) {
      this.terminate();
      return true;
    }
    return super.emit(event, ...args);
  }

  override close(code?: number, data?: string | Buffer): void {
    if (code === ABNORMAL_CLOSURE) this.terminate();
    else super.close(code, data);
  }
}

class DiallingSocket extends PeerSocket {
  constructor(url: string) {
    super(url, { maxPayload: MAX_WEBSOCKET_MESSAGE_BYTES, perMessageDeflate: false });
  }
}

// The transport dials with the global class, which Node 20 lacks.
Object.defineProperty(globalThis, 'WebSocket', { value: DiallingSocket, writable: true, configurable: true });

function guard(listener: Listener, maxSockets: number): Listener {
  const { options } = privatePart(listener, 'wsServer', WebSocketServer);
  Object.assign(options, { maxPayload: MAX_WEBSOCKET_MESSAGE_BYTES, WebSocket: PeerSocket });
  const server = privatePart(listener, 'server', net.Server);
  const sockets = new Set<net.Socket>();
  server.maxConnections = maxSockets;
  server.on('connection', (socket) => {
    sockets.add(socket);
    // `ws` clears the timeout when it takes the socket over.
    socket.setTimeout(CONNECTION_UPGRADE_MS, () => socket.destroy());
    socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
  });
  const close = listener.close.bind(listener);
  listener.close = () => {
    const closed = close();
    for (const socket of sockets) socket.destroy();
    return closed;
  };
  return listener;
}

export function guardedWebSockets(maxSockets: number): ReturnType<typeof webSockets> {
  return (components) => {
    const transport = webSockets()(components);
    const createListener = transport.createListener.bind(transport);
    transport.createListener = (options) => guard(createListener(options), maxSockets);
    return transport;
  };
}

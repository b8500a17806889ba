// JSON-RPC over HTTP and WebSocket, on one port.
import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { messageOf } from '../../primitives/errors.ts';
import type { Barrier } from '../backend.ts';
import { PING_INTERVAL_MS, type RpcLimits } from '../limits.ts';
import type { MethodGroup } from '../method.ts';
import { quotaOf } from '../quota.ts';
import { type AllowList, accessRules } from './access.ts';
import { Connection } from './connection.ts';
import { Dispatcher, type RpcLog } from './dispatcher.ts';
import { type Health, isHealthCheck, respondWithText, serveHttp, whenOver } from './http.ts';
import { IdleSockets } from './idle-sockets.ts';
import { Load } from './load.ts';
import { routesOf } from './routes.ts';

export interface ServerOptions {
  /** Zero gives a free one. */
  port: number;
  /** Take a free port if that one is in use, rather than fail. */
  fallBack: boolean;
  /** Listen on every interface rather than on loopback. */
  external: boolean;
  allowUnsafe: boolean;
  origins: AllowList;
  hosts: AllowList;
  limits: RpcLimits;
  groups: readonly MethodGroup[];
  barrier: Barrier;
  health(): Health;
  /** A further reason to fail the readiness check. */
  fault?(): string | undefined;
  log: RpcLog;
}

export interface RpcServer {
  readonly port: number;
  readonly url: string;
  connectionCount(): number;
  /**
   * For whoever makes blocks as fast as it can: a promise while a client is behind with its notifications.
   * A client that has stopped reading holds it up once, for a moment.
   */
  catchUp(): Promise<void> | undefined;
  close(): Promise<void>;
}

interface Refusal {
  status: number;
  reason: string;
}

function refuseUpgrade(socket: Duplex, { status, reason }: Refusal): void {
  const body = `${reason}\n`;
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: text/plain; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.on('error', () => socket.destroy());
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}

async function listen(server: Server, port: number, host: string): Promise<number> {
  await once(server.listen({ port, host, ipv6Only: true }), 'listening');
  const address = server.address();
  return typeof address === 'object' && address ? address.port : port;
}

async function listenOrFallBack(server: Server, host: string, options: ServerOptions): Promise<number> {
  const { port, fallBack, log } = options;
  try {
    return await listen(server, port, host);
  } catch (error) {
    if (!(error instanceof Error && 'code' in error && error.code === 'EADDRINUSE')) throw error;
    if (!fallBack) throw new Error(`RPC port ${port} is in use; choose another with --rpc-port`);
    log.warn(`RPC port ${port} is in use; taking a free one`);
    return listen(server, 0, host);
  }
}

export async function startServer(options: ServerOptions): Promise<RpcServer> {
  const { limits, log, allowUnsafe, external, health, fault, barrier } = options;
  const dispatcher = new Dispatcher({ routes: routesOf(options.groups), limits, allowUnsafe, log });
  const forbidden = accessRules(options.origins, options.hosts);
  const connections = new Set<Connection>();
  const idleSockets = new IdleSockets();
  const load = new Load(limits, log);
  const subscriptionQuota = quotaOf('subscriptions', limits, 2 * limits.maxSubscriptionsPerConnection);
  let httpRequests = 0;
  let lastRefusal = '';

  function refusalOf(request: IncomingMessage, needsPlace: boolean): Refusal | undefined {
    const reason = forbidden(request.headers);
    if (reason !== undefined) {
      // A browser hides the answer from its user, so the log is where they will find the cause.
      if (reason !== lastRefusal) log.warn(`Refused an RPC client. ${reason}`);
      lastRefusal = reason;
      return { status: 403, reason };
    }
    const limit = limits.maxConnections;
    if (!needsPlace || connections.size + httpRequests < limit) return undefined;
    return { status: 429, reason: `Too many connections: the limit is ${limit} (--rpc-max-connections)` };
  }

  function onRequest(request: IncomingMessage, response: ServerResponse): void {
    const needsPlace = !isHealthCheck(request);
    const refusal = refusalOf(request, needsPlace);
    if (refusal) {
      respondWithText(response, refusal.status, refusal.reason);
      return;
    }
    if (needsPlace) {
      const { socket } = request;
      httpRequests++;
      idleSockets.busy(socket);
      whenOver(request, response, () => {
        httpRequests--;
        idleSockets.idle(socket);
      });
    }
    const { maxRequestBytes } = limits;
    serveHttp(request, response, { dispatcher, maxRequestBytes, health, fault, barrier, load });
  }

  // A message somewhat over the limit is read and answered with an error; one far over closes the socket.
  const maxPayload = 2 * limits.maxRequestBytes;
  const webSockets = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload });
  const onClose = (connection: Connection) => connections.delete(connection);

  function onUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const refusal = refusalOf(request, true);
    if (refusal) {
      refuseUpgrade(socket, refusal);
      return;
    }
    webSockets.handleUpgrade(request, socket, head, (webSocket) => {
      const shared = { dispatcher, limits, log, barrier, load, subscriptionQuota, onClose };
      idleSockets.busy(socket);
      connections.add(new Connection(webSocket, socket, shared));
    });
  }

  function newListener(): Server {
    const server = createServer(onRequest).on('upgrade', onUpgrade);
    server.on('connection', (socket) => idleSockets.opened(socket));
    return server.on('error', (error) => log.debug(`RPC listener: ${messageOf(error)}`));
  }

  const [ipv4, ipv6] = [newListener(), newListener()];
  const port = await listenOrFallBack(ipv4, external ? '0.0.0.0' : '127.0.0.1', options);
  // `localhost` may resolve to either family, but a machine need not have IPv6.
  await listen(ipv6, port, external ? '::' : '::1').catch(() => undefined);
  const pings = setInterval(() => {
    for (const connection of connections) connection.ping();
  }, PING_INTERVAL_MS).unref();

  return {
    port,
    url: `ws://127.0.0.1:${port}`,
    connectionCount: () => connections.size + httpRequests,
    catchUp() {
      const waits = [...connections].flatMap((connection) => connection.catchUp() ?? []);
      return waits.length > 0 ? Promise.all(waits).then(() => undefined) : undefined;
    },
    async close() {
      clearInterval(pings);
      const listeners = [ipv4, ipv6].filter((server) => server.listening);
      const closed = listeners.map((server) => once(server.close(), 'close'));
      for (const server of listeners) server.closeAllConnections();
      for (const connection of connections) connection.close();
      await Promise.all(closed);
    },
  };
}

// JSON-RPC over a WebSocket, for all that talks to a running node: commands, scripts and tests.
import { WebSocket } from 'ws';

const CONNECT_TIMEOUT_MS = 10_000;
/** A peer that sends nothing for two of these, not even a pong, is taken for dead. */
const PING_INTERVAL_MS = 30_000;
const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;

/** The node's own refusal of a request. */
export class RemoteError extends Error {
  readonly code: number;
  readonly data: unknown;

  constructor(code: number, message: string, data: unknown) {
    super(data == null ? message : `${message}: ${typeof data === 'string' ? data : JSON.stringify(data)}`);
    this.code = code;
    this.data = data;
  }
}

export class ConnectionError extends Error {}

type Listener = (item: unknown) => void;

interface Request {
  resolve(result: unknown): void;
  reject(error: Error): void;
  readonly listener: Listener | undefined;
}

/** A property of a JSON value of unknown shape. */
export function field(value: unknown, name: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, name) : undefined;
}

/** The scheme, host and port alone: the rest of an address may hold an access token. */
export function nodeOrigin(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (!parsed || !/^(ws|http)s?:$/.test(parsed.protocol) || parsed.hash) {
    throw new Error("A node's address looks like ws://127.0.0.1:9944");
  }
  return parsed.origin;
}

export class RpcClient {
  /** Resolves, with the cause, once the connection has ended. */
  readonly closed: Promise<ConnectionError>;
  readonly #socket: WebSocket;
  readonly #requests = new Map<unknown, Request>();
  readonly #listeners = new Map<unknown, Listener>();
  readonly #closeListeners = new Set<(error: ConnectionError) => void>();
  #ended: ConnectionError | undefined;
  #nextId = 1;
  #cause = 'the connection closed';

  private constructor(socket: WebSocket, origin: string) {
    this.#socket = socket;
    let silentPings = 0;
    const pinger = setInterval(() => {
      if (++silentPings > 2) this.#drop('it stopped answering');
      else socket.ping();
    }, PING_INTERVAL_MS).unref();
    socket.on('pong', () => (silentPings = 0));
    socket.on('message', (data) => {
      silentPings = 0;
      this.#receive(data.toString());
    });
    socket.on('error', (error) => this.#drop(error.message));
    this.closed = new Promise((resolve) => {
      socket.on('close', () => {
        clearInterval(pinger);
        const error = new ConnectionError(`Lost the node at ${origin}: ${this.#cause}`);
        for (const request of this.#requests.values()) request.reject(error);
        this.#requests.clear();
        this.#ended = error;
        for (const listener of this.#closeListeners) listener(error);
        resolve(error);
      });
    });
  }

  static async connect(url: string, signal?: AbortSignal): Promise<RpcClient> {
    const origin = nodeOrigin(url);
    signal?.throwIfAborted();
    const socket = new WebSocket(url, {
      perMessageDeflate: false,
      handshakeTimeout: CONNECT_TIMEOUT_MS,
      maxPayload: MAX_MESSAGE_BYTES,
      // Masks protect proxies on the way. Loopback has none, and a mask of zeros spares both ends a pass.
      ...(new URL(url).hostname === '127.0.0.1' && { generateMask: (mask: Buffer) => mask.fill(0) }),
    });
    const abort = () => socket.terminate();
    signal?.addEventListener('abort', abort);
    socket.once('close', () => signal?.removeEventListener('abort', abort));
    return new Promise((resolve, reject) => {
      socket.once('open', () => resolve(new RpcClient(socket, origin)));
      socket.once('error', (error) => {
        const refused = field(error, 'code') === 'ECONNREFUSED';
        const cause = refused ? 'nothing is listening there' : error.message;
        reject(new ConnectionError(`Cannot reach a node at ${origin}: ${cause}`));
      });
    });
  }

  call(method: string, ...params: unknown[]): Promise<unknown> {
    return this.#send(method, params, undefined);
  }

  /** Resolves to the subscription's id. */
  subscribe(method: string, params: readonly unknown[], listener: Listener): Promise<unknown> {
    return this.#send(method, params, listener);
  }

  unsubscribe(method: string, id: unknown): void {
    // The node may have ended it first, or be gone; either way it is over.
    if (this.#listeners.delete(id)) this.call(method, id).catch(() => {});
  }

  /** Unlike a wait on `closed`, this can be given up, by calling what it returns. */
  onClose(listener: (error: ConnectionError) => void): () => void {
    if (this.#ended) listener(this.#ended);
    else this.#closeListeners.add(listener);
    return () => this.#closeListeners.delete(listener);
  }

  close(): void {
    this.#socket.terminate();
  }

  #drop(cause: string): void {
    this.#cause = cause;
    this.#socket.terminate();
  }

  async #send(method: string, params: readonly unknown[], listener: Listener | undefined): Promise<unknown> {
    if (this.#socket.readyState !== WebSocket.OPEN) throw await this.closed;
    const id = this.#nextId++;
    this.#socket.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    return new Promise((resolve, reject) => this.#requests.set(id, { resolve, reject, listener }));
  }

  #receive(text: string): void {
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {
      this.#drop('it sent something other than JSON');
      return;
    }
    const params = field(message, 'params');
    if (params) this.#listeners.get(field(params, 'subscription'))?.(field(params, 'result'));
    else this.#settle(field(message, 'id'), field(message, 'result'), field(message, 'error'));
  }

  #settle(id: unknown, result: unknown, error: unknown): void {
    const refusal = error
      ? new RemoteError(Number(field(error, 'code')), String(field(error, 'message')), field(error, 'data'))
      : undefined;
    const request = this.#requests.get(id);
    this.#requests.delete(id);
    if (!request) {
      // A request too large to be read is refused without its id, and would otherwise wait for ever.
      if (refusal) this.#drop(refusal.message);
    } else if (refusal) {
      request.reject(refusal);
    } else {
      if (request.listener) this.#listeners.set(result, request.listener);
      request.resolve(result);
    }
  }
}

// The smallest JSON-RPC client, so that tests see the wire and benchmarks measure the server.
import { once } from 'node:events';
import { WebSocket } from 'ws';

export class RemoteError extends Error {
  readonly code: number;
  readonly data: unknown;

  constructor({ code, message, data }: { code: number; message: string; data?: unknown }) {
    super(data === undefined ? message : `${message}: ${String(data)}`);
    this.code = code;
    this.data = data;
  }
}

interface Message {
  readonly id?: number;
  readonly result?: unknown;
  readonly error?: ConstructorParameters<typeof RemoteError>[0];
  readonly params?: { readonly subscription: unknown; readonly result: unknown };
}

type Listener = (result: unknown) => void;

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
  readonly listener: Listener | undefined;
}

export class BareClient {
  readonly socket: WebSocket;
  readonly #pending = new Map<number, Pending>();
  readonly #listeners = new Map<unknown, Listener>();
  #nextId = 1;

  private constructor(socket: WebSocket) {
    this.socket = socket;
    socket.on('message', (data) => this.#receive(JSON.parse(data.toString())));
    socket.on('error', () => socket.terminate());
    socket.on('close', () => {
      for (const { reject } of this.#pending.values()) reject(new Error('The connection closed'));
      this.#pending.clear();
    });
  }

  static async connect(url: string): Promise<BareClient> {
    const socket = new WebSocket(url, { perMessageDeflate: false });
    await once(socket, 'open');
    return new BareClient(socket);
  }

  call(method: string, ...params: unknown[]): Promise<unknown> {
    return this.#send(method, params, undefined);
  }

  /** Resolves to the subscription's id. */
  subscribe(method: string, params: unknown[], listener: Listener): Promise<unknown> {
    return this.#send(method, params, listener);
  }

  close(): void {
    this.socket.terminate();
  }

  #send(method: string, params: unknown[], listener: Listener | undefined): Promise<unknown> {
    if (this.socket.readyState !== WebSocket.OPEN) return Promise.reject(new Error('The connection closed'));
    const id = this.#nextId++;
    this.socket.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject, listener }));
  }

  #receive({ id = 0, result, error, params }: Message): void {
    if (params) this.#listeners.get(params.subscription)?.(params.result);
    const pending = this.#pending.get(id);
    if (!pending) return;
    this.#pending.delete(id);
    if (error) pending.reject(new RemoteError(error));
    else {
      if (pending.listener) this.#listeners.set(result, pending.listener);
      pending.resolve(result);
    }
  }
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Barrier } from '../backend.ts';
import { requestTooBig } from '../errors.ts';
import type { Caller } from '../method.ts';
import { type Dispatcher, Exchange, errorReply } from './dispatcher.ts';
import type { Account, Load } from './load.ts';

export interface Health {
  peers: number;
  isSyncing: boolean;
  shouldHavePeers: boolean;
}

export interface HttpOptions {
  dispatcher: Dispatcher;
  maxRequestBytes: number;
  barrier: Barrier;
  load: Load;
  health(): Health;
  fault?: (() => string | undefined) | undefined;
}

const JSON_TYPE = 'application/json; charset=utf-8';
const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, POST',
  'access-control-allow-headers': 'content-type',
  'access-control-allow-private-network': 'true',
  'access-control-max-age': '600',
};

function respond(response: ServerResponse, status: number, type: string, body: string): void {
  const length = Buffer.byteLength(body);
  response.writeHead(status, { 'content-type': type, 'content-length': length }).end(body);
}

export function respondWithText(response: ServerResponse, status: number, text: string): void {
  response.setHeader('x-content-type-options', 'nosniff');
  respond(response, status, 'text/plain; charset=utf-8', `${text}\n`);
}

/** A response that is queued behind another on its socket hears nothing when that socket closes. */
export function whenOver({ socket }: IncomingMessage, response: ServerResponse, action: () => void): void {
  const over = () => {
    response.off('close', over);
    socket.off('close', over);
    action();
  };
  response.on('close', over);
  if (!response.socket) socket.setMaxListeners(0).on('close', over);
}

const pathOf = ({ url = '' }: IncomingMessage) => url.split('?')[0];

/** These are answered at once and from memory, so they need no place among the connections. */
export function isHealthCheck(request: IncomingMessage): boolean {
  const path = pathOf(request);
  return request.method === 'GET' && (path === '/health' || path === '/health/readiness');
}

/** Serves a request that has passed the access rules. */
export function serveHttp(request: IncomingMessage, response: ServerResponse, options: HttpOptions): void {
  const { origin, 'content-type': type = '' } = request.headers;
  if (origin !== undefined)
    response.setHeader('access-control-allow-origin', origin).setHeader('vary', 'origin');
  const path = pathOf(request);

  if (request.method === 'OPTIONS') {
    response.writeHead(204, PREFLIGHT_HEADERS).end();
  } else if (request.method === 'GET' && path === '/health') {
    respond(response, 200, JSON_TYPE, JSON.stringify(options.health()));
  } else if (request.method === 'GET' && path === '/health/readiness') {
    const { peers, isSyncing, shouldHavePeers } = options.health();
    const ready = !isSyncing && (peers > 0 || !shouldHavePeers);
    const fault = options.fault?.() ?? (ready ? undefined : 'syncing, or without peers');
    respondWithText(response, fault ? 500 : 200, fault ? `Not ready: ${fault}` : 'Ready');
  } else if (request.method !== 'POST') {
    response.setHeader('allow', 'POST, OPTIONS');
    respondWithText(response, 405, 'Send JSON-RPC by POST or over a WebSocket');
  } else if (!/^application\/json(-rpc)?\s*(;|$)/i.test(type)) {
    respondWithText(response, 415, 'The Content-Type header must be application/json');
  } else {
    new Post(request, response, options).read();
  }
}

/** One JSON-RPC message, from its first byte until its reply has been read. */
class Post implements Caller {
  closed = false;
  readonly #request: IncomingMessage;
  readonly #response: ServerResponse;
  readonly #options: HttpOptions;
  readonly #account: Account;
  #chunks: Buffer[] = [];
  #incoming = 0;
  #outgoing = 0;

  constructor(request: IncomingMessage, response: ServerResponse, options: HttpOptions) {
    this.#request = request;
    this.#response = response;
    this.#options = options;
    this.#account = options.load.open({
      incomingBytes: () => this.#incoming,
      outgoingBytes: () => this.#outgoing,
      resume: () => this.#start(),
      cutOff: () => {
        this.#release();
        request.socket.destroy();
      },
    });
    whenOver(request, response, () => this.#release());
  }

  hold(bytes: number): void {
    this.#account.hold(bytes);
  }

  read(): void {
    const limit = this.#options.maxRequestBytes;
    // Node discards the rest of a refused body, so a client that is still writing gets to read the refusal.
    const refuse = () => {
      this.#release();
      respond(this.#response, 413, JSON_TYPE, errorReply(null, requestTooBig(limit)));
    };
    if (Number(this.#request.headers['content-length']) > limit) {
      refuse();
      return;
    }
    this.#request.on('data', (chunk: Buffer) => {
      if (this.closed) return;
      this.#chunks.push(chunk);
      this.#incoming += chunk.length;
      if (this.#incoming > limit) refuse();
      else this.#account.received(chunk.length);
    });
    this.#request.on('end', () => this.#start());
  }

  #start(): void {
    if (this.closed || !this.#account.mayStart(this.#incoming)) return;
    const text = Buffer.concat(this.#chunks.splice(0)).toString();
    this.#incoming = 0;
    void this.#answer(text);
  }

  async #answer(text: string): Promise<void> {
    const exchange = new Exchange(this);
    const reply = (await this.#options.dispatcher.handle(text, exchange, this.#account)) ?? '';
    this.#outgoing = reply.length;
    this.#account.sent(reply.length);
    try {
      await this.#options.barrier();
    } catch {
      respondWithText(this.#response, 503, "The node's database has failed");
      return;
    }
    respond(this.#response, 200, JSON_TYPE, reply);
    exchange.replied();
  }

  #release(): void {
    this.closed = true;
    this.#chunks = [];
    this.#account.close();
  }
}

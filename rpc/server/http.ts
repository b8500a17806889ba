import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Barrier } from '../backend.ts';
import { requestTooBig } from '../errors.ts';
import { type Dispatcher, Exchange, errorReply } from './dispatcher.ts';

export interface Health {
  peers: number;
  isSyncing: boolean;
  shouldHavePeers: boolean;
}

export interface HttpOptions {
  dispatcher: Dispatcher;
  maxRequestBytes: number;
  barrier: Barrier;
  health(): Health;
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

/** Serves a request that has passed the access rules. */
export function serveHttp(request: IncomingMessage, response: ServerResponse, options: HttpOptions): void {
  const { origin, 'content-type': type = '' } = request.headers;
  if (origin !== undefined)
    response.setHeader('access-control-allow-origin', origin).setHeader('vary', 'origin');
  const [path] = (request.url ?? '').split('?');

  if (request.method === 'OPTIONS') {
    response.writeHead(204, PREFLIGHT_HEADERS).end();
  } else if (request.method === 'GET' && path === '/health') {
    respond(response, 200, JSON_TYPE, JSON.stringify(options.health()));
  } else if (request.method === 'GET' && path === '/health/readiness') {
    const { peers, isSyncing, shouldHavePeers } = options.health();
    const ready = !isSyncing && (peers > 0 || !shouldHavePeers);
    respondWithText(response, ready ? 200 : 500, ready ? 'Ready' : 'Not ready: syncing, or without peers');
  } else if (request.method !== 'POST') {
    response.setHeader('allow', 'POST, OPTIONS');
    respondWithText(response, 405, 'Send JSON-RPC by POST or over a WebSocket');
  } else if (!/^application\/json(-rpc)?\s*(;|$)/i.test(type)) {
    respondWithText(response, 415, 'The Content-Type header must be application/json');
  } else {
    readBody(request, response, options.maxRequestBytes, (text) => void answer(text, response, options));
  }
}

function readBody(
  request: IncomingMessage,
  response: ServerResponse,
  limit: number,
  onBody: (text: string) => void,
): void {
  // Node discards the rest of a refused body, so a client that is still writing gets to read the refusal.
  const refuse = () => respond(response, 413, JSON_TYPE, errorReply(null, requestTooBig(limit)));
  if (Number(request.headers['content-length']) > limit) {
    refuse();
    return;
  }
  const chunks: Buffer[] = [];
  let size = 0;
  request.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= limit) chunks.push(chunk);
    else if (!response.headersSent) refuse();
  });
  request.on('end', () => {
    if (size <= limit) onBody(Buffer.concat(chunks).toString());
  });
}

async function answer(text: string, response: ServerResponse, options: HttpOptions): Promise<void> {
  const caller = { closed: false };
  response.once('close', () => {
    caller.closed = true;
  });
  const exchange = new Exchange(caller);
  const reply = await options.dispatcher.handle(text, exchange);
  try {
    await options.barrier();
  } catch {
    respondWithText(response, 503, "The node's database has failed");
    return;
  }
  respond(response, 200, JSON_TYPE, reply ?? '');
  exchange.replied();
}

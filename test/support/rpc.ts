// Sees JSON-RPC as it is on the wire.
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import { WebSocket } from 'ws';

export const UNKNOWN_HASH = `0x${'ab'.repeat(32)}`;

/** Keeps all that arrives, and hands it out in order. */
export class Inbox {
  all = [];
  #read = 0;
  #arrivals = new EventEmitter();

  push = (item) => {
    this.all.push(item);
    this.#arrivals.emit('item');
  };

  async next() {
    while (this.#read === this.all.length) await once(this.#arrivals, 'item');
    return this.all[this.#read++];
  }

  /** The unread items, up to and with the first that matches. */
  async until(matches) {
    const items = [await this.next()];
    while (!matches(items.at(-1))) items.push(await this.next());
    return items;
  }

  /** What has arrived and is unread. Notifications precede the reply to any later call. */
  take() {
    const unread = this.all.slice(this.#read);
    this.#read = this.all.length;
    return unread;
  }
}

/** An inbox of a subscription's results, with its `id`. */
export async function watch(client, method, ...params) {
  const inbox = new Inbox();
  return Object.assign(inbox, { id: await client.subscribe(method, params, inbox.push) });
}

/** The error that a call fails with. */
export function failure(promise) {
  return promise.then(
    (result) => Promise.reject(new Error(`The call succeeded with ${JSON.stringify(result)}`)),
    (error) => error,
  );
}

export function request(method, params = [], id = 1) {
  return { jsonrpc: '2.0', id, method, params };
}

const asText = (body) => (typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));

/** A WebSocket that sends any text, and an inbox of every message on it. */
export async function rawSocket(url) {
  const socket = new WebSocket(url);
  const inbox = new Inbox();
  const closed = new Promise((resolve) => socket.on('close', resolve));
  socket.on('message', (data) => inbox.push(JSON.parse(data)));
  await once(socket, 'open');
  socket.on('error', () => {});
  const send = (body) => socket.send(asText(body));
  const ask = (body) => {
    send(body);
    return inbox.next();
  };
  return { socket, inbox, closed, send, ask };
}

async function readResponse(response) {
  const text = Buffer.concat(await response.toArray()).toString();
  const json = text && response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, text, json };
}

/** Unlike `fetch`, this can set Host and Origin. They change nothing about where it connects. */
export async function httpRequest(url, { method = 'POST', headers = {}, body = '' } = {}) {
  const sent = http.request(url, {
    method,
    agent: false,
    headers: { 'content-type': 'application/json', ...headers },
  });
  const [response] = await once(sent.end(asText(body)), 'response');
  sent.on('error', () => {});
  return readResponse(response);
}

/** The answer to a WebSocket upgrade: status 101, or the refusal. */
export function upgrade(url, headers = {}) {
  const socket = new WebSocket(url, { headers });
  return new Promise((resolve, reject) => {
    socket.on('error', reject);
    socket.on('unexpected-response', (_, response) => resolve(readResponse(response)));
    socket.on('open', () => socket.once('close', () => resolve({ status: 101 })).close());
  });
}

// Turns the text of a request or a batch into the text of its reply, whatever the transport.

import { messageOf } from '../../primitives/errors.ts';
import { ErrorCode, RpcError, responseTooBig, unsafeCall } from '../errors.ts';
import { MAX_VALUES_PER_REQUEST, type RpcLimits } from '../limits.ts';
import type { Call, Caller } from '../method.ts';
import { Pacer } from '../pacer.ts';
import { argumentList, isRecord, json, quote, refuse } from '../params.ts';
import type { Account } from './load.ts';
import type { Route } from './routes.ts';
import type { Subscriptions } from './subscriptions.ts';

export interface RpcLog {
  debug(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

type Id = string | number | null;
/** Undefined when the request has no id: Substrate neither runs nor answers those. */
type Reply = string | undefined;

/** One message from a client, from its arrival until its reply has gone. */
export class Exchange implements Call {
  readonly caller: Caller;
  /** Absent over HTTP. */
  readonly subscriptions: Subscriptions | undefined;
  #actions: (() => void)[] | undefined;

  constructor(caller: Caller, subscriptions?: Subscriptions) {
    this.caller = caller;
    this.subscriptions = subscriptions;
  }

  afterReply(action: () => void): void {
    this.#actions ??= [];
    this.#actions.push(action);
  }

  replied(): void {
    if (this.#actions) for (const action of this.#actions) action();
  }
}

export function errorReply(id: Id, { code, message, data }: RpcError): string {
  return JSON.stringify({ jsonrpc: '2.0', id, error: { code, message, data } });
}

const LEADING_ID = /^\s*\{\s*(?:"jsonrpc"\s*:\s*"2\.0"\s*,\s*)?"id"\s*:\s*(?:(\d{1,15})\D|"([\w-]*)")/;

/** The id of a request too big to parse, if it comes first, so that its caller does not wait for ever. */
export function leadingId(text: string): Id {
  const [, number, word] = LEADING_ID.exec(text) ?? [];
  return number ? Number(number) : (word ?? null);
}

function invalidRequest(id: Id, why: string): string {
  return errorReply(id, new RpcError(ErrorCode.invalidRequest, 'Invalid request', why));
}

/** Counts the marks that start a value, those inside strings too, up to one past the limit. */
function countValues(text: string): number {
  let count = 0;
  for (const mark of '[{,') {
    for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) {
      if (++count > MAX_VALUES_PER_REQUEST) return count;
    }
  }
  return count;
}

/** About what a parsed request keeps until it is answered: its text twice over, and an object for each value. */
function memoryOf(text: string): number {
  return 2 * text.length + 256 * countValues(text);
}

function subscriptionId(params: unknown, name = 'subscription'): string {
  const id = argumentList({ [name]: json })(params)[name];
  return typeof id === 'string' || typeof id === 'number' ? String(id) : refuse(name, 'an id', id);
}

export interface DispatcherOptions {
  routes: ReadonlyMap<string, Route>;
  limits: RpcLimits;
  allowUnsafe: boolean;
  log: RpcLog;
}

export class Dispatcher {
  readonly #options: DispatcherOptions;

  constructor(options: DispatcherOptions) {
    this.#options = options;
  }

  /** Never throws or rejects. */
  handle(text: string, exchange: Exchange, account: Account): Reply | Promise<Reply> {
    const reply = this.#message(text, exchange);
    if (!(reply instanceof Promise)) return reply;
    const memory = memoryOf(text);
    account.charge(memory);
    return reply.then((answer) => {
      account.charge(-memory);
      return answer;
    });
  }

  #message(text: string, exchange: Exchange): Reply | Promise<Reply> {
    if (text.length > MAX_VALUES_PER_REQUEST && countValues(text) > MAX_VALUES_PER_REQUEST) {
      const why = `The limit is ${MAX_VALUES_PER_REQUEST} JSON values`;
      return errorReply(leadingId(text), new RpcError(ErrorCode.requestTooBig, 'Request is too big', why));
    }
    let message: unknown;
    try {
      message = JSON.parse(text);
    } catch {
      // The parser's own message quotes the input, which may hold a secret.
      return errorReply(null, new RpcError(ErrorCode.parse, 'Parse error', 'The request is not valid JSON'));
    }
    return Array.isArray(message) ? this.#batch(message, exchange) : this.#request(message, exchange);
  }

  /** The requests of a batch run one after another, so each sees what the last one did. */
  async #batch(requests: unknown[], exchange: Exchange): Promise<Reply> {
    const { maxBatchLength, maxResponseBytes } = this.#options.limits;
    const refusal = (code: number, message: string, data: string) =>
      errorReply(null, new RpcError(code, message, data));
    if (maxBatchLength === 0) {
      const why = 'The node runs with --rpc-disable-batch-requests';
      return refusal(ErrorCode.batchesDisabled, 'Batched requests are not supported by this server', why);
    }
    if (requests.length > maxBatchLength) {
      const why = `The limit is ${maxBatchLength} requests (--rpc-max-batch-request-len)`;
      return refusal(ErrorCode.batchTooLong, 'The batch request was too large', why);
    }
    if (requests.length === 0) return invalidRequest(null, 'The batch is empty');

    const replies: string[] = [];
    const pacer = new Pacer();
    const { caller } = exchange;
    let size = 0;
    try {
      for (const request of requests) {
        if (pacer.due) await pacer.rest();
        if (caller.closed) return undefined;
        const pending = this.#request(request, exchange);
        const reply = pending instanceof Promise ? await pending : pending;
        if (reply === undefined) continue;
        if (size + reply.length + 1 > maxResponseBytes) {
          const why = responseTooBig(maxResponseBytes).data;
          return refusal(ErrorCode.batchResponseTooBig, 'The batch response was too large', String(why));
        }
        size += reply.length + 1;
        caller.hold(reply.length + 1);
        replies.push(reply);
      }
    } finally {
      caller.hold(-size);
    }
    return replies.length > 0 ? `[${replies.join(',')}]` : undefined;
  }

  #request(request: unknown, exchange: Exchange): Reply | Promise<Reply> {
    if (!isRecord(request)) return invalidRequest(null, 'A request must be an object');
    const { id, method } = request;
    if (id !== undefined && id !== null && typeof id !== 'number' && typeof id !== 'string') {
      return invalidRequest(null, 'id must be a number, a string or null');
    }
    if (request.jsonrpc !== '2.0') return invalidRequest(id ?? null, 'jsonrpc must be "2.0"');
    if (typeof method !== 'string') return invalidRequest(id ?? null, 'method must be a string');
    if (id === undefined) return undefined;
    try {
      const result = this.#run(method, request.params, exchange);
      if (!(result instanceof Promise)) return this.#success(id, result);
      return result.then((value) => this.#success(id, value)).catch((e) => this.#failure(id, method, e));
    } catch (error) {
      return this.#failure(id, method, error);
    }
  }

  #run(name: string, params: unknown, exchange: Exchange): unknown {
    const route = this.#options.routes.get(name);
    if (!route) throw new RpcError(ErrorCode.methodNotFound, 'Method not found', `No method ${quote(name)}`);
    if (route.unsafe && !this.#options.allowUnsafe) throw unsafeCall();
    if (route.kind === 'method') return route.run(params, exchange);
    const { subscriptions } = exchange;
    if (!subscriptions) {
      throw new RpcError(ErrorCode.internal, `${name} needs a WebSocket: HTTP cannot carry a subscription`);
    }
    if (route.kind === 'subscription') return subscriptions.open(route, params, exchange);
    const found = subscriptions.end(route.of, subscriptionId(params, route.of.idName));
    return route.of.unsubscribed ? route.of.unsubscribed(found) : found;
  }

  #success(id: Id, result: unknown): string {
    const text = JSON.stringify(result ?? null);
    const { maxResponseBytes } = this.#options.limits;
    if (text.length > maxResponseBytes) throw responseTooBig(maxResponseBytes);
    return `{"jsonrpc":"2.0","id":${JSON.stringify(id)},"result":${text}}`;
  }

  #failure(id: Id, method: string, error: unknown): string {
    if (error instanceof RpcError) return errorReply(id, error);
    this.#options.log.error(`${method} failed: ${error instanceof Error ? error.stack : error}`);
    return errorReply(id, new RpcError(ErrorCode.internal, 'Internal error', messageOf(error)));
  }
}

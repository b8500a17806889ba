// How a group of methods is declared:
//
//   const group: MethodGroup = {
//     demo_double: method({ params: { n: p.u32 }, run: ({ n }) => 2 * n }),
//   };
//
// Parameters are listed in their order on the wire. A result is any JSON value, or a promise of one;
// undefined is sent as null. A method that returns no promise is answered without an await.
import { argumentList, type Shape, type Values } from './params.ts';

/** What a method knows of the request that it serves. */
export interface Call {
  /** The same object for every call on one WebSocket; a new one for each HTTP request. */
  readonly caller: Caller;
  /** Runs once the reply is on its way, so that what it sends follows the reply. */
  afterReply(action: () => void): void;
}

export interface Job {
  /** Long work checks this between its steps, and gives up when nobody is left to answer. */
  readonly closed: boolean;
}

export interface Caller extends Job {
  /** Counts a part of a reply that is kept across an `await` against the node's limits. Negative frees it. */
  hold(bytes: number): void;
}

/** The sending end of a subscription. What is sent before the subscription's reply is held until after it. */
export interface Sink {
  readonly id: string;
  readonly caller: Caller;
  readonly closed: boolean;
  send(result: unknown): void;
  /** For a result that is serialized once and sent to many. */
  sendJson(json: string): void;
  /** Resolves when the client has caught up or gone. Await it between the parts of a long stream. */
  drained(): Promise<void>;
  /** Ends the subscription from the server's side, and runs its clean-up. */
  close(): void;
}

export type Cleanup = () => void;

interface Options {
  aliases?: readonly string[];
  /** Refused unless the server allows unsafe calls. */
  unsafe?: boolean;
}

export interface Method extends Options {
  kind: 'method';
  run(params: unknown, call: Call): unknown;
}

interface SubscriptionOptions extends Options {
  /** The `method` of its notifications. */
  notification: string;
  /** The names of the method that ends it. */
  unsubscribe: readonly string[];
  /** What that method calls the id, for arguments given by name. The default is `subscription`. */
  idName?: string;
  /** That method's answer, given whether the id was live. The default is that boolean. */
  unsubscribed?: (found: boolean) => unknown;
}

export interface Subscription extends SubscriptionOptions {
  kind: 'subscription';
  start(params: unknown, sink: Sink): Cleanup | Promise<Cleanup>;
}

export type MethodGroup = Record<string, Method | Subscription>;

export function method<S extends Shape>(
  definition: Options & { params: S; run(args: Values<S>, call: Call): unknown },
): Method {
  const { params, run, ...options } = definition;
  const read = argumentList(params);
  return { ...options, kind: 'method', run: (given, call) => run(read(given), call) };
}

/** `start` returns what to run when the subscription ends, or throws to refuse it. */
export function subscription<S extends Shape>(
  definition: SubscriptionOptions & {
    params: S;
    start(args: Values<S>, sink: Sink): Cleanup | Promise<Cleanup>;
  },
): Subscription {
  const { params, start, ...options } = definition;
  const read = argumentList(params);
  return { ...options, kind: 'subscription', start: (given, sink) => start(read(given), sink) };
}

import { randomBytes } from 'node:crypto';
import { ErrorCode, RpcError } from '../errors.ts';
import type { Call, Caller, Cleanup, Sink, Subscription } from '../method.ts';
import type { Quota } from '../quota.ts';

/** The connection, as its subscriptions see it. */
export interface Outlet extends Caller {
  send(text: string): void;
  drained(): Promise<void>;
}

class OpenSubscription implements Sink {
  readonly id: string;
  readonly caller: Outlet;
  readonly route: Subscription;
  closed = false;
  readonly #prefix: string;
  readonly #forget: () => void;
  #cleanup: Cleanup | undefined;
  /** What was sent before the reply that carries the id. */
  #held: string[] | undefined = [];
  #heldBytes = 0;
  #onRelease: (() => void)[] = [];

  constructor(id: string, route: Subscription, outlet: Outlet, forget: () => void) {
    this.id = id;
    this.route = route;
    this.caller = outlet;
    this.#forget = forget;
    this.#prefix = `{"jsonrpc":"2.0","method":"${route.notification}","params":{"subscription":"${id}","result":`;
  }

  send(result: unknown): void {
    this.sendJson(JSON.stringify(result));
  }

  sendJson(json: string): void {
    if (this.closed) return;
    const text = `${this.#prefix}${json}}}`;
    if (!this.#held) {
      this.caller.send(text);
      return;
    }
    this.#held.push(text);
    this.#heldBytes += text.length;
    this.caller.hold(text.length);
  }

  async drained(): Promise<void> {
    if (this.#held) await new Promise<void>((resolve) => this.#onRelease.push(resolve));
    await this.caller.drained();
  }

  started(cleanup: Cleanup): void {
    if (this.closed) cleanup();
    else this.#cleanup = cleanup;
  }

  release(): void {
    for (const text of this.takeHeld()) this.caller.send(text);
    for (const resolve of this.#onRelease.splice(0)) resolve();
  }

  takeHeld(): string[] {
    const held = this.#held ?? [];
    this.#held = undefined;
    this.caller.hold(-this.#heldBytes);
    this.#heldBytes = 0;
    return held;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.#forget();
    this.#cleanup?.();
  }
}

/** The subscriptions of one connection. */
export class Subscriptions {
  readonly #open = new Map<string, OpenSubscription>();
  readonly #outlet: Outlet;
  readonly #limit: number;
  readonly #quota: Quota;
  /** Keeps ids from before a reconnection, which a client may still hold, apart from new ones. */
  readonly #idPrefix = randomBytes(5).toString('hex');
  #count = 0;

  constructor(outlet: Outlet, limit: number, quota: Quota) {
    this.#outlet = outlet;
    this.#limit = limit;
    this.#quota = quota;
  }

  open(route: Subscription, params: unknown, call: Call): string | Promise<string> {
    if (this.#open.size >= this.#limit) {
      const why = `The limit is ${this.#limit} (--rpc-max-subscriptions-per-connection)`;
      throw new RpcError(ErrorCode.tooManySubscriptions, 'Too many subscriptions on the connection', why);
    }
    if (!this.#quota.take(this.#outlet, 1)) {
      const why = `All connections share ${this.#quota.shared}, which grows with --rpc-max-connections`;
      throw new RpcError(ErrorCode.tooManySubscriptions, 'Too many subscriptions on the node', why);
    }
    const id = this.#idPrefix + (this.#count++).toString(36).padStart(6, '0');
    const sink = new OpenSubscription(id, route, this.#outlet, () => {
      this.#open.delete(id);
      this.#quota.giveBack(this.#outlet, 1);
    });
    this.#open.set(id, sink);
    const accept = (cleanup: Cleanup) => {
      sink.started(cleanup);
      call.afterReply(() => sink.release());
      return id;
    };
    const reject = (error: unknown) => {
      sink.close();
      sink.takeHeld();
      throw error;
    };
    try {
      const started = route.start(params, sink);
      return started instanceof Promise ? started.then(accept, reject) : accept(started);
    } catch (error) {
      return reject(error);
    }
  }

  /** Whether `id` was a live subscription of that kind. */
  end(route: Subscription, id: string): boolean {
    const sink = this.#open.get(id);
    if (sink?.route !== route) return false;
    sink.close();
    return true;
  }

  closeAll(): void {
    for (const sink of this.#open.values()) sink.close();
  }
}

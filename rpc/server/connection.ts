// One WebSocket client. Pressure runs both ways: while its replies pile up unsent, its requests are not
// read; and when notifications pile up past a bound, it is closed, so that it knows it has missed some.
import type { Duplex } from 'node:stream';
import type { RawData, WebSocket } from 'ws';
import type { Barrier } from '../backend.ts';
import { requestTooBig } from '../errors.ts';
import {
  MAX_CALLS_IN_FLIGHT,
  MAX_SEND_BACKLOG_BYTES,
  type RpcLimits,
  SEND_HIGH_WATER_BYTES,
  STALLED_AFTER_MS,
  TIME_SLICE_MS,
} from '../limits.ts';
import type { Quota } from '../quota.ts';
import { type Dispatcher, Exchange, errorReply, leadingId, type RpcLog } from './dispatcher.ts';
import type { Account, Load } from './load.ts';
import { type Outlet, Subscriptions } from './subscriptions.ts';

const GOING_AWAY = 1001;
const CLOSE_GRACE_MS = 200;

export interface ConnectionOptions {
  dispatcher: Dispatcher;
  limits: RpcLimits;
  log: RpcLog;
  barrier: Barrier;
  load: Load;
  subscriptionQuota: Quota;
  onClose(connection: Connection): void;
}

export class Connection implements Outlet {
  closed = false;
  readonly #webSocket: WebSocket;
  readonly #socket: Duplex;
  readonly #options: ConnectionOptions;
  readonly #subscriptions: Subscriptions;
  readonly #account: Account;
  /** Messages that had been read when reading was paused. */
  #inbox: Buffer[] = [];
  #inboxBytes = 0;
  /** What has come of the next message. */
  #partialBytes = 0;
  #callsInFlight = 0;
  #bytesInFlight = 0;
  /** What this turn of the event loop has sent. It leaves in one system call. */
  #outbox: string[] = [];
  /** Bytes sent but not yet handed to the socket. */
  #heldBytes = 0;
  /** The last write that waits at the barrier. Later ones queue behind it. */
  #heldWrite: Promise<void> | undefined;
  /** When the current turn of the event loop must stop serving this client; zero between turns. */
  #sliceEnd = 0;
  #drain: { promise: Promise<void>; resolve(): void } | undefined;
  #stalled = false;

  constructor(webSocket: WebSocket, socket: Duplex, options: ConnectionOptions) {
    this.#webSocket = webSocket;
    this.#socket = socket;
    this.#options = options;
    const { limits, subscriptionQuota, load } = options;
    this.#subscriptions = new Subscriptions(this, limits.maxSubscriptionsPerConnection, subscriptionQuota);
    this.#account = load.open({
      incomingBytes: () => this.#inboxBytes + this.#partialBytes,
      outgoingBytes: () => this.#backlog,
      resume: () => this.#pump(),
      cutOff: () => this.#cutOff(),
    });
    socket.prependListener('data', (chunk: Buffer) => {
      this.#partialBytes += chunk.length;
      this.#account.received(chunk.length);
    });
    webSocket.on('message', (data) => this.#receive(data));
    webSocket.on('error', (error) => options.log.debug(`A WebSocket failed: ${error.message}`));
    webSocket.on('close', () => this.#release());
    socket.on('drain', () => this.#resume());
  }

  send(text: string): void {
    if (this.closed || this.#dropIfFarBehind()) return;
    this.#heldBytes += text.length;
    if (this.#outbox.push(text) === 1) process.nextTick(this.#flush);
    this.#account.sent(text.length);
  }

  hold(bytes: number): void {
    this.#account.hold(bytes);
  }

  drained(): Promise<void> {
    if (this.closed || !this.#behind) return Promise.resolve();
    if (!this.#drain) {
      let resolve = () => {};
      const promise = new Promise<void>((done) => {
        resolve = done;
      });
      this.#drain = { promise, resolve };
    }
    return this.#drain.promise;
  }

  /** Like `drained`, but gives up on a client that is not reading, and then does not wait for it again. */
  catchUp(): Promise<void> | undefined {
    if (this.#stalled || !this.#behind) return undefined;
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.#stalled = this.#behind;
        resolve();
      }, STALLED_AFTER_MS);
      void this.drained().then(() => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  ping(): void {
    if (!this.#behind) this.#webSocket.ping();
  }

  close(): void {
    this.#release();
    this.#webSocket.close(GOING_AWAY, 'The node is stopping');
    this.#socket.end(() => this.#webSocket.terminate());
    setTimeout(() => this.#webSocket.terminate(), CLOSE_GRACE_MS).unref();
  }

  get #backlog(): number {
    return this.#heldBytes + this.#socket.writableLength;
  }

  get #behind(): boolean {
    return this.#backlog > SEND_HIGH_WATER_BYTES;
  }

  readonly #flush = () => {
    const texts = this.#outbox;
    this.#outbox = [];
    const barrier = this.#options.barrier();
    if (!barrier && !this.#heldWrite) {
      this.#write(texts);
      return;
    }
    const held = Promise.all([barrier, this.#heldWrite]).then(
      () => {
        if (this.#heldWrite === held) this.#heldWrite = undefined;
        this.#write(texts);
      },
      () => this.close(),
    );
    this.#heldWrite = held;
  };

  #write(texts: readonly string[]): void {
    this.#socket.cork();
    for (const text of texts) {
      this.#heldBytes -= text.length;
      this.#webSocket.send(text);
    }
    this.#socket.uncork();
    this.#resume();
  }

  #resume(): void {
    if (this.#behind) return;
    this.#stalled = false;
    this.#wakeWriters();
    this.#pump();
  }

  readonly #endSlice = () => {
    this.#sliceEnd = 0;
    this.#pump();
  };

  #dropIfFarBehind(): boolean {
    const limit = MAX_SEND_BACKLOG_BYTES + this.#options.limits.maxResponseBytes;
    if (this.closed || this.#backlog <= limit) return false;
    this.#options.log.warn(`Closed an RPC connection that left more than ${limit} bytes unread`);
    this.#cutOff();
    return true;
  }

  #cutOff(): void {
    this.#release();
    this.#webSocket.terminate();
  }

  #mayServe(data: Buffer): boolean {
    if (this.#behind || this.#callsInFlight >= MAX_CALLS_IN_FLIGHT) return false;
    if (this.#bytesInFlight > this.#options.limits.maxRequestBytes) return false;
    const now = performance.now();
    if (this.#sliceEnd === 0) {
      this.#sliceEnd = now + TIME_SLICE_MS;
      setImmediate(this.#endSlice);
    }
    return now < this.#sliceEnd && this.#account.mayStart(data.length);
  }

  #receive(data: RawData): void {
    if (this.closed || !Buffer.isBuffer(data)) return;
    this.#partialBytes = 0;
    if (this.#inbox.length === 0 && this.#mayServe(data)) {
      this.#serve(data);
      return;
    }
    this.#inboxBytes += data.length;
    if (this.#inbox.push(data) === 1) this.#webSocket.pause();
  }

  #pump(): void {
    if (this.#inbox.length === 0) return;
    let served = 0;
    for (const data of this.#inbox) {
      if (this.closed || !this.#mayServe(data)) break;
      this.#inboxBytes -= data.length;
      this.#serve(data);
      served++;
    }
    this.#inbox.splice(0, served);
    if (this.#inbox.length === 0) this.#webSocket.resume();
  }

  #serve(data: Buffer): void {
    const { dispatcher, limits } = this.#options;
    const size = data.length;
    if (size > limits.maxRequestBytes) {
      this.send(errorReply(leadingId(data.toString('utf8', 0, 200)), requestTooBig(limits.maxRequestBytes)));
      return;
    }
    const exchange = new Exchange(this, this.#subscriptions);
    const reply = dispatcher.handle(data.toString(), exchange, this.#account);
    if (!(reply instanceof Promise)) {
      this.#reply(reply, exchange);
      return;
    }
    this.#callsInFlight++;
    this.#bytesInFlight += size;
    void reply.then((text) => {
      this.#callsInFlight--;
      this.#bytesInFlight -= size;
      this.#reply(text, exchange);
      this.#pump();
    });
  }

  #reply(text: string | undefined, exchange: Exchange): void {
    if (text !== undefined) this.send(text);
    exchange.replied();
  }

  #wakeWriters(): void {
    this.#drain?.resolve();
    this.#drain = undefined;
  }

  #release(): void {
    if (this.closed) return;
    this.closed = true;
    this.#inbox = [];
    this.#account.close();
    this.#subscriptions.closeAll();
    this.#wakeWriters();
    this.#options.onClose(this);
  }
}

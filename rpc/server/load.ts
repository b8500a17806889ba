// The memory that all clients' messages take together, over WebSocket and HTTP alike.
//
// Unanswered calls end by themselves, so while they take too much, further requests wait their turn. Bytes on
// their way in or out move only if the client does its part, so waiting cannot bound them: while they take
// too much, the client that has the most is cut off.
import {
  ASSURED_WORK_BYTES,
  MAX_INCOMING_BYTES,
  MAX_OUTGOING_BYTES,
  MAX_SEND_BACKLOG_BYTES,
  MAX_WORK_BYTES,
  type RpcLimits,
  sharedScale,
} from '../limits.ts';
import type { RpcLog } from './dispatcher.ts';

/** A WebSocket, or one HTTP request. */
export interface Client {
  /** What it has sent, or begun to send, that is not yet being served. */
  incomingBytes(): number;
  /** What was sent to it and is unread. */
  outgoingBytes(): number;
  /** Its request, which `mayStart` refused, may be tried again. */
  resume(): void;
  /** Ends the connection at once, and closes its account. */
  cutOff(): void;
}

/** A bound on a sum whose parts shrink unseen. It adds up what they gain, and counts anew when that is too much. */
class Ceiling {
  readonly #accounts: ReadonlySet<Account>;
  readonly #limit: number;
  readonly #measure: (account: Account) => number;
  readonly #warn: (bytes: number, limit: number) => void;
  #atMost = 0;

  constructor(
    accounts: ReadonlySet<Account>,
    limit: number,
    measure: (account: Account) => number,
    warn: (bytes: number, limit: number) => void,
  ) {
    this.#accounts = accounts;
    this.#limit = limit;
    this.#measure = measure;
    this.#warn = warn;
  }

  grew(bytes: number): void {
    this.#atMost += bytes;
    if (this.#atMost <= this.#limit) return;
    const holders = Array.from(this.#accounts, (account) => ({ account, held: this.#measure(account) }));
    this.#atMost = holders.reduce((sum, { held }) => sum + held, 0);
    for (const { account, held } of holders.sort((a, b) => b.held - a.held)) {
      if (this.#atMost <= this.#limit) return;
      this.#atMost -= held;
      this.#warn(held, this.#limit);
      account.client.cutOff();
    }
  }
}

/** One client's part of the load. */
export class Account {
  readonly client: Client;
  /** The memory of its unanswered calls, `unfinished` included. */
  work = 0;
  /** The bytes of its replies that are not yet whole. */
  unfinished = 0;
  readonly #load: Load;

  constructor(load: Load, client: Client) {
    this.#load = load;
    this.client = client;
  }

  /** After a refusal, the client hears `resume` when its turn has come. */
  mayStart(requestBytes: number): boolean {
    return this.work + requestBytes <= ASSURED_WORK_BYTES || this.#load.takeTurn(this);
  }

  /** A call takes this much more memory until it is answered; a negative amount gives it back. */
  charge(bytes: number): void {
    this.work += bytes;
    this.#load.charge(bytes);
  }

  /** The same, for a part of a reply. */
  hold(bytes: number): void {
    this.unfinished += bytes;
    this.charge(bytes);
    if (bytes > 0) this.sent(bytes);
  }

  received(bytes: number): void {
    this.#load.incoming.grew(bytes);
  }

  sent(bytes: number): void {
    this.#load.outgoing.grew(bytes);
  }

  /** Its calls stay charged until they end. */
  close(): void {
    this.#load.forget(this);
  }
}

export class Load {
  readonly incoming: Ceiling;
  readonly outgoing: Ceiling;
  readonly #accounts = new Set<Account>();
  /** In the order of their turns. */
  readonly #waiting = new Set<Account>();
  readonly #maxWork: number;
  #work = 0;
  #turn: Account | undefined;
  #waking = false;

  constructor(limits: RpcLimits, log: RpcLog) {
    const scale = sharedScale(limits);
    const warning = (kind: string) => (bytes: number, limit: number) =>
      log.warn(
        `Closed an RPC connection with ${bytes} bytes of ${kind}: all clients together may have ${limit}`,
      );
    this.#maxWork = scale * MAX_WORK_BYTES;
    // Whatever the flags allow one connection, two of them can have.
    this.incoming = new Ceiling(
      this.#accounts,
      Math.max(scale * MAX_INCOMING_BYTES, 4 * limits.maxRequestBytes),
      ({ client }) => client.incomingBytes(),
      warning('unserved requests'),
    );
    this.outgoing = new Ceiling(
      this.#accounts,
      Math.max(scale * MAX_OUTGOING_BYTES, 2 * (MAX_SEND_BACKLOG_BYTES + 2 * limits.maxResponseBytes)),
      ({ client, unfinished }) => client.outgoingBytes() + unfinished,
      warning('unread replies'),
    );
  }

  open(client: Client): Account {
    const account = new Account(this, client);
    this.#accounts.add(account);
    return account;
  }

  forget(account: Account): void {
    this.#accounts.delete(account);
    this.#waiting.delete(account);
  }

  takeTurn(account: Account): boolean {
    if (this.#work < this.#maxWork && (this.#waiting.size === 0 || this.#turn === account)) return true;
    this.#waiting.add(account);
    return false;
  }

  charge(bytes: number): void {
    this.#work += bytes;
    if (this.#waking || this.#waiting.size === 0 || this.#work >= this.#maxWork) return;
    this.#waking = true;
    setImmediate(this.#wake);
  }

  readonly #wake = () => {
    this.#waking = false;
    for (const account of this.#waiting) {
      if (this.#work >= this.#maxWork) break;
      this.#waiting.delete(account);
      this.#turn = account;
      account.client.resume();
    }
    this.#turn = undefined;
  };
}

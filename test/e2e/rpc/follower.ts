// A chainHead_v1 client that holds the server to the protocol's rules at every event.
import { expect } from 'vitest';
import { Inbox } from '../../support/rpc.ts';

export class Follower {
  events = new Inbox();
  /** Parents by hash, of the finalized block and the live blocks above it. */
  tree = new Map();
  announced = new Set();
  stopped = false;
  #operations = new Map();
  #fault;

  static async start(client, withRuntime = false) {
    const follower = Object.assign(new Follower(), { client });
    follower.id = await client.subscribe('chainHead_v1_follow', [withRuntime], (event) =>
      follower.#receive(event),
    );
    follower.opening = await follower.events.until(({ event }) => event === 'bestBlockChanged');
    return follower;
  }

  call(name, ...params) {
    return this.client.call(`chainHead_v1_${name}`, this.id, ...params);
  }

  /** The events since the last look, once all that the server has sent is here. */
  async news() {
    await this.client.call('system_name');
    if (this.#fault) throw this.#fault;
    return this.events.take();
  }

  /** Runs an operation to its end, and gives its events. */
  async operate(name, ...params) {
    const { result, operationId } = await this.call(name, ...params);
    expect(result).toBe('started');
    return this.eventsOf(operationId).until(({ event }) => event !== 'operationStorageItems');
  }

  async storage(hash, queries) {
    const events = await this.operate('storage', hash, queries, null);
    expect(events.pop().event).toBe('operationStorageDone');
    return events.flatMap(({ items }) => items);
  }

  eventsOf(operationId) {
    if (!this.#operations.has(operationId)) this.#operations.set(operationId, new Inbox());
    return this.#operations.get(operationId);
  }

  #receive({ operationId, ...event }) {
    try {
      expect(this.stopped).toBe(false);
      if (operationId === undefined) this.#apply(event);
    } catch (error) {
      this.#fault ??= error;
    }
    (operationId === undefined ? this.events : this.eventsOf(operationId)).push(event);
  }

  #descends(hash, ancestor) {
    return hash === ancestor || (this.tree.has(hash) && this.#descends(this.tree.get(hash), ancestor));
  }

  #apply(event) {
    if (event.event === 'initialized') {
      expect(this.finalized).toBeUndefined();
      this.finalized = event.finalizedBlockHashes.at(-1);
      this.tree.set(this.finalized, undefined);
    } else if (event.event === 'newBlock') {
      expect(this.tree.has(event.parentBlockHash)).toBe(true);
      expect(this.announced.has(event.blockHash)).toBe(false);
      this.announced.add(event.blockHash);
      this.tree.set(event.blockHash, event.parentBlockHash);
    } else if (event.event === 'bestBlockChanged') {
      expect(this.tree.has(event.bestBlockHash)).toBe(true);
      this.best = event.bestBlockHash;
    } else if (event.event === 'finalized') {
      for (const hash of event.finalizedBlockHashes) {
        expect(this.tree.get(hash)).toBe(this.finalized);
        this.tree.delete(this.finalized);
        this.finalized = hash;
      }
      const dead = [...this.tree.keys()].filter((hash) => !this.#descends(hash, this.finalized));
      expect(event.prunedBlockHashes.toSorted()).toEqual(dead.sort());
      for (const hash of dead) this.tree.delete(hash);
      expect(this.tree.has(this.best)).toBe(true);
    } else {
      expect(event).toEqual({ event: 'stop' });
      this.stopped = true;
    }
  }
}

// LevelDB with synchronous reads and writes that follow in the background.
//
// A write is readable at once. Everything written in one turn of the event loop reaches the disk in one
// atomic batch, and batches keep their order: while one is on its way, the next gathers.
//
// Each value is stored with a CRC-32 of its key and itself, because `classic-level` reads tables unchecked.
// Keys are ASCII: `getSync` may cut short a key whose UTF-8 is longer than its text.
import fs from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import { ClassicLevel } from 'classic-level';
import { DatabaseError, damaged, explain, inUse } from './errors.ts';
import { prepareFolder } from './folder.ts';
import { LogKeeper } from './log-keeper.ts';

/** Past this, `breathe` waits for the disk. */
export const MAX_UNWRITTEN_BYTES = 8 << 20;
/** What an unwritten record costs beside its value. */
const RECORD_OVERHEAD = 128;
const LONGEST_TURN_MS = 5;
const CHECKSUM_BYTES = 4;
const UNUSED_KEY = ' ';
/** LevelDB maps this many tables into memory. Reopening one for a read takes many times as long as the read. */
const MAX_OPEN_FILES = 1000;

type Operation = { type: 'put'; key: string; value: Uint8Array } | { type: 'del'; key: string };

class Store extends ClassicLevel<string, Buffer> {
  /**
   * The implementor's side of `batch`, for operations that are already encoded. The public method copies
   * and rewrites each one first, which takes twice as long as the write.
   */
  declare readonly _batch: (operations: Operation[], options: { sync: boolean }) => Promise<void>;
}

/** A second LevelDB open in one process fails, but releases the first one's file lock as it does. */
const openFolders = new Set<string>();

function checksum(key: string, value: Uint8Array): number {
  return crc32(value, crc32(key));
}

class Group {
  /** `null` deletes. */
  readonly records = new Map<string, Uint8Array | null>();
  bytes = 0;
  sync = false;
  settle: (failure?: Error) => void = () => {};
  readonly written = new Promise<void>((resolve, reject) => {
    this.settle = (failure) => (failure ? reject(failure) : resolve());
  });

  constructor() {
    // Nobody need wait for a group: a failure also goes to `onFailure`.
    this.written.catch(() => {});
  }

  operations(): Operation[] {
    let size = 0;
    for (const value of this.records.values()) if (value) size += value.length + CHECKSUM_BYTES;
    const slab = Buffer.allocUnsafe(size);
    const { buffer, byteOffset } = slab;
    const view = (start: number, length: number) => new Uint8Array(buffer, byteOffset + start, length);
    const operations: Operation[] = [];
    let at = 0;
    for (const [key, value] of this.records) {
      if (value === null) {
        operations.push({ type: 'del', key });
        continue;
      }
      const start = at;
      slab.set(value, start);
      at = slab.writeUInt32LE(checksum(key, view(start, value.length)), start + value.length);
      operations.push({ type: 'put', key, value: view(start, at - start) });
    }
    // An empty batch would not reach LevelDB, and so would sync nothing.
    return operations.length > 0 ? operations : [{ type: 'del', key: UNUSED_KEY }];
  }
}

export class Database {
  readonly folder: string;
  /** Hears of the first failed write or damaged read, after which nothing more is written. */
  onFailure: (failure: DatabaseError) => void = () => {};
  readonly #store: Store;
  readonly #logs: LogKeeper;
  #gathering: Group | undefined;
  #writing: Group | undefined;
  #failure: DatabaseError | undefined;
  #closing: Promise<void> | undefined;
  #lastBreath = 0;

  private constructor(folder: string, store: Store) {
    this.folder = folder;
    this.#store = store;
    this.#logs = new LogKeeper(folder);
  }

  /** Records whose keys start with `vitalPrefix` are never given up to mend a database. */
  static async open(location: string, vitalPrefix = ''): Promise<Database> {
    let folder = location;
    try {
      fs.mkdirSync(location, { recursive: true });
      folder = fs.realpathSync(location);
      if (openFolders.has(folder)) throw inUse(folder);
      prepareFolder(folder, vitalPrefix);
    } catch (error) {
      throw explain(folder, error);
    }
    openFolders.add(folder);
    try {
      const store = new Store(folder, { valueEncoding: 'buffer', maxOpenFiles: MAX_OPEN_FILES });
      await store.open();
      return new Database(folder, store);
    } catch (error) {
      openFolders.delete(folder);
      throw explain(folder, error);
    }
  }

  get isWritable(): boolean {
    return !this.#failure && !this.#closing;
  }

  get(key: string): Uint8Array | undefined {
    let unwritten = this.#gathering?.records.get(key);
    if (unwritten === undefined) unwritten = this.#writing?.records.get(key);
    if (unwritten !== undefined) return unwritten ?? undefined;

    if (this.#store.status !== 'open') throw this.#closed();
    let stored: Buffer | undefined;
    try {
      stored = this.#store.getSync(key);
    } catch (error) {
      // A caller that has run out of stack is no fault of the disk.
      throw error instanceof RangeError ? error : this.#fail(explain(this.folder, error));
    }
    if (stored === undefined) return undefined;
    const length = stored.length - CHECKSUM_BYTES;
    const value = new Uint8Array(stored.buffer, stored.byteOffset, Math.max(length, 0));
    if (length < 0 || checksum(key, value) !== stored.readUInt32LE(length)) {
      throw this.reportDamage(`the record ${JSON.stringify(key)} fails its checksum`);
    }
    return value;
  }

  /** The written keys that start with `prefix`, in order. */
  async keys(prefix: string): Promise<string[]> {
    await this.flushed();
    try {
      return await this.#store.keys({ gte: prefix, lt: `${prefix}\x80` }).all();
    } catch (error) {
      throw this.#fail(explain(this.folder, error));
    }
  }

  async isEmpty(): Promise<boolean> {
    try {
      return (await this.#store.keys({ limit: 1 }).all()).length === 0;
    } catch (error) {
      throw this.#fail(explain(this.folder, error));
    }
  }

  /** The value is kept, not copied. */
  put(key: string, value: Uint8Array): void {
    const group = this.#group();
    group.records.set(key, value);
    group.bytes += value.length + RECORD_OVERHEAD;
  }

  delete(key: string): void {
    const group = this.#group();
    group.records.set(key, null);
    group.bytes += RECORD_OVERHEAD;
  }

  /** Has this turn's batch, and with it all earlier ones, synced to the disk before it counts as written. */
  requireSync(): void {
    this.#group().sync = true;
  }

  assertWritable(): void {
    if (!this.isWritable) throw this.#failure ?? this.#closed();
  }

  flushed(): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    return (this.#gathering ?? this.#writing)?.written ?? Promise.resolve();
  }

  async breathe(): Promise<void> {
    if (this.#failure || (this.#gathering?.bytes ?? 0) + (this.#writing?.bytes ?? 0) > MAX_UNWRITTEN_BYTES) {
      await this.flushed();
    } else if (performance.now() - this.#lastBreath > LONGEST_TURN_MS) {
      await nextTurn();
    } else {
      return;
    }
    this.#lastBreath = performance.now();
  }

  /** Stops all writing, and gives the error to throw. */
  reportDamage(finding: string): DatabaseError {
    return this.#fail(damaged(this.folder, finding));
  }

  /** Writes what is left. Rejects if that fails, but not for a failure that was reported before. */
  close(): Promise<void> {
    this.#closing ??= (this.#failure ? Promise.resolve() : this.flushed()).finally(async () => {
      await this.#store.close();
      openFolders.delete(this.folder);
    });
    return this.#closing;
  }

  #closed(): DatabaseError {
    return new DatabaseError('Closed', `The database in ${this.folder} is closed`);
  }

  #fail(failure: DatabaseError): DatabaseError {
    if (this.#failure) return failure;
    this.#failure = failure;
    this.#gathering?.settle(failure);
    // The failure may come in the middle of a change, where a listener must not run.
    queueMicrotask(() => this.onFailure(failure));
    return failure;
  }

  #group(): Group {
    this.assertWritable();
    if (!this.#gathering) {
      this.#gathering = new Group();
      if (!this.#writing) queueMicrotask(() => this.#drain());
    }
    return this.#gathering;
  }

  async #drain(): Promise<void> {
    while (this.#gathering && !this.#failure) {
      const group = this.#gathering;
      this.#gathering = undefined;
      this.#writing = group;
      try {
        await this.#store._batch(group.operations(), { sync: group.sync });
        await this.#logs.batchWritten();
        this.#writing = undefined;
        group.settle();
      } catch (error) {
        // The group stays readable, so that reads agree with what the chain believes until it stops.
        group.settle(this.#fail(explain(this.folder, error)));
      }
    }
  }
}

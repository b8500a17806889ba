// Stored blocks, and the index of the best chain by height.
import { Body, Header } from '../../../primitives/block/index.ts';
import { bytesEqual } from '../../../primitives/bytes.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import { BoundedCache } from '../../support/bounded-cache.ts';
import type { Database } from '../db/database.ts';
import { packedOf } from '../state/key-text.ts';
import { ChainError } from './errors.ts';
import { BlockRecord, Justifications, KEYS, readRecord, type StateRecord } from './records.ts';
import type { BlockInfo, Justification, Route } from './types.ts';

const BLOCK_CACHE_BYTES = 4 << 20;
const BLOCK_OVERHEAD = 2048;
const MAX_CACHED_HEIGHTS = 4096;

export interface StoredBlock extends BlockInfo {
  /** The hash as a `Map` key. */
  readonly key: string;
  /** Pruning by height leaves this in place: see `Pruner.hasState`. */
  readonly state: StateRecord | undefined;
}

export function describeHeader(header: Header): BlockInfo {
  const encodedHeader = Header.encode(header);
  return { hash: blake2_256(encodedHeader), number: header.number, header, encodedHeader };
}

export class BlockStore {
  readonly #db: Database;
  readonly #blocks = new BoundedCache<string, StoredBlock>(
    BLOCK_CACHE_BYTES,
    ({ encodedHeader }) => 2 * encodedHeader.length + BLOCK_OVERHEAD,
  );
  readonly #canonical = new BoundedCache<number, Uint8Array>(MAX_CACHED_HEIGHTS);

  constructor(db: Database) {
    this.#db = db;
  }

  get(hash: Uint8Array): StoredBlock | undefined {
    const key = packedOf(hash);
    const cached = this.#blocks.get(key);
    if (cached) return cached;
    const record = readRecord(this.#db, KEYS.block(hash), BlockRecord);
    if (!record) return undefined;
    const { encodedHeader, state } = record;
    const header = Header.decode(encodedHeader);
    const block = { hash: new Uint8Array(hash), number: header.number, header, encodedHeader, key, state };
    this.#blocks.set(key, block);
    return block;
  }

  /** For a hash that a caller gave. */
  known(hash: Uint8Array): StoredBlock {
    const block = this.get(hash);
    if (!block) throw new ChainError('UnknownBlock', `The block ${toHex(hash)} is not known`);
    return block;
  }

  /** For a hash that the database itself names. */
  linked(hash: Uint8Array): StoredBlock {
    const block = this.get(hash);
    if (!block) throw this.#db.reportDamage(`the block ${toHex(hash)} is missing`);
    return block;
  }

  parentOf(block: BlockInfo): StoredBlock {
    return this.linked(block.header.parentHash);
  }

  put({ hash, number, header, encodedHeader }: BlockInfo, state: StateRecord | undefined): StoredBlock {
    const block = { hash, number, header, encodedHeader, key: packedOf(hash), state };
    this.#db.put(KEYS.block(hash), BlockRecord.encode(block));
    this.#blocks.set(block.key, block);
    return block;
  }

  remove(block: StoredBlock): void {
    this.#blocks.delete(block.key);
    this.#db.delete(KEYS.block(block.hash));
    this.#db.delete(KEYS.justifications(block));
    this.removeBody(block);
  }

  body(block: BlockInfo): Uint8Array[] | undefined {
    return readRecord(this.#db, KEYS.body(block), Body);
  }

  putBody(block: BlockInfo, body: readonly Uint8Array[]): void {
    this.#db.put(KEYS.body(block), Body.encode(body.slice()));
  }

  removeBody(block: BlockInfo): void {
    this.#db.delete(KEYS.body(block));
  }

  justifications(block: BlockInfo): Justification[] {
    return readRecord(this.#db, KEYS.justifications(block), Justifications) ?? [];
  }

  /** A block has at most one from each engine: a later one replaces the earlier. */
  addJustification(block: BlockInfo, added: Justification): void {
    const byEngine = new Map([...this.justifications(block), added].map((item) => [item.engine, item]));
    this.#db.put(KEYS.justifications(block), Justifications.encode([...byEngine.values()]));
  }

  #hashAt(number: number): Uint8Array | undefined {
    const cached = this.#canonical.get(number);
    if (cached) return cached;
    const hash = this.#db.get(KEYS.canonical(number));
    if (hash) this.#canonical.set(number, hash);
    return hash;
  }

  /** For a height that the best chain has reached. */
  canonicalHash(number: number): Uint8Array {
    const hash = this.#hashAt(number);
    if (!hash) throw this.#db.reportDamage(`no block is recorded at height ${number}`);
    return hash;
  }

  canonicalAt(number: number): StoredBlock {
    return this.linked(this.canonicalHash(number));
  }

  isCanonical({ number, hash }: BlockInfo): boolean {
    const canonical = this.#hashAt(number);
    return canonical !== undefined && bytesEqual(canonical, hash);
  }

  /** Moves the index along with the best block. */
  follow({ retracted, enacted }: Pick<Route, 'retracted' | 'enacted'>): void {
    for (const { number } of retracted) {
      this.#canonical.delete(number);
      this.#db.delete(KEYS.canonical(number));
    }
    for (const { number, hash } of enacted) {
      this.#canonical.set(number, hash);
      this.#db.put(KEYS.canonical(number), hash);
    }
  }

  ancestorAt(descendant: StoredBlock, number: number): StoredBlock | undefined {
    if (!Number.isInteger(number) || number < 0 || number > descendant.number) return undefined;
    let block = descendant;
    while (block.number > number && !this.isCanonical(block)) block = this.parentOf(block);
    return block.number === number ? block : this.canonicalAt(number);
  }

  isAncestor(ancestor: StoredBlock, descendant: StoredBlock): boolean {
    return this.ancestorAt(descendant, ancestor.number)?.key === ancestor.key;
  }

  route(
    from: StoredBlock,
    to: StoredBlock,
  ): { retracted: StoredBlock[]; ancestor: StoredBlock; enacted: StoredBlock[] } {
    const retracted: StoredBlock[] = [];
    const enacted: StoredBlock[] = [];
    let down = from;
    let up = to;
    while (down.key !== up.key) {
      if (down.number > up.number) {
        retracted.push(down);
        down = this.parentOf(down);
      } else {
        enacted.push(up);
        up = this.parentOf(up);
      }
    }
    return { retracted, ancestor: down, enacted: enacted.reverse() };
  }
}

// The part of a chain that consensus uses, in memory. Like the real one it forgets the forks that finality
// rules out. Its journal is the disk: a crash keeps every synced write, and some of those after it.
import { EventEmitter } from 'node:events';
import { ChainError } from '../../node/chain/blocks/errors.ts';
import type {
  AuxWrite,
  BlockInfo,
  BlockVerifier,
  ChainEvents,
  FinalizeOptions,
  Justification,
} from '../../node/chain/blocks/types.ts';
import type { BabeChain } from '../../node/service/import/babe.ts';
import type { ImporterChain } from '../../node/service/import/importer.ts';
import { type Block, Header } from '../../primitives/block/index.ts';
import { bytesKey } from '../../primitives/bytes.ts';
import { blake2_256 } from '../../primitives/hash.ts';

interface Write {
  readonly imported?: BlockInfo;
  readonly finalized?: Uint8Array;
  readonly justification?: Justification | undefined;
  readonly aux?: readonly AuxWrite[] | undefined;
}

interface Entry extends BlockInfo {
  readonly parent: Entry | undefined;
  justification?: Justification | undefined;
}

export type RuntimeCalls = (name: string) => Uint8Array;

export function blockInfo(header: Header): BlockInfo {
  const encodedHeader = Header.encode(header);
  return { hash: blake2_256(encodedHeader), number: header.number, header, encodedHeader };
}

function entryAt(tip: Entry | undefined, number: number): Entry | undefined {
  let entry = tip;
  while (entry && entry.number > number) entry = entry.parent;
  return entry?.number === number ? entry : undefined;
}

export class MemoryChain implements BabeChain, ImporterChain {
  readonly events = new EventEmitter<ChainEvents>();
  readonly genesis: Entry;
  best: Entry;
  finalized: Entry;
  readonly #calls: RuntimeCalls;
  readonly #entries = new Map<string, Entry>();
  readonly #aux = new Map<string, Uint8Array | undefined>();
  readonly #verifiers: BlockVerifier[] = [];
  readonly #journal: Write[] = [];
  #synced = 0;
  #unfinalized: Entry[] = [];

  constructor(genesis: BlockInfo, calls: RuntimeCalls) {
    this.genesis = this.best = this.finalized = { ...genesis, parent: undefined };
    this.#entries.set(bytesKey(genesis.hash), this.genesis);
    this.#calls = calls;
  }

  /** The chain that a restart finds, given the share of unsynced writes that reached the disk. */
  afterCrash(survived: number): MemoryChain {
    const chain = new MemoryChain(this.genesis, this.#calls);
    const length = this.#synced + Math.round(survived * (this.#journal.length - this.#synced));
    for (const write of this.#journal.slice(0, length)) chain.#apply(write, true);
    return chain;
  }

  block(hash: Uint8Array): Entry | undefined {
    return this.#entries.get(bytesKey(hash));
  }

  unfinalized(): readonly BlockInfo[] {
    return this.#unfinalized;
  }

  has(hash: Uint8Array): boolean {
    return this.block(hash) !== undefined;
  }

  header(hash: Uint8Array): Header | undefined {
    return this.block(hash)?.header;
  }

  ancestorAt(hash: Uint8Array, number: number): BlockInfo | undefined {
    return entryAt(this.block(hash), number);
  }

  isAncestor(ancestor: Uint8Array, descendant: Uint8Array): boolean {
    const entry = this.block(ancestor);
    return entry !== undefined && entryAt(this.block(descendant), entry.number) === entry;
  }

  bestContaining(hash: Uint8Array): Entry | undefined {
    const entry = this.block(hash);
    if (entry === undefined) return undefined;
    return [this.best, ...this.#unfinalized]
      .filter((tip) => entryAt(tip, entry.number) === entry)
      .reduce((highest, tip) => (tip.number > highest.number ? tip : highest), entry);
  }

  call(_at: Uint8Array, name: string): Uint8Array {
    return this.#calls(name);
  }

  getAux(key: string): Uint8Array | undefined {
    return this.#aux.get(key);
  }

  putAux(aux: readonly AuxWrite[], options?: { readonly sync?: boolean }): void {
    this.#apply({ aux }, options?.sync ?? false);
  }

  addVerifier(verifier: BlockVerifier): void {
    this.#verifiers.push(verifier);
  }

  importBlock({ header }: Block): BlockInfo {
    const block = blockInfo(header);
    const parent = this.block(header.parentHash);
    if (parent === undefined)
      throw new ChainError('UnknownParent', `Block ${block.number} has no parent here`);
    this.#requireLive(parent);
    const common = { body: [], origin: 'network' } as const;
    const aux = this.#verifiers.flatMap((verifier) => verifier({ ...block, ...common, parent }) ?? []);
    this.#apply({ imported: block, aux }, false);
    this.events.emit('imported', {
      block,
      ...common,
      isBest: this.best.hash === block.hash,
      changes: new Map(),
    });
    return block;
  }

  finalize(hash: Uint8Array, { justification, aux, sync = true }: FinalizeOptions = {}): void {
    this.#requireLive(this.block(hash));
    this.#apply({ finalized: hash, justification, aux }, sync);
  }

  #requireLive(entry: Entry | undefined): void {
    if (entryAt(entry, this.finalized.number) === this.finalized) return;
    throw new ChainError('ConflictsWithFinality', 'The block does not descend from the finalized one');
  }

  #apply(write: Write, sync: boolean): void {
    this.#journal.push(write);
    if (sync) this.#synced = this.#journal.length;
    for (const [key, value] of write.aux ?? []) this.#aux.set(key, value);
    if (write.imported) {
      const entry = { ...write.imported, parent: this.block(write.imported.header.parentHash) };
      this.#entries.set(bytesKey(entry.hash), entry);
      this.#unfinalized.push(entry);
      if (entry.number > this.best.number) this.best = entry;
    }
    const final = write.finalized && this.block(write.finalized);
    if (!final) return;
    final.justification = write.justification;
    this.finalized = final;
    this.best = this.bestContaining(final.hash) ?? final;
    this.#unfinalized = this.#unfinalized.filter((entry) => {
      if (entryAt(final, entry.number) === entry) return false;
      return entryAt(entry, final.number) === final || !this.#entries.delete(bytesKey(entry.hash));
    });
  }
}

// Blocks without a runtime or a database, so that sync can be run over thousands of them in a moment.
import { EventEmitter } from 'node:events';
import { Header } from '../../../../primitives/block/index.ts';
import { bytesKey, keyBytes } from '../../../../primitives/bytes.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import * as scale from '../../../../primitives/scale/index.ts';
import { orderedTrieRoot } from '../../../../primitives/trie/index.ts';

/** Blocks with different marks are on different forks. The mark `bad` makes one invalid. */
export function makeBlock(parent, mark = '', payloads = []) {
  const body = payloads.map((payload) => scale.bytes.encode(payload));
  const header = {
    parentHash: parent?.hash ?? new Uint8Array(32),
    number: parent ? parent.number + 1 : 0,
    stateRoot: new Uint8Array(32),
    extrinsicsRoot: orderedTrieRoot(body, blake2_256),
    digest: [{ type: 'Other', value: keyBytes(mark) }],
  };
  const encodedHeader = Header.encode(header);
  return {
    hash: blake2_256(encodedHeader),
    number: header.number,
    header,
    encodedHeader,
    body,
    justifications: [],
  };
}

export const GENESIS = makeBlock(undefined);

export function makeBlocks(parent, count, mark, payloads) {
  const blocks = [];
  while (blocks.length < count) blocks.push(makeBlock(blocks.at(-1) ?? parent, mark, payloads));
  return blocks;
}

export class MemoryChain {
  events = new EventEmitter();
  genesis = GENESIS;
  best = GENESIS;
  finalized = GENESIS;
  #blocks = new Map([[bytesKey(GENESIS.hash), GENESIS]]);
  #canonical = [GENESIS];

  constructor(...runs) {
    for (const block of runs.flat()) this.add(block);
  }

  block = (hash) => this.#blocks.get(bytesKey(hash));
  has = (hash) => this.#blocks.has(bytesKey(hash));
  body = (hash) => this.block(hash)?.body;
  justifications = (hash) => this.block(hash)?.justifications ?? [];
  hashAt = (number) => this.#canonical[number]?.hash;
  flushed = async () => {};
  breathe = () => new Promise(setImmediate);

  add(block) {
    this.#blocks.set(bytesKey(block.hash), block);
    const isBest = block.number > this.best.number;
    if (isBest) this.best = block;
    for (let at = this.best; this.#canonical[at.number] !== at; at = this.block(at.header.parentHash)) {
      this.#canonical[at.number] = at;
    }
    this.events.emit('imported', { block, isBest });
    if (isBest) this.events.emit('best', { block });
  }

  importBlock({ hash, header, extrinsics }) {
    if (!this.has(header.parentHash) || header.number <= this.finalized.number) {
      throw new Error(`Sync offered #${header.number}, which builds on nothing that can become final`);
    }
    if (bytesKey(header.digest[0].value) === 'bad') return { type: 'badBlock', reason: 'it is marked bad' };
    const encodedHeader = Header.encode(header);
    this.add({ hash, header, encodedHeader, number: header.number, body: extrinsics, justifications: [] });
    return { type: 'imported' };
  }
}

// One `chainHead_v1_follow` subscription. It announces each block once and after its parent, names only
// announced blocks, and keeps each readable until the client unpins it. The protocol has no way to take back
// a block or finality, so after such a revert it sends `stop`, and the client follows anew.
import { bytesEqual, bytesKey, keyBytes } from '../../primitives/bytes.ts';
import { messageOf } from '../../primitives/errors.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, BlockInfo, ChainListener } from '../backend.ts';
import { hexOrNull, versionJson } from '../json.ts';
import { MAX_OPERATIONS_PER_FOLLOW, MAX_PINS, MAX_PINS_ON_DEV_CHAIN } from '../limits.ts';
import type { Call, Cleanup, Sink } from '../method.ts';

const CODE_KEY = keyBytes(':code');

export interface Operation {
  /** True once the client has stopped it, or the subscription has ended. */
  closed: boolean;
  emit(event: string, fields?: object): void;
}

export class Follow {
  readonly sink: Sink;
  readonly withRuntime: boolean;
  readonly #backend: Backend;
  readonly #pins = new Map<string, Cleanup>();
  /** The announced blocks that are neither finalized nor pruned. */
  readonly #live = new Set<string>();
  /** The pins that count against the limit. Live blocks do not, or stalled finality would stop every client. */
  readonly #settledPins = new Set<string>();
  readonly #operations = new Map<string, Operation>();
  #operationCount = 0;
  #finalized: Uint8Array;
  #best: Uint8Array | undefined;

  constructor(backend: Backend, sink: Sink, withRuntime: boolean) {
    this.#backend = backend;
    this.sink = sink;
    this.withRuntime = withRuntime;
    this.#finalized = backend.chain.finalized.hash;
  }

  start(): Cleanup {
    const { chain } = this.#backend;
    const key = bytesKey(this.#finalized);
    this.#pins.set(key, chain.pin(this.#finalized));
    this.#settledPins.add(key);
    this.sink.send({
      event: 'initialized',
      finalizedBlockHashes: [toHex(this.#finalized)],
      finalizedBlockRuntime: this.withRuntime ? this.#runtimeOf(this.#finalized) : undefined,
    });
    for (const block of chain.unfinalized()) this.#announce(block);
    this.#announceBest(chain.best);
    const unwatch = this.#backend.watch(this.#listener);
    return () => {
      unwatch();
      for (const release of this.#pins.values()) release();
      for (const operation of this.#operations.values()) operation.closed = true;
    };
  }

  isPinned(hash: Uint8Array): boolean {
    return this.#pins.has(bytesKey(hash));
  }

  unpin(hash: Uint8Array): void {
    const key = bytesKey(hash);
    this.#pins.get(key)?.();
    this.#pins.delete(key);
    this.#settledPins.delete(key);
  }

  /** Runs `work` after the reply, with a pin of its own on the block. Gives no id at the limit. */
  startOperation(
    hash: Uint8Array,
    call: Call,
    work: (operation: Operation) => void | Promise<void>,
  ): string | undefined {
    if (this.#operations.size >= MAX_OPERATIONS_PER_FOLLOW) return undefined;
    const operationId = String(this.#operationCount++);
    const operation: Operation = {
      closed: false,
      emit: (event, fields) => {
        if (!operation.closed) this.sink.send({ event, operationId, ...fields });
      },
    };
    const release = this.#backend.chain.pin(hash);
    this.#operations.set(operationId, operation);
    call.afterReply(async () => {
      try {
        // Work that is done at once frees its place at once, before the client's next request is read.
        const pending = operation.closed ? undefined : work(operation);
        if (pending) await pending;
      } catch (error) {
        operation.emit('operationError', { error: messageOf(error) });
      } finally {
        this.#operations.delete(operationId);
        release();
      }
    });
    return operationId;
  }

  operation(id: string): Operation | undefined {
    const operation = this.#operations.get(id);
    return operation?.closed ? undefined : operation;
  }

  readonly #listener: ChainListener = {
    imported: ({ block }) => this.#announce(block),
    best: ({ block }) => this.#announceBest(block),
    reverted: ({ finalized, removed }) => {
      const known = ({ hash }: BlockInfo) => this.#live.has(bytesKey(hash));
      const sameBlocks = removed.length === 0 && this.#backend.chain.unfinalized().every(known);
      if (!sameBlocks || !bytesEqual(finalized.hash, this.#finalized)) this.#stop();
    },
    finalized: ({ block, finalized, pruned }) => {
      this.#finalized = block.hash;
      this.sink.send({
        event: 'finalized',
        finalizedBlockHashes: this.#settle(finalized),
        prunedBlockHashes: this.#settle(pruned),
      });
      const limit = this.#backend.info.hasDevControls ? MAX_PINS_ON_DEV_CHAIN : MAX_PINS;
      if (this.#settledPins.size > limit) this.#stop();
    },
  };

  #announce({ hash, header }: BlockInfo): void {
    const key = bytesKey(hash);
    // A block that was abandoned and comes back would be announced twice.
    if (this.#pins.has(key)) {
      this.#stop();
      return;
    }
    this.#pins.set(key, this.#backend.chain.pin(hash));
    this.#live.add(key);
    this.sink.send({
      event: 'newBlock',
      blockHash: toHex(hash),
      parentBlockHash: toHex(header.parentHash),
      newRuntime: this.withRuntime ? this.#newRuntimeOf(hash, header.parentHash) : undefined,
    });
  }

  #announceBest({ hash }: BlockInfo): void {
    if (this.#best && bytesEqual(this.#best, hash)) return;
    this.#best = hash;
    this.sink.send({ event: 'bestBlockChanged', bestBlockHash: toHex(hash) });
  }

  #settle(blocks: readonly BlockInfo[]): string[] {
    return blocks.flatMap(({ hash }) => {
      const key = bytesKey(hash);
      if (!this.#live.delete(key)) return [];
      if (this.#pins.has(key)) this.#settledPins.add(key);
      return toHex(hash);
    });
  }

  #stop(): void {
    this.sink.send({ event: 'stop' });
    this.sink.close();
  }

  #newRuntimeOf(hash: Uint8Array, parent: Uint8Array) {
    const codeOf = (block: Uint8Array) => hexOrNull(this.#backend.chain.state(block).valueHash(CODE_KEY));
    return codeOf(hash) === codeOf(parent) ? null : this.#runtimeOf(hash);
  }

  #runtimeOf(hash: Uint8Array) {
    try {
      const version = versionJson(this.#backend.chain.runtimeVersion(hash));
      const { specName, implName, specVersion, implVersion, transactionVersion } = version;
      const apis = Object.fromEntries(version.apis);
      return {
        type: 'valid',
        spec: { specName, implName, specVersion, implVersion, transactionVersion, apis },
      };
    } catch (error) {
      return { type: 'invalid', error: messageOf(error) };
    }
  }
}

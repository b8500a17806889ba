// One `chainHead_v1_follow` subscription. It announces each block once and after its parent, names only
// announced blocks, and keeps each readable until the client unpins it. The protocol has no way to take back
// a block or finality, so after such a revert it sends `stop`, and the client follows anew.
import { bytesEqual, bytesKey, keyBytes } from '../../primitives/bytes.ts';
import { messageOf } from '../../primitives/errors.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, BlockInfo, ChainListener } from '../backend.ts';
import { isBusy } from '../errors.ts';
import { hexOrNull, versionJson } from '../json.ts';
import {
  MAX_OPERATIONS_PER_FOLLOW,
  MAX_PIN_AGE_BLOCKS,
  MAX_PINS,
  MAX_PINS_ON_DEV_CHAIN,
  MAX_RECENT_FINALIZED_BLOCKS,
  RECENT_FINALITY_MS,
} from '../limits.ts';
import type { Call, Cleanup, Sink } from '../method.ts';
import type { Quota } from '../quota.ts';

const CODE_KEY = keyBytes(':code');

export interface Operation {
  /** True once the client has stopped it, or the subscription has ended. */
  closed: boolean;
  emit(event: string, fields?: object): void;
}

/** The last minute's finalized blocks, oldest first, as far back as they can still be read. */
function recentlyFinalized({ chain, info }: Backend): Uint8Array[] {
  const wanted = Math.min(Math.ceil(RECENT_FINALITY_MS / info.slotDuration), MAX_RECENT_FINALIZED_BLOCKS);
  const hashes = [chain.finalized.hash];
  while (hashes.length < wanted) {
    const number = chain.finalized.number - hashes.length;
    const hash = number >= chain.bodiesFrom ? chain.hashAt(number) : undefined;
    if (!hash || !chain.hasState(hash)) break;
    hashes.push(hash);
  }
  return hashes.reverse();
}

export class Follow {
  readonly sink: Sink;
  readonly withRuntime: boolean;
  readonly #backend: Backend;
  readonly #pinQuota: Quota;
  readonly #pins = new Map<string, Cleanup>();
  /** The announced blocks that are neither finalized nor pruned. */
  readonly #live = new Set<string>();
  /**
   * The pins that count against the limit, with their heights. Live blocks do not, or stalled finality would
   * stop every client.
   */
  readonly #settledPins = new Map<string, number>();
  readonly #operations = new Map<string, Operation>();
  /** How many of those the node's quota has granted. */
  #grantedPins = 0;
  #operationCount = 0;
  #finalized: Uint8Array;
  #best: Uint8Array | undefined;

  constructor(backend: Backend, pinQuota: Quota, sink: Sink, withRuntime: boolean) {
    this.#pinQuota = pinQuota;
    this.#backend = backend;
    this.sink = sink;
    this.withRuntime = withRuntime;
    this.#finalized = backend.chain.finalized.hash;
  }

  start(): Cleanup {
    const { chain } = this.#backend;
    const recent = recentlyFinalized(this.#backend);
    for (const [index, hash] of recent.entries()) {
      this.#pins.set(bytesKey(hash), chain.pin(hash));
      this.#settledPins.set(bytesKey(hash), chain.finalized.number + 1 - recent.length + index);
    }
    this.sink.send({
      event: 'initialized',
      finalizedBlockHashes: recent.map(toHex),
      finalizedBlockRuntime: this.withRuntime ? this.#runtimeOf(this.#finalized) : undefined,
    });
    for (const block of chain.unfinalized()) this.#announce(block);
    this.#announceBest(chain.best);
    const unwatch = this.#backend.watch(this.#listener);
    return () => {
      unwatch();
      this.#pinQuota.giveBack(this.sink.caller, this.#grantedPins);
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
    if (this.#settledPins.size < this.#grantedPins) this.#pinsFit();
  }

  /** Runs `work` after the reply, with a pin of its own on the block. Gives no id at a limit. */
  startOperation(
    hash: Uint8Array,
    call: Call,
    work: (operation: Operation) => void | Promise<void>,
    queryBytes = 0,
  ): string | undefined {
    const { keyQuota } = this.#backend;
    if (this.#operations.size >= MAX_OPERATIONS_PER_FOLLOW) return undefined;
    if (!keyQuota.take(this.sink.caller, queryBytes)) return undefined;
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
        // Only this one tells the client that another try may succeed.
        if (isBusy(error)) operation.emit('operationInaccessible');
        else operation.emit('operationError', { error: messageOf(error) });
      } finally {
        this.#operations.delete(operationId);
        keyQuota.giveBack(this.sink.caller, queryBytes);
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
      // Pruning waits at the oldest pin, so one forgotten pin would fill the disk.
      const { isArchive, hasDevControls } = this.#backend.info;
      const [oldest = block.number] = isArchive ? [] : this.#settledPins.values();
      const maxAge = hasDevControls ? MAX_PINS_ON_DEV_CHAIN : MAX_PIN_AGE_BLOCKS;
      if (block.number - oldest > maxAge || !this.#pinsFit()) this.#stop();
    },
  };

  /** Brings the quota up to date with the settled pins, if they are within both limits. */
  #pinsFit(): boolean {
    const { size } = this.#settledPins;
    const limit = this.#backend.info.hasDevControls ? MAX_PINS_ON_DEV_CHAIN : MAX_PINS;
    if (size > limit || this.sink.closed) return false;
    if (!this.#pinQuota.take(this.sink.caller, size - this.#grantedPins)) return false;
    this.#grantedPins = size;
    return true;
  }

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
    return blocks.flatMap(({ hash, number }) => {
      const key = bytesKey(hash);
      if (!this.#live.delete(key)) return [];
      if (this.#pins.has(key)) this.#settledPins.set(key, number);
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

// `state_subscribeStorage` follows the best chain: whatever happens to it, the last value that a subscriber
// heard for a key is the best block's.
import { bytesEqual, bytesKey, keyBytes } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, BlockInfo, ChainBackend, ChainListener, Changes } from '../backend.ts';
import { invalidParam, tooManyKeys } from '../errors.ts';
import { hexOrNull, memoized } from '../json.ts';
import {
  MAX_ITEMS_PER_CALL,
  MAX_REPLAYED_BLOCKS,
  MAX_SHARED_DIFFERENCES,
  MAX_WATCHED_KEY_BYTES,
  MAX_WATCHED_KEYS_PER_CONNECTION,
} from '../limits.ts';
import { type Caller, type Cleanup, type MethodGroup, type Sink, subscription } from '../method.ts';
import { gather } from '../pacer.ts';
import * as p from '../params.ts';
import { readingState, requireUnsafe } from './client-error.ts';
import { valuesOf } from './state.ts';

/** Undefined watches every key. */
type Watched = ReadonlySet<string> | undefined;
type Pair = [key: string, value: string | null];

/** What a key takes in a set, beside its own bytes. */
const KEY_OVERHEAD_BYTES = 64;

const watchedKey: p.Param<Uint8Array> = (value, name) => {
  const key = p.bytes(value, name);
  if (key.length <= MAX_WATCHED_KEY_BYTES) return key;
  throw invalidParam(name, `is longer than the limit of ${MAX_WATCHED_KEY_BYTES} bytes for a watched key`);
};

function written(changes: Changes, watched: Watched): Pair[] {
  const candidates = watched && watched.size < changes.size ? watched : changes.keys();
  const pairs: Pair[] = [];
  for (const key of candidates) {
    if (!changes.has(key) || watched?.has(key) === false) continue;
    pairs.push([toHex(keyBytes(key)), hexOrNull(changes.get(key))]);
  }
  return pairs;
}

function differing(chain: ChainBackend, from: BlockInfo, to: BlockInfo, watched: Watched): Pair[] {
  if (!watched) return Array.from(chain.diff(from.hash, to.hash), (d) => [toHex(d.key), hexOrNull(d.after)]);
  const [before, after] = [chain.state(from.hash), chain.state(to.hash)];
  return Array.from(watched, keyBytes).flatMap((key): Pair[] => {
    const value = hexOrNull(after.get(key));
    return value === hexOrNull(before.get(key)) ? [] : [[toHex(key), value]];
  });
}

function differences(chain: ChainBackend, from: BlockInfo, to: BlockInfo): Changes | undefined {
  const changes = new Map<string, Uint8Array | undefined>();
  for (const { key, after } of chain.diff(from.hash, to.hash)) {
    if (changes.set(bytesKey(key), after).size > MAX_SHARED_DIFFERENCES) return undefined;
  }
  return changes;
}

/** By event and new block. All subscribers take the same steps, so a re-org compares its states only once. */
const sharedDifferences = memoized((_event: object) => new Map<BlockInfo, Changes | undefined>());

function follower(chain: ChainBackend, watched: Watched, send: (update: object) => void): ChainListener {
  let imported: { block: BlockInfo; changes: Changes } | undefined;
  const report = (block: BlockInfo, changes: Pair[]) => {
    if (changes.length > 0) send({ block: toHex(block.hash), changes });
  };
  return {
    imported(event) {
      imported = event;
    },
    best(event) {
      const { block, ancestor, retracted, enacted } = event;
      let previous = retracted[0] ?? ancestor;
      const changesTo = (next: BlockInfo) => {
        const extendsPrevious = bytesEqual(next.header.parentHash, previous.hash);
        if (extendsPrevious && imported && bytesEqual(imported.block.hash, next.hash))
          return imported.changes;
        const shared = sharedDifferences(event);
        if (!shared.has(next)) shared.set(next, differences(chain, previous, next));
        return shared.get(next);
      };
      const replayable = enacted.length > 0 && enacted.length <= MAX_REPLAYED_BLOCKS;
      for (const next of replayable ? enacted.filter(({ hash }) => chain.hasState(hash)) : [block]) {
        const changes = changesTo(next);
        report(next, changes ? written(changes, watched) : differing(chain, previous, next, watched));
        previous = next;
      }
    },
  };
}

export function storageSubscription(backend: Backend): MethodGroup {
  const { chain, keyQuota } = backend;
  const watchedCounts = new WeakMap<Caller, number>();

  function reserve(caller: Caller, count: number, bytes: number): Cleanup {
    const total = (watchedCounts.get(caller) ?? 0) + count;
    if (total > MAX_WATCHED_KEYS_PER_CONNECTION) {
      throw invalidParam(
        'keys',
        `pass the limit of ${MAX_WATCHED_KEYS_PER_CONNECTION} watched keys a connection`,
      );
    }
    if (!keyQuota.take(caller, bytes)) throw tooManyKeys(keyQuota.shared);
    watchedCounts.set(caller, total);
    return () => {
      watchedCounts.set(caller, (watchedCounts.get(caller) ?? 0) - count);
      keyQuota.giveBack(caller, bytes);
    };
  }

  async function sendCurrent(keys: Uint8Array[], sink: Sink): Promise<void> {
    const { hash } = chain.best;
    const changes = await readingState(() =>
      gather(backend, sink.caller, hash, valuesOf(chain.state(hash), keys)),
    );
    if (changes.length > 0) sink.send({ block: toHex(hash), changes });
  }

  return {
    state_subscribeStorage: subscription({
      unsubscribe: ['state_unsubscribeStorage'],
      notification: 'state_storage',
      params: { keys: p.optional(p.array(watchedKey, MAX_ITEMS_PER_CALL)) },
      // No function made here may name `keys`: it would keep them, at several times the size of the set.
      async start({ keys }, sink) {
        if (!keys) {
          requireUnsafe(backend.allowUnsafe);
          return backend.watch(follower(chain, undefined, (update) => sink.send(update)));
        }
        const bytes = keys.reduce((sum, key) => sum + key.length + KEY_OVERHEAD_BYTES, 0);
        const release = reserve(sink.caller, keys.length, bytes);
        // Reading many keys takes several turns; the blocks that arrive meanwhile are reported after it.
        let early: object[] | undefined = [];
        const send = (update: object) => (early ? early.push(update) : sink.send(update));
        const unwatch = backend.watch(follower(chain, new Set(keys.map(bytesKey)), send));
        const cleanup = () => {
          unwatch();
          release();
        };
        try {
          await sendCurrent(keys, sink);
        } catch (error) {
          cleanup();
          throw error;
        }
        for (const update of early) sink.send(update);
        early = undefined;
        return cleanup;
      },
    }),
  };
}

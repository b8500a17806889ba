import { compareBytes, startsWith } from '../../primitives/bytes.ts';
import { messageOf } from '../../primitives/errors.ts';
import { blake2_256 } from '../../primitives/hash.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, ChainBackend } from '../backend.ts';
import { isBusy, tooManyKeys } from '../errors.ts';
import { hexOrNull } from '../json.ts';
import { MAX_QUERIES_PER_OPERATION } from '../limits.ts';
import { type Cleanup, type MethodGroup, method, type Sink, subscription } from '../method.ts';
import * as p from '../params.ts';
import { memoryOf, storageItems, storageQueries, stream } from './storage-query.ts';

const EVERY_KEY = new Uint8Array();
const keyPrefix: p.Param<Uint8Array> = (value, name) => p.optional(p.bytes)(value, name) ?? EVERY_KEY;

const diffQueries = p.array(
  p.object({ key: keyPrefix, returnType: p.oneOf('value', 'hash'), childTrieKey: p.optional(p.bytes) }),
  MAX_QUERIES_PER_OPERATION,
);
type DiffQuery = ReturnType<typeof diffQueries>[number];

const EVERYTHING: DiffQuery = { key: EVERY_KEY, returnType: 'value', childTrieKey: undefined };

/** Drops the prefixes that another covers, so that no key is reported twice. */
function outermost(prefixes: Uint8Array[]): Uint8Array[] {
  const kept: Uint8Array[] = [];
  for (const prefix of prefixes.sort(compareBytes)) {
    const last = kept.at(-1);
    if (!last || !startsWith(prefix, last)) kept.push(prefix);
  }
  return kept;
}

function* inChildTrie(items: Iterable<object | undefined>, name: Uint8Array | undefined) {
  for (const item of items) yield item && name ? { ...item, childTrieKey: toHex(name) } : item;
}

/** Of one trie. A deleted key comes with the value that it had. */
function* trieDiffItems(chain: ChainBackend, from: Uint8Array, to: Uint8Array, queries: DiffQuery[]) {
  for (const field of ['value', 'hash']) {
    const wanted = queries.filter(({ returnType }) => returnType === field);
    for (const prefix of outermost(wanted.map(({ key }) => key))) {
      for (const { key, before, after } of chain.diff(from, to, prefix, queries[0]?.childTrieKey)) {
        const value = after ?? before ?? new Uint8Array();
        const type = before && after ? 'modified' : after ? 'added' : 'deleted';
        yield { key: toHex(key), [field]: toHex(field === 'hash' ? blake2_256(value) : value), type };
      }
      yield;
    }
  }
}

function* diffItems(chain: ChainBackend, from: Uint8Array, to: Uint8Array, queries: DiffQuery[]) {
  const byTrie = new Map<string | null, DiffQuery[]>();
  for (const query of queries) {
    const trie = hexOrNull(query.childTrieKey);
    byTrie.set(trie, [...(byTrie.get(trie) ?? []), query]);
  }
  for (const own of byTrie.values())
    yield* inChildTrie(trieDiffItems(chain, from, to, own), own[0]?.childTrieKey);
}

export function archiveMethods(backend: Backend): MethodGroup {
  const { chain, keyQuota } = backend;

  /** Sends an event `name` for each item, then `<name>Done` or `<name>Error`. `read` pins what it needs. */
  function report(
    sink: Sink,
    name: string,
    memory: number,
    read: (pin: (hash: Uint8Array) => void) => Iterator<object | undefined>,
  ): Cleanup {
    if (!keyQuota.take(sink.caller, memory)) throw tooManyKeys(keyQuota.shared);
    const releases: Cleanup[] = [() => keyQuota.giveBack(sink.caller, memory)];
    const run = async () => {
      const items = read((hash) => {
        chain.state(hash);
        releases.push(chain.pin(hash));
      });
      await sink.drained();
      if (sink.closed) return;
      await stream(items, sink, sink, (page) => {
        for (const item of page) sink.send({ event: name, ...item });
      });
      sink.send({ event: `${name}Done` });
    };
    void run()
      .catch((error) => sink.send({ event: `${name}Error`, error: messageOf(error) }))
      .finally(() => sink.close());
    return () => {
      for (const release of releases) release();
    };
  }

  return {
    archive_v1_genesisHash: method({ params: {}, run: () => toHex(chain.genesis.hash) }),
    archive_v1_finalizedHeight: method({ params: {}, run: () => chain.finalized.number }),

    archive_v1_hashByHeight: method({
      params: { height: p.integer(0, Number.MAX_SAFE_INTEGER) },
      run({ height }) {
        const final = height <= chain.finalized.number ? chain.hashAt(height) : undefined;
        if (final) return [toHex(final)];
        return chain.unfinalized().flatMap(({ hash, number }) => (number === height ? toHex(hash) : []));
      },
    }),

    archive_v1_header: method({
      params: { hash: p.hash },
      run: ({ hash }) => hexOrNull(chain.block(hash)?.encodedHeader),
    }),

    archive_v1_body: method({ params: { hash: p.hash }, run: ({ hash }) => chain.body(hash)?.map(toHex) }),

    archive_v1_call: method({
      params: { hash: p.hash, function: p.entryPoint, callParameters: p.bytes },
      async run({ hash, function: name, callParameters }) {
        if (!chain.block(hash)) return null;
        try {
          return { success: true, value: toHex(await backend.call(hash, name, callParameters)) };
        } catch (error) {
          // A failure of the call is for ever, and this is not.
          if (isBusy(error)) throw error;
          return { success: false, error: messageOf(error) };
        }
      },
    }),

    archive_v1_storage: subscription({
      unsubscribe: ['archive_v1_stopStorage'],
      unsubscribed: () => null,
      notification: 'archive_v1_storageEvent',
      params: { hash: p.hash, items: storageQueries, childTrie: p.optional(p.bytes) },
      start: ({ hash, items, childTrie }, sink) =>
        report(sink, 'storage', memoryOf([...items, { childTrie }]), (pin) => {
          pin(hash);
          return inChildTrie(storageItems(chain.state(hash), items, childTrie), childTrie);
        }),
    }),

    archive_v1_storageDiff: subscription({
      unsubscribe: ['archive_v1_stopStorageDiff'],
      unsubscribed: () => null,
      notification: 'archive_v1_storageDiffEvent',
      params: { hash: p.hash, items: p.optional(diffQueries), previousHash: p.optional(p.hash) },
      start: ({ hash, items, previousHash }, sink) =>
        report(sink, 'storageDiff', memoryOf(items ?? []), (pin) => {
          pin(hash);
          const previous = previousHash ?? chain.block(hash)?.header.parentHash ?? hash;
          pin(previous);
          return diffItems(chain, previous, hash, items?.length ? items : [EVERYTHING]);
        }),
    }),
  };
}

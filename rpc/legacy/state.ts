import type { RuntimeVersion } from '../../primitives/block/index.ts';
import { bytesEqual } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import * as scale from '../../primitives/scale/index.ts';
import type { Backend, BlockInfo, StateView } from '../backend.ts';
import { RpcError } from '../errors.ts';
import { hexOrNull, memoized, versionJson } from '../json.ts';
import { MAX_ITEMS_PER_CALL, MAX_KEYS_PER_PAGE, MAX_PROOF_KEYS } from '../limits.ts';
import { type Call, type MethodGroup, method, subscription } from '../method.ts';
import { andThen, gather } from '../pacer.ts';
import * as p from '../params.ts';
import { readingState, requireUnsafe, STATE_INVALID_COUNT, STATE_INVALID_RANGE } from './client-error.ts';

type At = Uint8Array | undefined;

const at = p.optional(p.hash);
const keys = p.array(p.bytes, MAX_ITEMS_PER_CALL);
const metadataHex = memoized((output: Uint8Array) => toHex(scale.bytes.decode(output)));
const versionText = memoized((version: RuntimeVersion) => JSON.stringify(versionJson(version)));

export function checkPageSize(count: number): void {
  if (count > MAX_KEYS_PER_PAGE)
    throw new RpcError(
      STATE_INVALID_COUNT,
      `count exceeds maximum value. value: ${count}, max: ${MAX_KEYS_PER_PAGE}`,
    );
}

export function* keysUnder(state: StateView | undefined, prefix: At, startAfter: At, count: number) {
  let left = count;
  for (const key of state?.keys(prefix, startAfter) ?? []) {
    if (left-- === 0) return;
    yield toHex(key);
  }
}

function* pairsUnder(state: StateView, prefix: At) {
  for (const [key, value] of state.entries(prefix)) yield [toHex(key), toHex(value)];
}

/** As in Substrate, the size of a key that holds nothing is that of all the values under it. */
function* sizeUnder(state: StateView, prefix: Uint8Array) {
  let size = 0;
  for (const [, value] of state.entries(prefix)) {
    size += value.length;
    yield;
  }
  if (size > 0) yield size;
}

export function* valuesOf(state: StateView, wanted: Iterable<Uint8Array>) {
  for (const key of wanted) yield [toHex(key), hexOrNull(state.get(key))];
}

export function stateMethods(backend: Backend): MethodGroup {
  const { chain } = backend;
  const stateAt = (hash: At) => chain.state(hash ?? chain.best.hash);

  function scan<T>(hash: At, { caller }: Call, read: (state: StateView) => Iterator<T | undefined>) {
    return readingState(() => gather(backend, caller, hash ?? chain.best.hash, read(stateAt(hash))));
  }

  /** The hashes from `from` to `to`, found as they are needed where the range lies on the best chain. */
  function* range(from: Uint8Array, to: Uint8Array) {
    const invalid = (why: string) =>
      new RpcError(
        STATE_INVALID_RANGE,
        `Cannot resolve a block range [${toHex(from)} ... ${toHex(to)}]. ${why}`,
      );
    const onBestChain = ({ hash, number }: BlockInfo) =>
      bytesEqual(chain.hashAt(number) ?? new Uint8Array(), hash);
    const first = chain.block(from);
    let last = chain.block(to);
    if (!first || !last) throw invalid('A block is unknown');
    if (first.number > last.number) throw invalid('from is later than to');
    const offBest: Uint8Array[] = [];
    while (last && last.number > first.number && !onBestChain(last)) {
      offBest.push(last.hash);
      last = chain.block(last.header.parentHash);
    }
    if (!last || !(last.number > first.number ? onBestChain(first) : bytesEqual(last.hash, from))) {
      throw invalid('from is not an ancestor of to');
    }
    yield from;
    for (let number = first.number + 1; number <= last.number; number++) {
      const hash = chain.hashAt(number);
      if (!hash || !onBestChain(last)) throw invalid('The best chain changed during the query');
      yield hash;
    }
    yield* offBest.reverse();
  }

  function* changesOver(blocks: Iterable<Uint8Array>, wanted: Uint8Array[]) {
    const previous: (string | null)[] = [];
    for (const block of blocks) {
      const changes = [];
      for (const [index, key] of wanted.entries()) {
        const value = hexOrNull(chain.state(block).get(key));
        if (value !== previous[index]) changes.push([toHex(key), value]);
        previous[index] = value;
        yield;
      }
      yield changes.length > 0 ? { block: toHex(block), changes } : undefined;
    }
  }

  return {
    state_getStorage: method({
      aliases: ['state_getStorageAt'],
      params: { key: p.bytes, at },
      run: ({ key, at }) => readingState(() => hexOrNull(stateAt(at).get(key))),
    }),

    state_getStorageHash: method({
      aliases: ['state_getStorageHashAt'],
      params: { key: p.bytes, at },
      run: ({ key, at }) => readingState(() => hexOrNull(stateAt(at).valueHash(key))),
    }),

    state_getStorageSize: method({
      aliases: ['state_getStorageSizeAt'],
      params: { key: p.bytes, at },
      run: ({ key, at }, call) =>
        readingState(() => stateAt(at).get(key)?.length) ??
        andThen(
          scan(at, call, (state) => sizeUnder(state, key)),
          ([size]) => size,
        ),
    }),

    state_getKeysPaged: method({
      aliases: ['state_getKeysPagedAt'],
      params: { prefix: p.optional(p.bytes), count: p.u32, startKey: p.optional(p.bytes), at },
      run({ prefix, count, startKey, at }, call) {
        checkPageSize(count);
        return scan(at, call, (state) => keysUnder(state, prefix, startKey, count));
      },
    }),

    state_getKeys: method({
      params: { prefix: p.bytes, at },
      run: ({ prefix, at }, call) =>
        scan(at, call, (state) => keysUnder(state, prefix, undefined, Number.POSITIVE_INFINITY)),
    }),

    state_getPairs: method({
      params: { prefix: p.bytes, at },
      run({ prefix, at }, call) {
        requireUnsafe(backend.allowUnsafe);
        return scan(at, call, (state) => pairsUnder(state, prefix));
      },
    }),

    state_queryStorageAt: method({
      params: { keys, at },
      run({ keys, at = chain.best.hash }, call) {
        const values = scan(at, call, (state) => valuesOf(state, keys));
        return andThen(values, (changes) => [{ block: toHex(at), changes }]);
      },
    }),

    state_queryStorage: method({
      params: { keys, from: p.hash, to: at },
      run({ keys, from, to = chain.best.hash }, { caller }) {
        requireUnsafe(backend.allowUnsafe);
        return readingState(() => gather(backend, caller, from, changesOver(range(from, to), keys)));
      },
    }),

    state_getReadProof: method({
      params: { keys: p.array(p.bytes, MAX_PROOF_KEYS), at },
      run: ({ keys, at = chain.best.hash }) =>
        readingState(() => ({ at: toHex(at), proof: stateAt(at).readProof(keys).map(toHex) })),
    }),

    state_call: method({
      aliases: ['state_callAt'],
      params: { name: p.entryPoint, data: p.bytes, at },
      run: ({ name, data, at = chain.best.hash }) =>
        readingState(() => andThen(backend.call(at, name, data), toHex)),
    }),

    state_getMetadata: method({
      params: { at },
      run: ({ at = chain.best.hash }) => readingState(() => metadataHex(chain.metadata(at))),
    }),

    state_getRuntimeVersion: method({
      aliases: ['chain_getRuntimeVersion'],
      params: { at },
      run: ({ at = chain.best.hash }) => readingState(() => versionJson(chain.runtimeVersion(at))),
    }),

    state_subscribeRuntimeVersion: subscription({
      aliases: ['chain_subscribeRuntimeVersion'],
      unsubscribe: ['state_unsubscribeRuntimeVersion', 'chain_unsubscribeRuntimeVersion'],
      notification: 'state_runtimeVersion',
      params: {},
      start(_, sink) {
        let sent = '';
        const sendIfNew = (block: BlockInfo) => {
          const text = versionText(chain.runtimeVersion(block.hash));
          if (text !== sent) sink.sendJson(text);
          sent = text;
        };
        sendIfNew(chain.best);
        return backend.watch({ best: ({ block }) => sendIfNew(block) });
      },
    }),
  };
}

// Child tries, which some Wasm runtimes use. One that does not exist reads as empty.
import { compareBytes, keyBytes, startsWith } from '../../primitives/bytes.ts';
import { toHex } from '../../primitives/hex.ts';
import type { Backend, StateView } from '../backend.ts';
import { hexOrNull } from '../json.ts';
import { MAX_ITEMS_PER_CALL, MAX_PROOF_KEYS } from '../limits.ts';
import { type Call, type MethodGroup, method } from '../method.ts';
import { gather } from '../pacer.ts';
import * as p from '../params.ts';
import { readingState } from './client-error.ts';
import { checkPageSize, keysUnder } from './state.ts';

const ROOT_PREFIX = keyBytes(':child_storage:default:');

const at = p.optional(p.hash);
const childStorageKey = p.bytes;

interface Place {
  readonly childStorageKey: Uint8Array;
  readonly at: Uint8Array | undefined;
}

function* valuesOf(child: StateView | undefined, keys: readonly Uint8Array[]) {
  for (const key of keys) yield hexOrNull(child?.get(key));
}

export function childStateMethods(backend: Backend): MethodGroup {
  const { chain } = backend;

  function childAt({ childStorageKey, at = chain.best.hash }: Place): StateView | undefined {
    if (!startsWith(childStorageKey, ROOT_PREFIX))
      throw new Error('Invalid child storage key: it must begin with :child_storage:default:');
    return chain.state(at).child(childStorageKey.subarray(ROOT_PREFIX.length));
  }

  function scan<T>(place: Place, { caller }: Call, read: (child: StateView | undefined) => Iterator<T>) {
    return readingState(() => gather(backend, caller, place.at ?? chain.best.hash, read(childAt(place))));
  }

  return {
    childstate_getStorage: method({
      params: { childStorageKey, key: p.bytes, at },
      run: (args) => readingState(() => hexOrNull(childAt(args)?.get(args.key))),
    }),

    childstate_getStorageHash: method({
      params: { childStorageKey, key: p.bytes, at },
      run: (args) => readingState(() => hexOrNull(childAt(args)?.valueHash(args.key))),
    }),

    childstate_getStorageSize: method({
      params: { childStorageKey, key: p.bytes, at },
      run: (args) => readingState(() => childAt(args)?.get(args.key)?.length),
    }),

    childstate_getStorageEntries: method({
      params: { childStorageKey, keys: p.array(p.bytes, MAX_ITEMS_PER_CALL), at },
      run: (args, call) => scan(args, call, (child) => valuesOf(child, args.keys)),
    }),

    childstate_getKeys: method({
      params: { childStorageKey, prefix: p.bytes, at },
      run: (args, call) =>
        scan(args, call, (child) => keysUnder(child, args.prefix, undefined, Number.POSITIVE_INFINITY)),
    }),

    childstate_getKeysPaged: method({
      aliases: ['childstate_getKeysPagedAt'],
      params: {
        childStorageKey,
        prefix: p.optional(p.bytes),
        count: p.u32,
        startKey: p.optional(p.bytes),
        at,
      },
      run(args, call) {
        checkPageSize(args.count);
        return scan(args, call, (child) => keysUnder(child, args.prefix, args.startKey, args.count));
      },
    }),

    state_getChildReadProof: method({
      params: { childStorageKey, keys: p.array(p.bytes, MAX_PROOF_KEYS), at },
      run: ({ childStorageKey, keys, at = chain.best.hash }) =>
        readingState(() => {
          const within = childAt({ childStorageKey, at })?.readProof(keys) ?? [];
          const items = [...chain.state(at).readProof([childStorageKey]), ...within].sort(compareBytes);
          return { at: toHex(at), proof: [...new Set(items.map(toHex))] };
        }),
    }),
  };
}

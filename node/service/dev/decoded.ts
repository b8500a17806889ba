// Storage, events and extrinsics as JSON, in the shapes that Chopsticks gives them. Import it lazily.
import type { Vec } from '@polkadot/types';
import type { EventRecord, Extrinsic } from '@polkadot/types/interfaces';
import type { StorageEntry } from '@polkadot/types/primitive/types';
import type { Codec } from '@polkadot/types/types';
import { bytesEqual, bytesKey } from '../../../primitives/bytes.ts';
import { CODE_KEY } from '../../../primitives/code.ts';
import { blake2_256 } from '../../../primitives/hash.ts';
import { toHex } from '../../../primitives/hex.ts';
import { hexOrNull, memoized } from '../../../rpc/json.ts';
import { isRecord } from '../../../rpc/params.ts';
import type { ChainTypes } from './chain-types.ts';

/** The hashes of a pallet's name and an item's. */
const PREFIX_LENGTH = 32;

export interface DecodedItem {
  readonly section: string;
  readonly method: string;
  readonly key: unknown[];
  readonly value: unknown;
}

const entriesByPrefix = memoized(({ query }: ChainTypes) => {
  const entries = Object.values(query).flatMap((pallet) => Object.values(pallet));
  return new Map(entries.map((entry): [string, StorageEntry] => [bytesKey(entry.keyPrefix()), entry]));
});

/** Such as `system.account`. */
export function itemName(types: ChainTypes, key: Uint8Array): string | undefined {
  const entry = entriesByPrefix(types).get(bytesKey(key.subarray(0, PREFIX_LENGTH)));
  return entry && `${entry.section}.${entry.method}`;
}

/** Nothing for a key or value that the metadata does not describe. */
export function decodeItem(
  types: ChainTypes,
  key: Uint8Array,
  value: Uint8Array | undefined,
  form: 'toJSON' | 'toHuman',
): DecodedItem | undefined {
  const entry = entriesByPrefix(types).get(bytesKey(key.subarray(0, PREFIX_LENGTH)));
  if (!entry) return undefined;
  const { section, method, meta } = entry;
  if (value && bytesEqual(key, CODE_KEY)) {
    return {
      section,
      method,
      key: [],
      value: `<:code blake2_256 ${toHex(blake2_256(value))} (${value.length} bytes)>`,
    };
  }
  try {
    const { args, outputType } = types.registry.createType('StorageKey', toHex(key)).setMeta(meta);
    const decoded = value ? types.registry.createTypeUnsafe(outputType, [value])[form]() : null;
    return { section, method, key: args.map((part) => part.toJSON()), value: decoded };
  } catch {
    return undefined;
  }
}

/** The items nested by pallet, name and keys. Those that do not decode stand under their keys, in hex. */
export function storageTree(
  types: ChainTypes,
  items: readonly (readonly [Uint8Array, Uint8Array | undefined])[],
): Record<string, unknown> {
  // A map's key may be any text, `__proto__` too.
  const tree: Record<string, unknown> = Object.create(null);
  for (const [key, value] of items) {
    const item = decodeItem(types, key, value, 'toHuman');
    const keys = item?.key.map((part) => (typeof part === 'string' ? part : JSON.stringify(part))) ?? [];
    const path = item ? [item.section, item.method, ...keys] : [toHex(key)];
    const leaf = path.pop() ?? '';
    let branch = tree;
    for (const step of path) {
      const next = branch[step];
      branch = branch[step] = isRecord(next) ? next : Object.create(null);
    }
    branch[leaf] = item ? item.value : hexOrNull(value);
  }
  return tree;
}

function argumentsJson(names: readonly string[] | null, values: readonly Codec[]) {
  const args = Array.from(values, (value) => value.toJSON());
  return {
    args,
    argObj: names ? Object.fromEntries(names.map((name, index) => [name, args[index]])) : undefined,
  };
}

export function eventsAndExtrinsics(
  { registry, query }: ChainTypes,
  storedEvents: Uint8Array | undefined,
  body: readonly Uint8Array[],
) {
  const type = query.system?.events?.meta.type.asPlain;
  const records =
    type && storedEvents
      ? registry.createTypeUnsafe<Vec<EventRecord>>(registry.createLookupType(type), [storedEvents])
      : [];
  const events = Array.from(records, ({ phase, event: { section, method, data } }) => ({
    phase: phase.isApplyExtrinsic ? phase.asApplyExtrinsic.toNumber() : phase.type,
    section,
    method,
    ...argumentsJson(data.names, data),
  }));
  const succeeded = new Set(
    events.flatMap(({ section, method, phase }) =>
      section === 'system' && method === 'ExtrinsicSuccess' ? phase : [],
    ),
  );
  const extrinsics = body.map((bytes, index) => {
    const { method: call, isSigned, signer } = registry.createTypeUnsafe<Extrinsic>('Extrinsic', [bytes]);
    return {
      section: call.section,
      method: call.method,
      ...argumentsJson(
        Array.from(call.meta.args, ({ name }) => name.toString()),
        call.args,
      ),
      success: succeeded.has(index),
      signer: isSigned ? signer.toHex() : null,
    };
  });
  return { events, extrinsics };
}

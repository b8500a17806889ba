// Describes the running runtime to clients, from its declarations alone.
import {
  AccountId,
  EXTRINSIC_VERSION,
  LookupSource,
  MultiSignature,
} from '../../../primitives/block/index.ts';
import * as scale from '../../../primitives/scale/index.ts';
import type { RuntimeApi } from '../api.ts';
import { RuntimeCall } from '../call.ts';
import { isHidden } from '../constants.ts';
import { context } from '../context.ts';
import { RuntimeEvent } from '../events.ts';
import { Extras, ExtrinsicBytes } from '../extrinsic.ts';
import { snakeCase } from '../names.ts';
import { describedOnly, type EnumKind, outerEnumType, palletEnum } from '../outer-enums.ts';
import type { Mount } from '../pallet.ts';
import type { StorageEntry } from '../storage/item.ts';
import { MAGIC, MetadataV14, MetadataV15, type PortableEntry } from './format.ts';
import { docLines, TypeRegistry } from './registry.ts';

export const METADATA_VERSIONS = [14, 15] as const;

function describeEntry(
  types: TypeRegistry,
  { name, docs, keys, codec, fallback }: StorageEntry,
): PortableEntry {
  const [first] = keys;
  const value = types.id(codec);
  const key =
    first && types.id(keys.length === 1 ? first.codec : scale.tuple(...keys.map((part) => part.codec)));
  return {
    name,
    modifier: fallback ? 'Default' : 'Optional',
    type:
      key === undefined
        ? { type: 'Plain', value }
        : { type: 'Map', value: { hashers: keys.map(({ hasher }) => hasher), key, value } },
    fallback: fallback?.() ?? Uint8Array.of(0),
    docs: docLines(docs),
  };
}

function describePallet(types: TypeRegistry, { pallet, index }: Mount) {
  const enumId = (kind: EnumKind) => {
    const codec = palletEnum(pallet, kind);
    return codec && types.id(codec);
  };
  const entries = pallet.storage
    .flatMap((item) => item.entries())
    .map((entry) => describeEntry(types, entry));
  return {
    name: pallet.name,
    storage: entries.length > 0 ? { prefix: pallet.name, entries } : undefined,
    calls: enumId('Call'),
    events: enumId('Event'),
    constants: pallet.constants
      .filter(({ constant }) => !isHidden(constant))
      .map(({ name, constant: { codec, docs, get } }) => {
        return { name, type: types.id(codec), value: codec.encode(get()), docs: docLines(docs) };
      }),
    errors: enumId('Error'),
    index,
    docs: docLines(pallet.docs),
  };
}

function describeApi(types: TypeRegistry, { name, methods }: RuntimeApi) {
  return {
    name,
    methods: Object.entries(methods).map(([method, { args, returns, docs }]) => ({
      name: snakeCase(method),
      inputs: Object.entries(args).map(([arg, codec]) => ({ name: snakeCase(arg), type: types.id(codec) })),
      output: types.id(returns),
      docs: docLines(docs),
    })),
    docs: [],
  };
}

export function encodeMetadata(version: (typeof METADATA_VERSIONS)[number]): Uint8Array {
  const { runtime } = context();
  const types = new TypeRegistry();
  // Clients expect it in every runtime, and first in most.
  types.id(AccountId);
  const shared = {
    magic: MAGIC,
    version,
    pallets: runtime.pallets.map((mount) => describePallet(types, mount)),
    extrinsic: {
      type: types.id(ExtrinsicBytes),
      version: EXTRINSIC_VERSION,
      address: types.id(LookupSource),
      call: types.id(RuntimeCall),
      signature: types.id(MultiSignature),
      extra: types.id(Extras),
      extensions: runtime.extensions.map(({ name, extra, implicit }) => {
        return { name, type: types.id(extra), implicit: types.id(implicit?.codec ?? scale.unit) };
      }),
    },
    runtime: types.id(scale.named('loam_runtime::Runtime', scale.unit)),
  };
  if (version === 14) return MetadataV14.encode({ ...shared, types: types.types });
  const apis = runtime.apis.map((api) => describeApi(types, api));
  const outerEnums = {
    call: types.id(RuntimeCall),
    event: types.id(RuntimeEvent),
    error: types.id(describedOnly(() => outerEnumType('Error'))),
  };
  return MetadataV15.encode({ ...shared, apis, outerEnums, custom: [], types: types.types });
}

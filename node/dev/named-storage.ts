// Turns Chopsticks' named storage edits into raw ones, by the chain's own metadata. Import it lazily.
//
//   { Pallet: { Plain: value, Map: [[[key, ...], value], ...], $removePrefix: ['Map'] } }
//
// A value is JSON as polkadot-js reads it, raw hex, or null to remove the entry.
import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import type { SiLookupTypeId } from '@polkadot/types/interfaces';
import type { StorageEntry } from '@polkadot/types/primitive/types';
import { bytesEqual } from '../../primitives/bytes.ts';
import type { StorageEdit } from '../../primitives/dev-controls.ts';
import * as scale from '../../primitives/scale/index.ts';
import { invalidParam, messageOf } from '../../rpc/errors.ts';
import * as p from '../../rpc/params.ts';
import type { StorageEdits } from './edits.ts';

const bare = (name: string) => name.replaceAll('_', '').toLowerCase();

function named<T>(items: Readonly<Record<string, T>>, name: string, path: string, kind: string): T {
  const found = Object.entries(items).find(([known]) => bare(known) === bare(name));
  if (found) return found[1];
  throw invalidParam(
    path,
    `has ${p.quote(name)}, which is no ${kind}; there are ${Object.keys(items).join(', ')}`,
  );
}

function encoding<T>(path: string, encode: () => T): T {
  try {
    return encode();
  } catch (error) {
    throw invalidParam(path, `does not fit its type: ${messageOf(error).slice(0, 500)}`);
  }
}

export class NamedStorage {
  readonly #registry = new TypeRegistry();
  readonly #pallets: ReturnType<typeof expandMetadata>['query'];

  constructor(encodedMetadata: Uint8Array) {
    const metadata = new Metadata(this.#registry, encodedMetadata);
    this.#registry.setMetadata(metadata, undefined, undefined, true);
    this.#pallets = expandMetadata(this.#registry, metadata).query;
  }

  edits(values: Readonly<Record<string, unknown>>): StorageEdits {
    const edits: StorageEdits = { removePrefixes: [], items: [] };
    for (const [palletName, items] of Object.entries(values)) {
      const pallet = named(this.#pallets, palletName, 'values', 'pallet with storage');
      const path = `values.${palletName}`;
      const entryOf = (name: string) => named(pallet, name, path, 'storage item');
      if (!p.isRecord(items)) p.refuse(path, 'an object of storage items', items);
      for (const [name, given] of Object.entries(items)) {
        if (name === '$removePrefix') {
          const names = p.array(p.string)(given, `${path}.${name}`);
          for (const each of names) edits.removePrefixes.push(entryOf(each).keyPrefix());
        } else {
          for (const edit of this.#itemEdits(entryOf(name), given, `${path}.${name}`)) edits.items.push(edit);
        }
      }
    }
    return edits;
  }

  #itemEdits(entry: StorageEntry, given: unknown, path: string): StorageEdit[] {
    const { type } = entry.meta;
    if (type.isPlain) return [[scale.bytes.decode(entry()), this.#value(type.asPlain, given, path)]];
    const arity = type.asMap.hashers.length;
    return p.array((pair, at): StorageEdit => {
      if (!Array.isArray(pair) || pair.length !== 2) p.refuse(at, '[[keys], value]', pair);
      const keys = p.array(p.json)(pair[0], `${at}[0]`);
      if (keys.length !== arity)
        throw invalidParam(`${at}[0]`, `has ${keys.length} keys, and the map takes ${arity}`);
      const key = encoding(`${at}[0]`, () => scale.bytes.decode(entry(...keys)));
      return [key, this.#value(type.asMap.value, pair[1], `${at}[1]`)];
    })(given, path);
  }

  #value(type: SiLookupTypeId, given: unknown, path: string): Uint8Array | undefined {
    if (given === null) return undefined;
    const encode = (value: unknown) =>
      encoding(path, () =>
        this.#registry.createTypeUnsafe(this.#registry.createLookupType(type), [value]).toU8a(),
      );
    if (typeof given !== 'string' || !given.startsWith('0x')) {
      this.#checkFields(type, given, path);
      return encode(given);
    }
    const raw = p.bytes(given, path);
    // polkadot-js pads and cuts what it decodes, so only a round trip shows a misfit.
    if (bytesEqual(encode(raw), raw)) return raw;
    throw invalidParam(path, 'is hex, which stands for the encoded value, and is no encoding of its type');
  }

  /** polkadot-js passes over a field that it does not know, so a misspelt one would store a zero. */
  #checkFields(type: SiLookupTypeId, given: unknown, path: string): void {
    const { def } = this.#registry.lookup.getSiType(type);
    if (def.isSequence && Array.isArray(given)) {
      for (const [index, item] of given.entries())
        this.#checkFields(def.asSequence.type, item, `${path}[${index}]`);
    }
    if (!def.isComposite) return;
    const { fields } = def.asComposite;
    const [first] = fields;
    if (first?.name.isNone) {
      if (fields.length === 1) this.#checkFields(first.type, given, path);
    } else if (p.isRecord(given)) {
      const byName = Object.fromEntries(fields.map((field) => [field.name.toString(), field.type]));
      for (const [name, value] of Object.entries(given)) {
        this.#checkFields(named(byName, name, path, 'field'), value, `${path}.${name}`);
      }
    }
  }
}

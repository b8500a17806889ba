// Turns Chopsticks' named storage edits into raw ones, by the chain's own metadata. Import it lazily.
//
//   { Pallet: { Plain: value, Map: [[[key, ...], value], ...], $removePrefix: ['Map'] } }
//
// A value is JSON as polkadot-js reads it, raw hex, or null to remove the entry.
import { expandMetadata, Metadata, TypeRegistry } from '@polkadot/types';
import type { SiField, SiLookupTypeId } from '@polkadot/types/interfaces';
import type { StorageEntry } from '@polkadot/types/primitive/types';
import { bytesEqual } from '../../../primitives/bytes.ts';
import type { StorageEdit } from '../../../primitives/dev-controls.ts';
import { messageOf } from '../../../primitives/errors.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import * as p from '../../../rpc/params.ts';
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
    if (typeof given !== 'string' || !given.startsWith('0x')) return encode(this.#checked(type, given, path));
    const raw = p.bytes(given, path);
    // polkadot-js pads and cuts what it decodes, so only a round trip shows a misfit.
    if (bytesEqual(encode(raw), raw)) return raw;
    throw invalidParam(path, 'is hex, which stands for the encoded value, and is no encoding of its type');
  }

  /**
   * The value with its fields named as the metadata names them. polkadot-js would store a zero for a field
   * that it does not know and for a flag that is not `true`, and would pass over the end of a long tuple.
   */
  #checked(type: SiLookupTypeId, given: unknown, path: string): unknown {
    const { def, path: typePath } = this.#registry.lookup.getSiType(type);
    if (def.isPrimitive && def.asPrimitive.isBool) return p.boolean(given, path);
    if (def.isComposite) return this.#checkedFields(def.asComposite.fields, given, path);
    if (def.isTuple) return this.#checkedTuple(def.asTuple, given, path);
    if (def.isVariant && typePath.join() === 'Option') {
      const inner = def.asVariant.variants[1]?.fields[0]?.type;
      return inner && given !== null ? this.#checked(inner, given, path) : given;
    }
    if (def.isVariant && p.isRecord(given)) {
      const variants = Object.fromEntries(
        Array.from(def.asVariant.variants, (each) => [each.name.toString(), each]),
      );
      const [only, ...others] = Object.entries(given);
      if (!only || others.length > 0) throw invalidParam(path, 'must name one variant');
      const { name, fields } = named(variants, only[0], path, 'variant');
      return { [name.toString()]: this.#checkedFields(fields, only[1], `${path}.${only[0]}`) };
    }
    const items = def.isSequence ? def.asSequence : def.isArray ? def.asArray : undefined;
    if (!items || !Array.isArray(given)) return given;
    return given.map((item, index) => this.#checked(items.type, item, `${path}[${index}]`));
  }

  #checkedFields(fields: readonly SiField[], given: unknown, path: string): unknown {
    const [first] = fields;
    if (fields.length === 1 && first?.name.isNone) return this.#checked(first.type, given, path);
    if (!p.isRecord(given)) {
      const types = Array.from(fields, ({ type }) => type);
      return this.#checkedTuple(types, given, path);
    }
    const byName = Object.fromEntries(Array.from(fields, (field) => [field.name.toString(), field]));
    return Object.fromEntries(
      Object.entries(given).map(([key, value]) => {
        const { name, type } = named(byName, key, path, 'field');
        return [name.toString(), this.#checked(type, value, `${path}.${key}`)];
      }),
    );
  }

  #checkedTuple(types: readonly SiLookupTypeId[], given: unknown, path: string): unknown {
    if (!Array.isArray(given)) return given;
    return given.map((item, index) => {
      const type = types[index];
      if (!type) throw invalidParam(path, `has ${given.length} items, and its type takes ${types.length}`);
      return this.#checked(type, item, `${path}[${index}]`);
    });
  }
}

// Turns Chopsticks' named storage edits into raw ones, by the chain's own metadata. Import it lazily.
//
//   { Pallet: { Plain: value, Map: [[[key, ...], value], ...], $removePrefix: ['Map'] } }
//
// A value is JSON as polkadot-js reads it, raw hex, or null to remove the entry.
import type { SiLookupTypeId } from '@polkadot/types/interfaces';
import type { StorageEntry } from '@polkadot/types/primitive/types';
import type { StorageEdit, StorageEdits } from '../../../primitives/dev-controls.ts';
import * as scale from '../../../primitives/scale/index.ts';
import { invalidParam } from '../../../rpc/errors.ts';
import * as p from '../../../rpc/params.ts';
import type { Chain } from '../../chain/blocks/types.ts';
import type { StateReader } from '../../chain/state/types.ts';
import { type ChainTypes, chainTypes } from './chain-types.ts';
import { encoding, JsonValues, named } from './json-values.ts';

export class NamedStorage {
  readonly #registry: ChainTypes['registry'];
  readonly #pallets: ChainTypes['query'];
  readonly #values: JsonValues;

  constructor(chain: Chain, hash: Uint8Array) {
    ({ registry: this.#registry, query: this.#pallets } = chainTypes(chain, hash));
    this.#values = new JsonValues(this.#registry);
  }

  edits(values: Readonly<Record<string, unknown>>, state: StateReader): StorageEdits {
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
          const found = this.#itemEdits(entryOf(name), given, `${path}.${name}`, state);
          for (const edit of found) edits.items.push(edit);
        }
      }
    }
    return edits;
  }

  #itemEdits(entry: StorageEntry, given: unknown, path: string, state: StateReader): StorageEdit[] {
    const edit = (key: Uint8Array, type: SiLookupTypeId, value: unknown, at: string): StorageEdit => [
      key,
      value === null ? undefined : this.#values.encode(type, value, at, () => state.get(key)),
    ];
    const { type } = entry.meta;
    if (type.isPlain) return [edit(scale.bytes.decode(entry()), type.asPlain, given, path)];
    const { hashers, key: keyType, value: valueType } = type.asMap;
    const keyTypes = hashers.length > 1 ? this.#registry.lookup.getSiType(keyType).def.asTuple : [keyType];
    return p.array((pair, at): StorageEdit => {
      if (!Array.isArray(pair) || pair.length !== 2) p.refuse(at, '[[keys], value]', pair);
      const keys = p.array(p.json)(pair[0], `${at}[0]`);
      if (keys.length !== keyTypes.length)
        throw invalidParam(`${at}[0]`, `has ${keys.length} keys, and the map takes ${keyTypes.length}`);
      const checked = Array.from(keyTypes, (each, i) =>
        this.#values.checked(each, keys[i], `${at}[0][${i}]`),
      );
      const key = encoding(`${at}[0]`, () => scale.bytes.decode(entry(...checked)));
      return edit(key, valueType, pair[1], `${at}[1]`);
    })(given, path);
  }
}

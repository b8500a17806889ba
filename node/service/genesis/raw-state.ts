// From a state to the two parts of a raw chain spec.
import type { RawGenesis } from '../../../chain-spec/types.ts';
import { keyBytes, startsWith } from '../../../primitives/bytes.ts';
import { byChild, CHILD_ROOT_PREFIX, isChildKey } from '../../chain/state/child-keys.ts';
import type { StateView } from '../../chain/state/types.ts';

type Entry = [key: Uint8Array, value: Uint8Array];

const CHILD_ROOTS = keyBytes(CHILD_ROOT_PREFIX);

/** Lazily, and without the roots of child tries: a spec holds the children themselves. */
export function* topEntries(state: StateView): Generator<Entry> {
  for (const entry of state.entries()) if (!startsWith(entry[0], CHILD_ROOTS)) yield entry;
}

export function* childTries(state: StateView): Generator<[name: Uint8Array, entries: Iterable<Entry>]> {
  for (const key of state.keys(CHILD_ROOTS)) {
    const name = key.subarray(CHILD_ROOTS.length);
    yield [name, state.child(name)?.entries() ?? []];
  }
}

export function rawGenesisOf(state: StateView): RawGenesis {
  const childrenDefault = Array.from(childTries(state), ([name, entries]) => [name, [...entries]] as const);
  return { kind: 'raw', top: [...topEntries(state)], childrenDefault };
}

/** Takes what `callInMemory` has written. */
export function rawGenesisOfMap(state: ReadonlyMap<string, Uint8Array>): RawGenesis {
  const asBytes = (entries: Iterable<[string, Uint8Array]>) =>
    Array.from(entries, ([key, value]): Entry => [keyBytes(key), value]);
  return {
    kind: 'raw',
    top: asBytes([...state].filter(([key]) => !isChildKey(key) && !key.startsWith(CHILD_ROOT_PREFIX))),
    childrenDefault: Array.from(byChild(state), ([name, own]) => [keyBytes(name), asBytes(own)] as const),
  };
}

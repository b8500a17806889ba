import { compareBytes } from '../bytes.ts';
import { type Codec, custom } from './codec.ts';
import { ScaleError } from './error.ts';
import { tuple } from './products.ts';
import type { Reader } from './reader.ts';
import { u8 } from './scalars.ts';
import type { TypeInfo } from './type-info.ts';

/** Items that take no bytes are the only ones whose count the input's length does not bound. */
const MAX_EMPTY_ITEMS = 1024;

/** A function where the bound is a chain parameter, known only once the runtime is loaded. */
export type Bound = number | (() => number);

function checkBytes(value: Uint8Array): void {
  if (!(value instanceof Uint8Array)) throw new ScaleError(`Expected a Uint8Array, not ${typeof value}`);
}

function readItems<T>(reader: Reader, item: Codec<T>, count: number): T[] {
  const items: T[] = [];
  for (let i = 0; i < count; i++) items.push(item.read(reader));
  return items;
}

function readVec<T>(reader: Reader, item: Codec<T>): T[] {
  const count = reader.compactU32();
  if (count > reader.remaining && count > MAX_EMPTY_ITEMS) {
    throw new ScaleError(`The input ends early: ${reader.remaining} bytes cannot hold ${count} items`);
  }
  return readItems(reader, item, count);
}

export const bytes: Codec<Uint8Array> = custom({
  type: () => ({ def: { kind: 'sequence', item: u8 } }),
  write: (writer, value) => {
    checkBytes(value);
    writer.compactU32(value.length);
    writer.bytes(value);
  },
  read: (reader) => reader.bytes(reader.compactU32()),
});

export function fixedBytes(length: number): Codec<Uint8Array> {
  return custom({
    type: () => ({ def: { kind: 'array', item: u8, length } }),
    write: (writer, value) => {
      checkBytes(value);
      if (value.length !== length) throw new ScaleError(`Expected ${length} bytes, not ${value.length}`);
      writer.bytes(value);
    },
    read: (reader) => reader.bytes(length),
  });
}

export function vec<T>(item: Codec<T>): Codec<T[]> {
  return custom({
    type: () => ({ def: { kind: 'sequence', item } }),
    write: (writer, values) => {
      writer.compactU32(values.length);
      for (const value of values) item.write(writer, value);
    },
    read: (reader) => readVec(reader, item),
  });
}

export function array<T>(item: Codec<T>, length: number): Codec<T[]> {
  return custom({
    type: () => ({ def: { kind: 'array', item, length } }),
    write: (writer, values) => {
      if (values.length !== length) throw new ScaleError(`Expected ${length} items, not ${values.length}`);
      for (const value of values) item.write(writer, value);
    },
    read: (reader) => readItems(reader, item, length),
  });
}

function bounded<T extends { length: number }>(inner: Codec<T>, item: Codec<unknown>, bound: Bound) {
  const maxLength = typeof bound === 'number' ? () => bound : bound;
  const check = (length: number): void => {
    if (length > maxLength()) throw new ScaleError(`${length} items exceed the bound of ${maxLength()}`);
  };
  return custom<T>({
    type: () => ({
      path: 'bounded_collections::bounded_vec::BoundedVec',
      params: { T: item, S: undefined },
      def: { kind: 'composite', fields: [{ codec: inner }] },
      maxLength,
    }),
    write: (writer, value) => {
      check(value.length);
      inner.write(writer, value);
    },
    read: (reader) => {
      const start = reader.offset;
      check(reader.compactU32());
      reader.offset = start;
      return inner.read(reader);
    },
  });
}

export function boundedVec<T>(item: Codec<T>, bound: Bound): Codec<T[]> {
  return bounded(vec(item), item, bound);
}

export function boundedBytes(bound: Bound): Codec<Uint8Array> {
  return bounded(bytes, u8, bound);
}

export type Compare<T> = (a: T, b: T) => number;

function naturalOrder(a: unknown, b: unknown): number {
  if (a instanceof Uint8Array && b instanceof Uint8Array) return compareBytes(a, b);
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  if (typeof a === 'bigint' && typeof b === 'bigint') return Number(a - b);
  throw new ScaleError('Keys other than numbers and bytes need a compare function');
}

function sorted<T>(item: Codec<T>, compare: Compare<T>, naming: Omit<TypeInfo, 'def'>): Codec<T[]> {
  const list = vec(item);
  const strictlyRising = (values: T[]): T[] => {
    values.reduce<{ value: T } | undefined>((last, value) => {
      if (last && compare(last.value, value) >= 0) throw new ScaleError('Keys are repeated or out of order');
      return { value };
    }, undefined);
    return values;
  };
  return custom({
    type: () => ({ ...naming, def: { kind: 'composite', fields: [{ codec: list }] } }),
    write: (writer, values) => list.write(writer, strictlyRising(values.toSorted(compare))),
    read: (reader) => strictlyRising(list.read(reader)),
  });
}

/** Its value is a list of entries, which is sorted by key when written. */
export function btreeMap<K, V>(
  key: Codec<K>,
  value: Codec<V>,
  compare: Compare<K> = naturalOrder,
): Codec<[K, V][]> {
  const naming = { path: 'BTreeMap', params: { K: key, V: value } };
  return sorted(tuple(key, value), (a, b) => compare(a[0], b[0]), naming);
}

export function btreeSet<T>(item: Codec<T>, compare: Compare<T> = naturalOrder): Codec<T[]> {
  return sorted(item, compare, { path: 'BTreeSet', params: { T: item } });
}

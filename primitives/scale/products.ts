import { type Codec, custom, type Infer } from './codec.ts';
import { ScaleError } from './error.ts';

export type Fields = Readonly<Record<string, Codec<unknown>>>;
export type StructValue<F extends Fields> = { -readonly [Name in keyof F]: Infer<F[Name]> };
export type TupleValue<C extends readonly Codec<unknown>[]> = { -readonly [I in keyof C]: Infer<C[I]> };

/** Fields are encoded in the order written. */
export function struct<F extends Fields>(fields: F): Codec<StructValue<F>>;
export function struct(fields: Fields): Codec<Record<string, unknown>> {
  const list = Object.entries(fields).map(([name, codec]) => ({ name, codec }));
  // Copying a blank gives each value its final shape at once, and works for names such as `toString`
  // that a frozen `Object.prototype` would not let us assign.
  const blank: Record<string, unknown> = Object.fromEntries(list.map(({ name }) => [name, undefined]));
  return custom({
    type: () => ({ def: { kind: 'composite', fields: list } }),
    write: (writer, value) => {
      for (const field of list) field.codec.write(writer, value[field.name]);
    },
    read: (reader) => {
      const value = { ...blank };
      for (const field of list) value[field.name] = field.codec.read(reader);
      return value;
    },
  });
}

export function tuple<const C extends readonly Codec<unknown>[]>(...items: C): Codec<TupleValue<C>>;
export function tuple(...items: Codec<unknown>[]): Codec<unknown[]> {
  return custom({
    type: () => ({ def: { kind: 'tuple', items } }),
    write: (writer, values) => {
      if (values.length !== items.length) {
        throw new ScaleError(`Expected a tuple of ${items.length}, not of ${values.length}`);
      }
      let position = 0;
      for (const item of items) item.write(writer, values[position++]);
    },
    read: (reader) => items.map((item) => item.read(reader)),
  });
}

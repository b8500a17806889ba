import { type Codec, custom, type Infer } from './codec.ts';
import { ScaleError } from './error.ts';
import type { Fields } from './products.ts';
import { unit } from './scalars.ts';
import type { Field } from './type-info.ts';

export type VariantValue<V extends Fields> = {
  [Name in keyof V & string]: [Infer<V[Name]>] extends [null]
    ? { type: Name }
    : { type: Name; value: Infer<V[Name]> };
}[keyof V & string];

export interface VariantOptions<Name extends string> {
  /** A variant that is not listed takes the index after the one before it. */
  readonly indices?: Readonly<Partial<Record<Name, number>>>;
  readonly docs?: Readonly<Partial<Record<Name, string>>>;
}

export type Result<T, E> = { ok: true; value: T } | { ok: false; error: E };

/** A struct or tuple without a name of its own lends the variant its fields. */
export function fieldsOf(payload: Codec<unknown>): readonly Field[] {
  const { def, path, typeName } = payload.type;
  if (path === undefined && typeName === undefined) {
    if (def.kind === 'composite') return def.fields;
    if (def.kind === 'tuple') return def.items.map((codec) => ({ codec }));
  }
  return [{ codec: payload }];
}

function variantTable(payloads: Fields, options: VariantOptions<string>) {
  let next = 0;
  const arms = Object.entries(payloads).map(([name, payload]) => {
    const index = options.indices?.[name] ?? next;
    next = index + 1;
    return { name, index, payload };
  });
  const byName = new Map(arms.map((arm) => [arm.name, arm]));
  const byIndex: (typeof arms)[number][] = [];
  for (const arm of arms) {
    if (!Number.isInteger(arm.index) || arm.index < 0 || arm.index > 255 || byIndex[arm.index]) {
      throw new Error(`The index ${arm.index} of variant ${arm.name} is taken or outside 0 to 255`);
    }
    byIndex[arm.index] = arm;
  }
  return {
    type: () => {
      const variants = arms.map(({ name, index, payload }) => ({
        name,
        index,
        docs: options.docs?.[name],
        // Found on use, because a payload may be this very enum.
        get fields() {
          return fieldsOf(payload);
        },
      }));
      return { def: { kind: 'variant', variants } } as const;
    },
    named: (name: string) => byName.get(name) ?? refuse(`There is no variant named ${name}`),
    at: (index: number) => byIndex[index] ?? refuse(`There is no variant with the index ${index}`),
  };
}

function refuse(message: string): never {
  throw new ScaleError(message);
}

/** An enum whose variants may carry data: `{ type: 'Account', value }`, or `{ type: 'None' }` for `unit`. */
export function variant<V extends Fields>(
  payloads: V,
  options?: VariantOptions<keyof V & string>,
): Codec<VariantValue<V>>;
export function variant(
  payloads: Fields,
  options: VariantOptions<string> = {},
): Codec<{ type: string; value?: unknown }> {
  const table = variantTable(payloads, options);
  return custom({
    type: table.type,
    write: (writer, chosen) => {
      const { index, payload } = table.named(chosen.type);
      writer.u8(index);
      payload.write(writer, chosen.value);
    },
    read: (reader) => {
      const { name, payload } = table.at(reader.u8());
      return payload === unit ? { type: name } : { type: name, value: payload.read(reader) };
    },
  });
}

/** An enum without data. Its values are the names. */
export function plainEnum<const Name extends string>(
  names: readonly Name[],
  options?: VariantOptions<NoInfer<Name>>,
): Codec<Name>;
export function plainEnum(names: readonly string[], options: VariantOptions<string> = {}): Codec<string> {
  const table = variantTable(Object.fromEntries(names.map((name) => [name, unit])), options);
  return custom({
    type: table.type,
    write: (writer, name) => writer.u8(table.named(name).index),
    read: (reader) => table.at(reader.u8()).name,
  });
}

function eitherTag(tag: number, kind: string): boolean {
  if (tag > 1) throw new ScaleError(`The byte ${tag} does not begin ${kind}`);
  return tag === 1;
}

/** Absence is `undefined`, so wrap an inner option in a struct or tuple to nest two. */
export function option<T>(inner: Codec<T>): Codec<T | undefined> {
  return custom({
    type: () => ({
      path: 'Option',
      params: { T: inner },
      def: {
        kind: 'variant',
        variants: [
          { name: 'None', index: 0, fields: [] },
          { name: 'Some', index: 1, fields: [{ codec: inner }] },
        ],
      },
    }),
    write: (writer, value) => {
      writer.u8(value === undefined ? 0 : 1);
      if (value !== undefined) inner.write(writer, value);
    },
    read: (reader) => (eitherTag(reader.u8(), 'an Option') ? inner.read(reader) : undefined),
  });
}

export function result<T, E>(ok: Codec<T>, error: Codec<E>): Codec<Result<T, E>> {
  return custom<Result<T, E>>({
    type: () => ({
      path: 'Result',
      params: { T: ok, E: error },
      def: {
        kind: 'variant',
        variants: [
          { name: 'Ok', index: 0, fields: [{ codec: ok }] },
          { name: 'Err', index: 1, fields: [{ codec: error }] },
        ],
      },
    }),
    write: (writer, outcome) => {
      writer.u8(outcome.ok ? 0 : 1);
      if (outcome.ok) ok.write(writer, outcome.value);
      else error.write(writer, outcome.error);
    },
    read: (reader) =>
      eitherTag(reader.u8(), 'a Result')
        ? { ok: false, error: error.read(reader) }
        : { ok: true, value: ok.read(reader) },
  });
}

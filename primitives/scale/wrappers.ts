import { type Codec, custom } from './codec.ts';
import { ScaleError } from './error.ts';
import type { TypeDef, TypeParams } from './type-info.ts';
import { fieldsOf } from './variants.ts';

export const MAX_DECODE_DEPTH = 256;

/** Gives a type its path. Anything but a fresh struct or enum becomes a wrapper around the old type. */
export function named<T>(path: string, codec: Codec<T>, params?: TypeParams): Codec<T> {
  const def = (): TypeDef =>
    codec.type.path === undefined && codec.type.def.kind === 'variant'
      ? codec.type.def
      : { kind: 'composite', fields: fieldsOf(codec) };
  return custom({ type: () => ({ path, params, def: def() }), write: codec.write, read: codec.read });
}

/** The same type, shown in fields under another name. Apps formats a `Balance` in tokens, for one. */
export function alias<T>(typeName: string, codec: Codec<T>): Codec<T> {
  return custom({ type: () => ({ ...codec.type, typeName }), write: codec.write, read: codec.read });
}

/** The same bytes and description, as another value in TypeScript. */
export function mapped<Wire, T>(
  codec: Codec<Wire>,
  fromWire: (wire: Wire) => T,
  toWire: (value: T) => Wire,
): Codec<T> {
  return custom({
    type: () => codec.type,
    write: (writer, value) => codec.write(writer, toWire(value)),
    read: (reader) => fromWire(codec.read(reader)),
  });
}

/** For a type that contains itself. Decoding refuses more than `MAX_DECODE_DEPTH` such steps. */
export function lazy<T>(resolve: () => Codec<T>): Codec<T> {
  let resolved: Codec<T> | undefined;
  const target = (): Codec<T> => {
    resolved ??= resolve();
    return resolved;
  };
  return custom({
    type: () => target().type,
    write: (writer, value) => target().write(writer, value),
    read: (reader) => {
      if (++reader.depth > MAX_DECODE_DEPTH) {
        throw new ScaleError(`Values are nested more than ${MAX_DECODE_DEPTH} deep`);
      }
      const value = target().read(reader);
      reader.depth--;
      return value;
    },
  });
}

// Numbers the types that codecs describe. Types with the same path and shape share a number.
import type * as scale from '../../../primitives/scale/index.ts';
import { snakeCase } from '../names.ts';
import type { PortableType } from './format.ts';

export function docLines(docs: string | undefined): string[] {
  return docs ? docs.split('\n') : [];
}

/** How Rust would write the type, which is what clients show beside a field. */
function typeName({ type }: scale.Codec<unknown>): string {
  const { def, path, params = {} } = type;
  if (type.typeName !== undefined) return type.typeName;
  if (path !== undefined) {
    const name = path.slice(path.lastIndexOf(':') + 1);
    const inner = Object.values(params).flatMap((codec) => (codec ? typeName(codec) : []));
    return /^(Option|Result|BTreeMap|BTreeSet|BoundedVec)$/.test(name)
      ? `${name}<${inner.join(', ')}>`
      : name;
  }
  if (def.kind === 'primitive') return def.primitive;
  if (def.kind === 'compact') return typeName(def.inner);
  if (def.kind === 'sequence') return `Vec<${typeName(def.item)}>`;
  if (def.kind === 'array') return `[${typeName(def.item)}; ${def.length}]`;
  if (def.kind === 'tuple') return `(${def.items.map(typeName).join(', ')})`;
  return def.kind === 'variant' ? 'Enum' : 'Struct';
}

interface Visit {
  readonly path: string | undefined;
  id: number | undefined;
}

export class TypeRegistry {
  readonly #types: PortableType[] = [];
  readonly #idsByShape = new Map<string, number>();
  readonly #visits = new Map<scale.TypeDef, Visit[]>();
  #count = 0;

  get types(): { id: number; type: PortableType }[] {
    return this.#types.map((type, id) => ({ id, type }));
  }

  id({ type }: scale.Codec<unknown>): number {
    const visits = this.#visits.get(type.def) ?? [];
    const earlier = visits.find(({ path }) => path === type.path);
    if (earlier) {
      // A type that contains itself is met again before it has a number.
      earlier.id ??= this.#count++;
      return earlier.id;
    }
    const visit: Visit = { path: type.path, id: undefined };
    this.#visits.set(type.def, [...visits, visit]);
    const portable = this.#portable(type);
    const shape = JSON.stringify(portable);
    visit.id ??= this.#idsByShape.get(shape) ?? this.#count++;
    this.#idsByShape.set(shape, visit.id);
    this.#types[visit.id] = portable;
    return visit.id;
  }

  #portable({ path, params = {}, def }: scale.TypeInfo): PortableType {
    return {
      path: path?.split('::') ?? [],
      params: Object.entries(params).map(([name, codec]) => ({ name, type: codec && this.id(codec) })),
      def: this.#definition(def),
      docs: [],
    };
  }

  #fields(fields: readonly scale.Field[]) {
    return fields.map(({ name, codec }) => {
      return { name: name && snakeCase(name), type: this.id(codec), typeName: typeName(codec), docs: [] };
    });
  }

  #definition(def: scale.TypeDef): PortableType['def'] {
    switch (def.kind) {
      case 'primitive':
        return { type: def.kind, value: def.primitive };
      case 'compact':
        return { type: def.kind, value: this.id(def.inner) };
      case 'sequence':
        return { type: def.kind, value: this.id(def.item) };
      case 'array':
        return { type: def.kind, value: { length: def.length, item: this.id(def.item) } };
      case 'tuple':
        return { type: def.kind, value: def.items.map((item) => this.id(item)) };
      case 'composite':
        return { type: def.kind, value: this.#fields(def.fields) };
      case 'variant':
        return {
          type: def.kind,
          value: def.variants.map(({ name, index, fields, docs }) => {
            return { name, index, fields: this.#fields(fields), docs: docLines(docs) };
          }),
        };
    }
  }
}

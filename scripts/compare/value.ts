// One form for what either runtime encodes, so that values compare whatever their indices and layout.
//
// Integers are bigints and bytes are hex. A variant is its name, or `{ Name: fields }` if it has any.
export type Value = bigint | boolean | string | readonly Value[] | Fields;
export interface Fields {
  readonly [name: string]: Value;
}

export const isList = (value: Value | undefined): value is readonly Value[] => Array.isArray(value);
export const isFields = (value: Value | undefined): value is Fields =>
  typeof value === 'object' && !isList(value);

/** Follows field names and list positions, and gives nothing where the path ends. */
export function at(value: Value | undefined, ...path: (string | number)[]): Value | undefined {
  return path.reduce<Value | undefined>(
    (inner, step) => (isList(inner) ? inner[Number(step)] : isFields(inner) ? inner[step] : undefined),
    value,
  );
}

export function numberAt(value: Value | undefined, ...path: (string | number)[]): bigint {
  const found = at(value, ...path);
  return typeof found === 'bigint' ? found : 0n;
}

export function listAt(value: Value | undefined, ...path: (string | number)[]): readonly Value[] {
  const found = at(value, ...path);
  return isList(found) ? found : [];
}

export function variantOf(value: Value | undefined): [name: string, fields: Value] {
  return (isFields(value) && Object.entries(value)[0]) || [String(value), []];
}

export function without(value: Value, ...names: string[]): Value {
  if (!isFields(value)) return value;
  return Object.fromEntries(Object.entries(value).filter(([name]) => !names.includes(name)));
}

/** Equal values give equal text. */
export function show(value: Value | undefined): string {
  if (isList(value)) return `[${value.map(show).join(', ')}]`;
  if (!isFields(value)) return String(value ?? 'nothing');
  const fields = Object.entries(value).map(([name, inner]) => `${name}: ${show(inner)}`);
  return `{${fields.join(', ')}}`;
}

/** `call('Staking.bond', { value, payee })`. */
export function call(name: string, args?: Fields): Value {
  const [pallet = '', method = ''] = name.split('.');
  return { [pallet]: args ? { [method]: args } : method };
}

/** The name and fields of a call or an event. */
export function opened(value: Value | undefined): { name: string; args: Value } {
  const [pallet, inner] = variantOf(value);
  const [method, args] = variantOf(inner);
  return { name: `${pallet}.${method}`, args };
}

/** Stands for a call's hash, which each runtime has its own of, as its indices are its own. */
export const hashOf = (hashed: Value): Value => ({ hashOf: hashed });

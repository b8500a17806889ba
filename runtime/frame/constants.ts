// A pallet's constants. A parameter is one that the chain spec may set.
import type { Codec } from '../../primitives/scale/index.ts';
import { context } from './context.ts';
import { upperFirst } from './names.ts';

export interface ConstantOptions {
  /** The name in the metadata, where it is not the key with a capital letter. */
  readonly name?: string;
  /** Leaves it out of the metadata. A function may decide by parameters. */
  readonly hidden?: boolean | (() => boolean);
}

export interface ParameterOptions extends ConstantOptions {
  /** Genesis sets it for good: an upgrade that changes it is refused. */
  readonly fixed?: boolean;
}

export interface Constant<T = unknown> {
  readonly codec: Codec<T>;
  readonly docs: string;
  readonly settable: boolean;
  readonly options: ParameterOptions;
  initial(): T;
  /** The value on the chain that is running. It serves as a bound: `boundedVec(u32, maxItems.get)`. */
  readonly get: () => T;
}

export interface PlacedConstant {
  readonly key: string;
  readonly name: string;
  readonly constant: Constant;
}

function declare<T>(parts: Omit<Constant<T>, 'get'>): Constant<T> {
  const declared: Constant<T> = { ...parts, get: () => context().parameters.valueOf(declared) };
  return declared;
}

/** A constant that a chain spec may set, under its pallet and key, and that `loam upgrade --set` may change. */
export function parameter<T>(
  codec: Codec<T>,
  initial: NoInfer<T>,
  docs = '',
  options: ParameterOptions = {},
) {
  return declare({ codec, docs, options, settable: true, initial: () => initial });
}

/** A constant that only the code sets. A function may work it out from parameters, but not from storage. */
export function constant<T>(
  codec: Codec<T>,
  value: NoInfer<T> | (() => NoInfer<T>),
  docs = '',
  options: ConstantOptions = {},
) {
  const initial = isComputed(value) ? value : () => value;
  return declare({ codec, docs, options, settable: false, initial });
}

function isComputed<T>(value: T | (() => T)): value is () => T {
  return typeof value === 'function';
}

export function isHidden({ options: { hidden = false } }: Constant): boolean {
  return isComputed(hidden) ? hidden() : hidden;
}

export function placeConstants(constants: Readonly<Record<string, Constant>>): PlacedConstant[] {
  return Object.entries(constants).map(([key, constant]) => {
    return { key, name: constant.options.name ?? upperFirst(key), constant };
  });
}

// A pallet's part of the chain spec: its fields, and the step that turns them into the first state.
import type { Codec } from '../../primitives/scale/index.ts';
import type { Values } from './call.ts';
import { Failure } from './failure.ts';
import { ConfigError } from './json/json.ts';
import { mapValues } from './names.ts';
import { zeroOf } from './zero.ts';

export interface GenesisField<T> {
  readonly codec: Codec<T>;
  /** The value where the chain spec gives none. */
  initial(): T;
  store?(value: T): void;
}

/** A storage item, which takes the field as its first value; `withDefault`; or a type, with its own default. */
export type FieldSource<T = unknown> = { genesisField(): GenesisField<T> } | Codec<T>;

export type GenesisConfig<Fields> = {
  [Key in keyof Fields]: Fields[Key] extends { genesisField(): GenesisField<infer T> }
    ? T
    : Fields[Key] extends Codec<infer T>
      ? T
      : never;
};

export interface Genesis {
  fields(): Readonly<Record<string, GenesisField<unknown>>>;
  build?(config: Values): void;
}

export function withDefault<T>(codec: Codec<T>, initial: NoInfer<T>): { genesisField(): GenesisField<T> } {
  return { genesisField: () => ({ codec, initial: () => codec.decode(codec.encode(initial)) }) };
}

function fieldOf(source: FieldSource): GenesisField<unknown> {
  return 'genesisField' in source ? source.genesisField() : { codec: source, initial: () => zeroOf(source) };
}

/** `build` runs once the fields that are storage items have been stored. */
export function genesis<
  Fields extends Readonly<Record<string, FieldSource>> = Record<never, never>,
>(declaration: { readonly fields?: Fields; build?(config: NoInfer<GenesisConfig<Fields>>): void }): Genesis;
export function genesis(declaration: {
  readonly fields?: Readonly<Record<string, FieldSource>>;
  build?(config: Values): void;
}): Genesis {
  return { ...declaration, fields: () => mapValues(declaration.fields ?? {}, fieldOf) };
}

/** Refuses the chain spec. `path` starts inside the pallet's own section: `stakers[2]`. */
export function refuseGenesis(path: string, reason: string): never {
  throw new ConfigError(path, reason);
}

/** Runs `step`. A declared error or a refusal within it refuses the chain spec at `path`. */
export function atGenesisPath<T>(path: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (error instanceof Failure) throw new ConfigError(path, String(error));
    if (!(error instanceof ConfigError)) throw error;
    const joint = error.path === '' || error.path.startsWith('[') ? '' : '.';
    throw new ConfigError(`${path}${joint}${error.path}`, error.reason);
  }
}

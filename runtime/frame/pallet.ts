// A pallet is made in two steps, so that its code can span files without importing in a circle:
// `declarePallet` gives its typed storage, events and errors, and `implement` adds what it does with them.
import * as scale from '../../primitives/scale/index.ts';
import type { RuntimeApi } from './api.ts';
import { type Call, type CallBuilder, callBuilder, type Values } from './call.ts';
import { type Constant, type PlacedConstant, placeConstants } from './constants.ts';
import { context } from './context.ts';
import {
  type DeclaredError,
  declaredError,
  defineError,
  type ErrorDeclaration,
  type ErrorDefinition,
} from './errors.ts';
import { type Emitter, type EventDeclaration, type EventDefinition, emitter } from './events.ts';
import type { Genesis } from './genesis.ts';
import { type Log, palletLog } from './log.ts';
import { camelCase, checkIndex, checkName, mapValues, refuseRepeats, upperFirst } from './names.ts';
import type { Reason, ReasonDefinition, ReasonKind } from './reasons.ts';
import type { StorageItem } from './storage/item.ts';
import type { SystemCore } from './system-core.ts';

type None = Record<never, never>;
type Named<T> = Readonly<Record<string, T>>;

/** Carries only a type: what a pallet needs of others. */
export interface Interfaces<Needs> {
  readonly needs?: Needs;
}

/** `needs: interfaces<{ currency: Currency }>()`. The runtime supplies them in `at`. */
export function interfaces<Needs extends object>(): Interfaces<Needs> {
  return {};
}

export interface PalletDeclaration<Storage, Events, Errors, Constants, Needs, Holds, Freezes> {
  /** Raise it when the stored format changes, and migrate in `onRuntimeUpgrade`. */
  readonly storageVersion?: number;
  readonly docs?: string;
  readonly needs?: Interfaces<Needs>;
  readonly constants?: Constants;
  readonly storage?: Storage & Named<StorageItem & { readonly raises?: NoInfer<keyof Errors> }>;
  /** The order of events and of errors gives their indices, so new ones go last. */
  readonly events?: Events;
  /** Each error's name and docs. */
  readonly errors?: Errors;
  /** Why it holds tokens, and why it freezes them: each reason's name and docs. New ones go last. */
  readonly holdReasons?: Holds;
  readonly freezeReasons?: Freezes;
}

// biome-ignore lint/suspicious/noConfusingVoidType: a hook that reports no weight has no return statement
type WeightUsed = bigint | void;

export interface Implementation<Calls = Named<Call>> {
  readonly calls?: Calls;
  readonly genesis?: Genesis;
  readonly apis?: readonly RuntimeApi[];
  /** Refuses, with `refuseGenesis`, parameters that cannot work together. It may not read storage. */
  checkParameters?(): void;
  /** A hook that throws makes the block invalid. */
  onInitialize?(blockNumber: number): WeightUsed;
  onFinalize?(blockNumber: number): void;
  /** Runs first in the first block of each new runtime. The declared storage version is stored after it. */
  onRuntimeUpgrade?(storedVersion: number): WeightUsed;
  /** Throws if the state is unsound. Tests and upgrade trials run it; a chain does not. */
  invariants?(): void;
  /** Of the System pallet alone. */
  readonly core?: SystemCore;
}

/** A pallet as the kit sees it, whatever its types. */
export interface PalletDefinition extends Implementation {
  readonly name: string;
  /** Its key in a chain spec. */
  readonly configKey: string;
  readonly docs: string | undefined;
  readonly storageVersion: number;
  readonly storage: readonly StorageItem[];
  readonly constants: readonly PlacedConstant[];
  readonly events: readonly EventDefinition[];
  readonly errors: readonly ErrorDefinition[];
  readonly reasons: Readonly<Record<ReasonKind, readonly ReasonDefinition[]>>;
  readonly callsByIndex: Readonly<Record<number, { readonly name: string; readonly call: Call }>>;
}

/** Changes to how a runtime holds a pallet. */
export interface Configuration {
  readonly pallet: PalletDefinition;
  readonly needs: object;
  /** Parameters' defaults, in place of the declared ones. */
  readonly defaults: Values;
}

/** A pallet's place in a runtime. */
export interface Mount extends Configuration {
  readonly index: number;
  /** Only an optional pallet has this: see `optional`. */
  readonly requires?: readonly Configuration[];
}

type ConstantValues<Constants> = {
  readonly [Key in keyof Constants]: Constants[Key] extends Constant<infer T> ? T : never;
};

interface Handles<Storage, Events, Errors, Constants, Holds, Freezes> {
  readonly name: string;
  readonly storage: Storage;
  readonly events: { readonly [Name in keyof Events]: Emitter<Events[Name]> };
  readonly errors: { readonly [Name in keyof Errors]: DeclaredError<Errors[Name]> };
  readonly constants: ConstantValues<Constants>;
  readonly holdReasons: { readonly [Name in keyof Holds]: Reason<'HoldReason'> };
  readonly freezeReasons: { readonly [Name in keyof Freezes]: Reason<'FreezeReason'> };
}

export interface Pallet<Storage, Events, Errors, Constants, Needs, Calls, Holds = None, Freezes = None>
  extends Handles<Storage, Events, Errors, Constants, Holds, Freezes> {
  readonly calls: {
    readonly [Name in keyof Calls]: Calls[Name] extends Call<infer A> ? CallBuilder<A> : never;
  };
  /** Gives the pallet its index in a runtime, and what it needs. */
  at(index: number, ...needs: None extends Needs ? [needs?: Needs] : [needs: Needs]): Mount;
  /** For `Runtime.extend`: other needs, or other defaults for its parameters. */
  with(changes: { needs?: Partial<Needs>; parameters?: Partial<ConstantValues<Constants>> }): Configuration;
}

export interface DeclaredPallet<Storage, Events, Errors, Constants, Needs, Holds = None, Freezes = None>
  extends Handles<Storage, Events, Errors, Constants, Holds, Freezes> {
  readonly needs: Readonly<Needs>;
  /** Its target is `runtime::<pallet>`. */
  readonly log: Log;
  readonly implement: <Calls extends Named<Call> = None>(
    implementation: Implementation<Calls>,
  ) => Pallet<Storage, Events, Errors, Constants, Needs, Calls, Holds, Freezes>;
}

function indexCalls(pallet: string, calls: Named<Call>): PalletDefinition['callsByIndex'] {
  const entries = Object.entries(calls).map(([name, call]) => {
    checkName(`A call of ${pallet}`, name, 'lower');
    return [checkIndex(`${pallet}.${name}`, call.index), { name, call }] as const;
  });
  refuseRepeats(
    entries,
    ([index]) => `the call index ${index}`,
    ([, { name }]) => `${pallet}.${name}`,
  );
  return Object.fromEntries(entries);
}

function numbered<T>(pallet: string, kind: string, declared: Named<T>): [string, T][] {
  return Object.entries(declared).map(([name, value], index) => {
    checkIndex(`${pallet}.${checkName(`${kind} of ${pallet}`, name, 'upper')}`, index);
    return [name, value];
  });
}

function defineReasons(pallet: string, declared: Named<string>): ReasonDefinition[] {
  return numbered(pallet, 'A reason', declared).map(([name, docs]) => ({ name, docs }));
}

export function declarePallet<
  Storage extends Named<StorageItem> = None,
  Events extends Named<EventDeclaration> = None,
  Errors extends Named<ErrorDeclaration> = None,
  Constants extends Named<Constant> = None,
  Needs extends object = None,
  Holds extends Named<string> = None,
  Freezes extends Named<string> = None,
>(
  name: string,
  declaration?: PalletDeclaration<Storage, Events, Errors, Constants, Needs, Holds, Freezes>,
): DeclaredPallet<Storage, Events, Errors, Constants, Needs, Holds, Freezes>;
export function declarePallet(
  name: string,
  declaration: PalletDeclaration<
    Named<StorageItem>,
    Named<EventDeclaration>,
    Named<ErrorDeclaration>,
    Named<Constant>,
    object,
    Named<string>,
    Named<string>
  > = {},
): object {
  const { docs, storageVersion = 0, storage = {}, events = {}, errors = {}, constants = {} } = declaration;
  const { holdReasons = {}, freezeReasons = {} } = declaration;
  const declared = {
    name: checkName('A pallet', name, 'upper'),
    configKey: camelCase(name),
    docs,
    storageVersion,
    storage: Object.values(storage),
    constants: placeConstants(constants),
    errors: numbered(name, 'An error', errors).map(([name, error]) => defineError(name, error)),
    events: numbered(name, 'An event', events).map(([name, { docs, fields = {} }]) => {
      return { name, docs, codec: scale.struct(fields) };
    }),
    reasons: {
      HoldReason: defineReasons(name, holdReasons),
      FreezeReason: defineReasons(name, freezeReasons),
    },
  };
  const handles = {
    name,
    storage,
    events: mapValues(events, (_, event) => emitter(name, event)),
    errors: Object.fromEntries(
      declared.errors.map((error, index) => [error.name, declaredError(name, error, index)]),
    ),
    constants: Object.defineProperties(
      {},
      mapValues(constants, ({ get }) => ({ get, enumerable: true })),
    ),
    holdReasons: mapValues(holdReasons, (_, reason) => ({ kind: 'HoldReason', pallet: name, name: reason })),
    freezeReasons: mapValues(freezeReasons, (_, reason) => ({
      kind: 'FreezeReason',
      pallet: name,
      name: reason,
    })),
  };
  for (const [key, item] of Object.entries(storage)) {
    item.bind(handles, upperFirst(checkName(`A storage item of ${name}`, key, 'any')));
  }
  return {
    ...handles,
    needs: new Proxy({}, { get: (_, key) => Reflect.get(context().runtime.mount(name).needs, key) }),
    log: palletLog(name),
    implement(implementation: Implementation) {
      const { calls = {} } = implementation;
      const pallet: PalletDefinition = {
        ...implementation,
        ...declared,
        callsByIndex: indexCalls(name, calls),
      };
      return {
        ...handles,
        calls: mapValues(calls, (_, call) => callBuilder(name, call)),
        at: (index: number, needs = {}): Mount => ({ pallet, index, needs, defaults: {} }),
        with: ({ needs = {}, parameters = {} }): Configuration => ({ pallet, needs, defaults: parameters }),
      };
    },
  };
}

// A runtime is a list of pallets, each at its index. It is also the bundle that the node loads.
import type { RuntimeVersion } from '../../primitives/block/index.ts';
import { keyBytes } from '../../primitives/bytes.ts';
import { HOST_VERSION, type Host, type RuntimeBundle, type RuntimeInstance } from '../../primitives/host.ts';
import type { RuntimeApi } from './api.ts';
import type { Call, Inherent, RuntimeCall, Values } from './call.ts';
import type { Constant } from './constants.ts';
import { executiveApis } from './executive/apis.ts';
import { loadInstance } from './executive/instance.ts';
import { hashing } from './hashing.ts';
import { checkIndex, refuseRepeats } from './names.ts';
import { fitting } from './optional.ts';
import type { Configuration, Mount } from './pallet.ts';
import { parametersOf } from './parameters.ts';
import type { SystemCore } from './system-core.ts';
import type { SignedExtension } from './transaction.ts';

export interface Version {
  /** An upgrade must keep the name and raise the version. */
  readonly specName: string;
  readonly specVersion: number;
  /** Raise it when a call changes its index or arguments, so that old signatures stop being valid. */
  readonly transactionVersion?: number;
}

export interface RuntimeDeclaration {
  readonly version: Version;
  /** Genesis and hooks run in this order, System's first. */
  readonly pallets: readonly Mount[];
  readonly extensions?: readonly SignedExtension[];
}

export interface RuntimeChanges {
  readonly version?: Partial<Version>;
  /** These come after the pallets that are there. */
  readonly add?: readonly Mount[];
  /** Each from a pallet's `with`. */
  readonly configure?: readonly Configuration[];
  readonly remove?: readonly { readonly name: string }[];
}

function checkPallet(mount: Mount): void {
  const { name, storage, constants, genesis } = mount.pallet;
  checkIndex(name, mount.index);
  const inPallet = (item: string) => `${name}.${item}`;
  const entries = storage.flatMap((item) => item.entries().map((entry) => ({ item, entry })));
  refuseRepeats(
    entries,
    ({ entry }) => `the storage prefix ${entry.name}`,
    ({ item }) => inPallet(item.name),
  );
  refuseRepeats(
    constants,
    (constant) => `the name ${constant.name}`,
    ({ key }) => inPallet(key),
  );
  const parameters = parametersOf(mount).map(({ key }) => key);
  const clash = Object.keys(genesis?.fields() ?? {}).find((key) => parameters.includes(key));
  if (clash) throw new Error(`${inPallet(clash)} is both a parameter and a genesis field`);
  const stray = Object.keys(mount.defaults).find((key) => !parameters.includes(key));
  if (stray) throw new Error(`${inPallet(stray)} is not a parameter`);
}

/** A parameter has one value, so a chain spec that set it in one place would silently set it in the other. */
function refuseSharedParameters(pallets: readonly Mount[]): void {
  const places = new Map<Constant, string>();
  for (const mount of pallets) {
    for (const { key, constant } of parametersOf(mount)) {
      const [place, earlier] = [`${mount.pallet.name}.${key}`, places.get(constant)];
      if (earlier) throw new Error(`${place} is already declared as ${earlier}: make a parameter for each`);
      places.set(constant, place);
    }
  }
}

export class Runtime implements RuntimeBundle {
  readonly hostVersion = HOST_VERSION;
  readonly version: Version;
  readonly pallets: readonly Mount[];
  readonly extensions: readonly SignedExtension[];
  readonly apis: readonly RuntimeApi[];
  readonly inherents: readonly { pallet: string; name: string; inherent: Inherent<Values> }[];
  readonly core: SystemCore;
  readonly #byName: ReadonlyMap<string, Mount>;
  readonly #byIndex: Mount[] = [];

  constructor({ version, pallets: listed, extensions = [] }: RuntimeDeclaration) {
    const pallets = fitting(listed);
    const core = pallets[0]?.pallet.core;
    if (!core) throw new Error("A runtime's first pallet must be System");
    this.core = core;
    this.version = version;
    this.pallets = pallets;
    this.extensions = extensions;
    this.apis = [...executiveApis, ...pallets.flatMap(({ pallet }) => pallet.apis ?? [])];
    this.inherents = pallets.flatMap(({ pallet }) =>
      Object.values(pallet.callsByIndex).flatMap(({ name, call: { inherent } }) =>
        inherent ? [{ pallet: pallet.name, name, inherent }] : [],
      ),
    );
    this.#byName = new Map(pallets.map((mount) => [mount.pallet.name, mount]));
    for (const mount of pallets) {
      checkPallet(mount);
      this.#byIndex[mount.index] = mount;
    }
    refuseRepeats(
      pallets,
      ({ pallet }) => `the name ${pallet.configKey}`,
      ({ pallet, index }) => `${pallet.name} at ${index}`,
    );
    refuseRepeats(
      pallets,
      ({ index }) => `the index ${index}`,
      ({ pallet }) => pallet.name,
    );
    refuseRepeats(
      this.apis,
      ({ name }) => `the name ${name}`,
      ({ version }) => `a runtime API of version ${version}`,
    );
    refuseSharedParameters(pallets);
  }

  mount(pallet: string): Mount {
    const mount = this.#byName.get(pallet);
    if (!mount) throw new Error(`The pallet ${pallet} is not in this runtime`);
    return mount;
  }

  mountAt(index: number): Mount | undefined {
    return this.#byIndex[index];
  }

  callOf({ pallet, name }: RuntimeCall): Call {
    const { calls } = this.mount(pallet).pallet;
    const call = calls && Object.hasOwn(calls, name) ? calls[name] : undefined;
    if (!call) throw new Error(`${pallet} has no call ${name}`);
    return call;
  }

  /** The version as the node and clients get it. Only while the runtime runs. */
  fullVersion(): RuntimeVersion {
    const { specName, specVersion, transactionVersion = 1 } = this.version;
    return {
      specName,
      implName: 'loam',
      authoringVersion: 1,
      specVersion,
      implVersion: 0,
      apis: this.apis.map(({ name, version }) => [hashing.blake2_64(keyBytes(name)), version]),
      transactionVersion,
      systemVersion: 1,
    };
  }

  /** A new runtime, made from this one. It leaves out an optional pallet that the changes leave no room for. */
  extend({ version, add = [], configure = [], remove = [] }: RuntimeChanges): Runtime {
    const removed = remove.map(({ name }) => this.mount(name));
    const pallets = [...fitting([...this.pallets.filter((mount) => !removed.includes(mount)), ...add])];
    for (const { pallet, needs, defaults } of configure) {
      const at = pallets.findIndex((mount) => mount.pallet === pallet);
      const old = pallets[at];
      if (!old) throw new Error(`The pallet ${pallet.name} is not in this runtime`);
      pallets[at] = { ...old, needs: { ...old.needs, ...needs }, defaults: { ...old.defaults, ...defaults } };
    }
    return new Runtime({ version: { ...this.version, ...version }, pallets, extensions: this.extensions });
  }

  load(host: Host, parameters: string | undefined): RuntimeInstance {
    return loadInstance(this, host, parameters);
  }
}

/** A runtime's file has the result as its default export. */
export function defineRuntime(declaration: RuntimeDeclaration): Runtime {
  return new Runtime(declaration);
}

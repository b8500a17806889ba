// Where bundles of host version 2 run: a realm of their own, cut down to the list in primitives/built-ins.ts.
//
// A compartment shares its built-ins with the node and with bundles of version 1, and those need whatever their
// Node offers. A realm has a second set. It is walked once, from every object that a name or a piece of syntax
// can lead to: what is not on the list is deleted, whichever Node brought it, and the rest is frozen.
//
// A realm alone is no security boundary, since any object of the node's that strays into it leads to the node's
// `Function`. So the node's own realm is locked down too, and such an object leads nowhere.
import { compileFunction, constants, createContext } from 'node:vm';
import { BUILT_INS, ERROR_TYPES, TYPED_ARRAYS } from '../../../../../primitives/built-ins.ts';
import { BUNDLE_VARIABLE, IMPORT_LOOKALIKE } from '../../../../../primitives/host.ts';
import { freezeKeepingElementsFast, lockDownRealm } from '../lockdown.ts';
import type { Sandbox } from '../sandbox.ts';
import { registerBundle } from '../stack-traces.ts';
import { type Bridge, buildBridge, type Globals } from './bridge.ts';
import { installStandIns } from './stand-ins.ts';

const STACK_FRAMES = 12;

/** Assigning to a property that is inherited from a frozen prototype fails, and libraries do assign these. */
const OVERRIDDEN = [
  ['Object', ['toString', 'valueOf', 'hasOwnProperty', 'toLocaleString']],
  ['Function', ['apply', 'bind', 'call', 'toString']],
  ['Error', ['toString']],
  ...ERROR_TYPES.map((type) => [type, ['name', 'message']] as const),
] as const;

const isObject = (value: unknown): value is object => Object(value) === value;

function nameOf(key: string | symbol): string {
  return typeof key === 'string' ? key : `@${key.description?.replace('Symbol.', '')}`;
}

function listedObjects(globals: Globals, { unnamed }: Bridge): Map<object, string> {
  const paths = new Map<object, string>();
  for (const path of BUILT_INS.keys()) {
    const named = () => path.split('.').reduce((holder, key) => Reflect.get(holder, key), globals);
    paths.set(Reflect.get(unnamed, path) ?? named(), path);
  }
  return paths;
}

/** Adds to `reached` all that is left within reach of it. */
function prune(reached: Set<object>, paths: ReadonlyMap<object, string>): void {
  const reach = (value: unknown) => isObject(value) && reached.add(value);
  for (const object of reached) {
    const path = paths.get(object);
    const listed = BUILT_INS.get(path ?? '') ?? [];
    for (const key of Reflect.ownKeys(object)) {
      const name = nameOf(key);
      if (listed.includes(name) || (typeof object === 'function' && (name === 'name' || name === 'length'))) {
        const { value, get, set } = Object.getOwnPropertyDescriptor(object, key) ?? {};
        for (const next of [value, get, set]) reach(next);
      } else if (!Reflect.deleteProperty(object, key)) {
        throw new Error(`Node ${process.version} cannot run this runtime: ${path}.${name} cannot be hidden`);
      }
    }
    reach(Object.getPrototypeOf(object));
  }
}

function buildRealm(): { globals: Globals; bridge: Bridge } {
  const options = { name: 'runtime', codeGeneration: { strings: false, wasm: false } };
  const context = createContext(constants.DONT_CONTEXTIFY, options);
  const globals: Globals = context.globalThis;
  const bridge = buildBridge(globals);
  const reached = new Set<object>();
  installStandIns({ globals, bridge, isBuiltIn: (value) => isObject(value) && reached.has(value) });
  globals.Error.stackTraceLimit = STACK_FRAMES;
  for (const [type, names] of OVERRIDDEN) {
    const { prototype } = globals[type];
    for (const name of names) {
      const value: unknown = Reflect.get(prototype, name);
      if (isObject(value)) reached.add(value);
      Object.defineProperty(prototype, name, bridge.overridable(name, value));
    }
  }
  for (const { get, set } of bridge.samples.flatMap((sample) =>
    Object.values(Object.getOwnPropertyDescriptors(sample)),
  ))
    for (const accessor of [get, set]) if (accessor) reached.add(accessor);

  const paths = listedObjects(globals, bridge);
  for (const object of paths.keys()) reached.add(object);
  prune(reached, paths);
  const indexed = [globals.Object, ...TYPED_ARRAYS.map((name) => globals[name])].map(
    ({ prototype }) => prototype,
  );
  for (const prototype of [...indexed, bridge.unnamed['TypedArray.prototype']])
    freezeKeepingElementsFast(prototype);
  for (const object of reached) Object.freeze(object);
  // Deleting left some of them dictionaries, and enumerating an heir has V8 make them fast again.
  for (const object of paths.keys()) for (const _ in Object.create(object));
  return { globals, bridge };
}

let sandbox: Sandbox | undefined;

export function realmSandbox(): Sandbox {
  if (sandbox) return sandbox;
  lockDownRealm();
  const { globals, bridge } = buildRealm();
  sandbox = {
    Bytes: globals.Uint8Array,
    compile(id, text) {
      if (text.search(IMPORT_LOOKALIKE) >= 0) throw new Error('it has text that looks like an import');
      const body = `'use strict';
${text}
;return typeof ${BUNDLE_VARIABLE} === 'undefined' ? undefined : ${BUNDLE_VARIABLE};
//# sourceURL=${registerBundle(id, text)}`;
      const run = compileFunction(body, [], { parsingContext: globals });
      return () => run();
    },
    admit(host) {
      const functions = Object.entries(host).map(([name, run]) => [
        name,
        Object.freeze(bridge.hostFunction(run)),
      ]);
      return Object.freeze(globals.Object.fromEntries(functions));
    },
  };
  return sandbox;
}

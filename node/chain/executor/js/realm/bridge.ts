// The few functions that must be made inside the realm: a runtime holds only these, never one of the node's.
import { compileFunction } from 'node:vm';
import { ERROR_TYPES, type UnnamedBuiltIn } from '../../../../../primitives/built-ins.ts';

export type Globals = typeof globalThis;
export type Behaviour = (self: unknown, ...args: unknown[]) => unknown;

/** What the node's side throws becomes the realm's error of the same type, and its bytes the realm's bytes. */
export interface Bridge {
  /** Of up to five arguments. */
  hostFunction(run: (...args: never[]) => unknown): object;
  method(run: Behaviour): object;
  /** `run` gets `new.target` as its `self`. */
  type(run: Behaviour): object;
  /** Accessors that read as `value`, and let an heir have a `name` of its own by assignment. */
  overridable(name: string, value: unknown): PropertyDescriptor;
  readonly unnamed: Readonly<Record<UnnamedBuiltIn, object>>;
  /** Values of the engine's making, through which a runtime could reach objects that are on no list. */
  readonly samples: readonly object[];
}

// `adopt` calls nothing of the node's, so that a stack that overflows in it throws the realm's own error.
const SOURCE = `'use strict';
  const types = [${ERROR_TYPES}];
  const { getPrototypeOf: parent } = Object;
  const { isPrototypeOf } = Object.prototype;
  const foreign = Array.from(nodeErrors);
  function adopt(thrown) {
    const at = foreign.findIndex((type) => isPrototypeOf.call(type, thrown));
    return at < 0 ? thrown : new types[at](thrown.message);
  }
  const generator = parent(function* () {});
  const asyncGenerator = parent(async function* () {});
  return {
    hostFunction: (run) => (a, b, c, d, e) => {
      try {
        const result = run(a, b, c, d, e);
        return typeof result !== 'object' || result instanceof Uint8Array ? result : new Uint8Array(result);
      } catch (thrown) { throw adopt(thrown) }
    },
    method: (run) => ({ method(...args) {
      try { return run(this, ...args) } catch (thrown) { throw adopt(thrown) }
    } }).method,
    type: (run) => function (...args) {
      try { return run(new.target, ...args) } catch (thrown) { throw adopt(thrown) }
    },
    overridable: (name, value) => ({
      get() { return value },
      set(value) {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    }),
    unnamed: {
      TypedArray: parent(Uint8Array),
      'TypedArray.prototype': parent(Uint8Array.prototype),
      'Iterator.prototype': parent(generator.prototype),
      'ArrayIterator.prototype': parent([].values()),
      'MapIterator.prototype': parent(new Map().values()),
      'SetIterator.prototype': parent(new Set().values()),
      'StringIterator.prototype': parent(''[Symbol.iterator]()),
      'RegExpStringIterator.prototype': parent(''.matchAll(/./g)),
      'GeneratorFunction.prototype': generator,
      'Generator.prototype': generator.prototype,
      'AsyncFunction.prototype': parent(async () => {}),
      'AsyncIterator.prototype': parent(asyncGenerator.prototype),
      'AsyncGeneratorFunction.prototype': asyncGenerator,
      'AsyncGenerator.prototype': asyncGenerator.prototype,
    },
    samples: [new Error(), (function () { return arguments })()],
  };`;

export function buildBridge(globals: Globals): Bridge {
  const build = compileFunction(SOURCE, ['nodeErrors'], { parsingContext: globals, filename: 'loam-bridge' });
  return build(ERROR_TYPES.map((name) => globalThis[name].prototype));
}

// Freezes this realm's built-in objects, so that a runtime cannot reach or alter the node through them.
import 'ses';
import { formatStack } from './stack-traces.ts';

const ERROR_TYPES = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  AggregateError,
];

/**
 * Assigning to a property that an object inherits from a frozen prototype fails, and libraries do assign
 * these. SES has longer lists of its own, but they cover arrays too, which makes every spread slow.
 */
const OVERRIDDEN: readonly (readonly [prototype: object, names: readonly string[]])[] = [
  [Object.prototype, ['toString', 'valueOf', 'hasOwnProperty', 'toLocaleString']],
  [Function.prototype, ['apply', 'bind', 'call']],
  [Error.prototype, ['message', 'toString']],
  ...ERROR_TYPES.slice(1).map(({ prototype }) => [prototype, ['name', 'message']] as const),
];

function allowOverride(prototype: object, name: string): void {
  const value: unknown = Reflect.get(prototype, name);
  Object.defineProperty(prototype, name, {
    // Hardening follows properties, not closures, so the value must hang on the getter to be frozen.
    get: Object.assign(() => value, { value }),
    set(this: object, replacement: unknown) {
      Object.defineProperty(this, name, {
        value: replacement,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    },
  });
}

/**
 * On Node 20, `Object.freeze` on a prototype makes every store into an element of its heirs some forty times
 * slower, in the whole thread. Frozen one property at a time, it does not, and SES then finds nothing to do.
 */
export function freezeKeepingElementsFast(prototype: object): void {
  for (const key of Reflect.ownKeys(prototype)) {
    const holdsValue = 'value' in (Object.getOwnPropertyDescriptor(prototype, key) ?? {});
    Object.defineProperty(prototype, key, { configurable: false, ...(holdsValue && { writable: false }) });
  }
  Object.preventExtensions(prototype);
}

/**
 * Not `Array`: redefining its prototype's `constructor` or iterator turns off V8's fast `map`, `slice`, spread
 * and `for...of`, which costs more than the slow stores into holes that a plain freeze brings.
 */
const INDEXED_TYPES = [
  Object,
  Object.getPrototypeOf(Uint8Array),
  Uint8Array,
  Buffer,
  Int8Array,
  Int16Array,
  Uint16Array,
  Uint32Array,
  Int32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
];

/** For good, and for everything in this thread. Later calls do nothing. */
export function lockDownRealm(): void {
  if (Object.isFrozen(Error.prototype) && 'harden' in globalThis) return;
  // Every option is given, since SES reads the environment for those that are not.
  repairIntrinsics({
    errorTaming: 'unsafe',
    stackFiltering: 'verbose',
    consoleTaming: 'unsafe',
    errorTrapping: 'none',
    unhandledRejectionTrapping: 'none',
    reporting: 'none',
    evalTaming: 'unsafe-eval',
    overrideTaming: 'min',
    overrideDebug: [],
    regExpTaming: 'safe',
    localeTaming: 'safe',
    domainTaming: 'safe',
    legacyRegeneratorRuntimeTaming: 'safe',
    __hardenTaming__: 'safe',
  });
  for (const [prototype, names] of OVERRIDDEN) for (const name of names) allowOverride(prototype, name);
  Error.prepareStackTrace = formatStack;
  for (const { prototype } of INDEXED_TYPES) freezeKeepingElementsFast(prototype);
  hardenIntrinsics();
  // Freezing left this prototype a dictionary, and enumerating an heir has V8 make it fast again.
  for (const _ in Object.create(Buffer.prototype));
}

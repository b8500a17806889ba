// Built-ins that every Node has, but whose results depend on its version, its locale or its edition of Unicode.
// Each is replaced by one that does not. They run on the node's side of the bridge, and may return only
// primitives and the realm's own objects.
import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { BUILT_INS } from '../../../../../primitives/built-ins.ts';
import { isExhaustion } from '../../../../../primitives/host.ts';
import type { Behaviour, Bridge, Globals } from './bridge.ts';
import { patternProblem } from './patterns.ts';
import { type Compare, sortInPlace } from './sort.ts';

/** Latin, Greek and Cyrillic letters whose other case is long settled. Any other character keeps its case. */
const CASED_RUN =
  /[A-Za-z\u00b5-\u0137\u0139-\u017f\u01a0\u01a1\u01af\u01b0\u0218-\u021b\u0386\u0388-\u038a\u038c\u038e-\u03a1\u03a3-\u03ce\u0400-\u0481\u048a-\u052f\u1ea0-\u1ef9]+/g;
const BEYOND_ASCII = /[\u0080-\uffff]/;
const BAD_PATTERN = 'The regular expression is invalid, or is not one that a runtime may use';

interface Realm {
  readonly globals: Globals;
  readonly bridge: Bridge;
  readonly isBuiltIn: (value: unknown) => boolean;
}

function put(holder: object, name: string, value: unknown): void {
  Object.defineProperty(holder, name, { value, writable: true, configurable: true });
}

function putFunction(holder: object, name: string, length: number, made: object): void {
  put(holder, name, Object.defineProperties(made, { name: { value: name }, length: { value: length } }));
}

/** `make` is given the engine's own method, in the same form. */
function replace(
  { bridge }: Realm,
  holder: object,
  name: string,
  make: (native: Behaviour) => Behaviour,
): void {
  const native = Reflect.get(holder, name);
  const run = make((self, ...args) => Reflect.apply(native, self, args));
  putFunction(holder, name, native.length, bridge.method(run));
}

/** A new global constructor for `prototype`, with those statics of the old one that are on the list. */
function putType(
  { globals, bridge }: Realm,
  name: string,
  prototype: object,
  length: number,
  run: Behaviour,
) {
  const made = bridge.type(run);
  const old = Object.getOwnPropertyDescriptors(Reflect.get(globals, name) ?? {});
  for (const key of BUILT_INS.get(name) ?? [])
    if (old[key] && key !== 'prototype') put(made, key, old[key].value);
  put(prototype, 'constructor', Object.assign(made, { prototype }));
  putFunction(globals, name, length, made);
}

function withMessage<T>({ globals }: Realm, message: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof globals.SyntaxError && !isExhaustion(error.message)
      ? new SyntaxError(message)
      : error;
  }
}

/** A newer engine's extra symbols and constants cannot be deleted, so their holders are made anew. */
function replaceHolders(realm: Realm): void {
  const { globals } = realm;
  const { Math: math, Symbol: symbol } = globals;
  put(globals, 'Math', new globals.Object());
  for (const name of BUILT_INS.get('Math') ?? []) put(globals.Math, name, Reflect.get(math, name));
  putType(realm, 'Symbol', symbol.prototype, 0, (target, description) => {
    if (target) throw new TypeError('Symbol is not a constructor');
    return Reflect.apply(symbol, undefined, [description]);
  });
}

/** For patterns made from text. Literals are checked with the rest of the syntax. */
function replacePatterns(realm: Realm): void {
  const { globals } = realm;
  const { RegExp: Native } = globals;
  putType(realm, 'RegExp', Native.prototype, 2, (target, source, given) => {
    const flags = given === undefined ? undefined : `${given}`;
    const construct = (): RegExp => Reflect.construct(Native, [source, flags], Object(target ?? Native));
    const pattern = withMessage(realm, BAD_PATTERN, construct);
    if (patternProblem(pattern.source, flags ?? pattern.flags)) throw new SyntaxError(BAD_PATTERN);
    return pattern;
  });
  const species = Object.getOwnPropertyDescriptor(Native, Symbol.species) ?? {};
  Object.defineProperty(globals.RegExp, Symbol.species, species);
  for (const [name, flags] of [
    ['match', ''],
    ['matchAll', 'g'],
    ['search', ''],
  ] as const) {
    replace(realm, globals.String.prototype, name, (native) => (self, pattern) => {
      const isText = pattern !== undefined && Object(pattern)[Symbol[name]] === undefined;
      return native(self, isText ? new globals.RegExp(`${pattern}`, flags) : pattern);
    });
  }
}

function replaceTextRules(realm: Realm): void {
  const { globals, bridge } = realm;
  const strings = globals.String.prototype;
  const toLower = (text: string) => text.toLowerCase();
  const toUpper = (text: string) => text.toUpperCase();
  for (const [kind, change] of Object.entries({ Lower: toLower, Upper: toUpper })) {
    for (const name of [`to${kind}Case`, `toLocale${kind}Case`])
      replace(realm, strings, name, () => (self) => {
        const text = `${self}`;
        return BEYOND_ASCII.test(text) ? text.replace(CASED_RUN, change) : change(text);
      });
  }
  replace(realm, strings, 'localeCompare', () => (self, other) => {
    const [a, b] = [`${self}`, `${other}`];
    return a < b ? -1 : Number(a > b);
  });
  const typed = bridge.unnamed['TypedArray.prototype'];
  for (const holder of [globals.Number.prototype, globals.BigInt.prototype, globals.Array.prototype, typed])
    replace(realm, holder, 'toLocaleString', () => (self) => `${self}`);
  replace(realm, globals.Function.prototype, 'toString', () => () => 'function () { [native code] }');

  replace(realm, globals.JSON, 'parse', (parse) => (_, given, reviver) => {
    const text = `${given}`;
    const value = withMessage(realm, 'The text is not JSON', () => parse(undefined, text));
    if (typeof reviver !== 'function') return value;
    // Newer engines give a reviver a third argument.
    return parse(undefined, text, function (this: unknown, key: string, item: unknown) {
      return Reflect.apply(reviver, this, [key, item]);
    });
  });
}

const isCompare = (value: unknown): value is Compare => typeof value === 'function';

function replaceSorting(realm: Realm): void {
  for (const holder of [realm.globals.Array.prototype, realm.bridge.unnamed['TypedArray.prototype']]) {
    const copy = holder === realm.globals.Array.prototype ? undefined : Reflect.get(holder, 'slice');
    const copyOf = (list: unknown) =>
      copy ? Reflect.apply(copy, list, []) : realm.globals.Array.from(Object(list));
    for (const name of ['sort', 'toSorted']) {
      replace(realm, holder, name, (native) => (self, compare) => {
        if (!isCompare(compare)) return native(self, compare);
        const list = name === 'sort' ? Object(self) : copyOf(self);
        sortInPlace(list, compare);
        return list;
      });
    }
  }
}

/** Engines create a built-in's properties in different orders, so these list them alphabetically. */
function replaceReflection(realm: Realm): void {
  const { Object: objects, Reflect: reflect } = realm.globals;
  const byName = (a: unknown, b: unknown) => (String(a) < String(b) ? -1 : 1);
  const listers = [
    [reflect, 'ownKeys'],
    [objects, 'getOwnPropertyNames'],
    [objects, 'getOwnPropertySymbols'],
  ] as const;
  for (const [holder, name] of listers) {
    replace(realm, holder, name, (native) => (_, object) => {
      const keys = native(undefined, object);
      if (realm.isBuiltIn(object) && Array.isArray(keys)) sortInPlace(keys, byName);
      return keys;
    });
  }
  replace(realm, objects, 'getOwnPropertyDescriptors', (native) => (_, object) => {
    const all = Object(native(undefined, object));
    if (!realm.isBuiltIn(object)) return all;
    return objects.fromEntries(reflect.ownKeys(Object(object)).map((key) => [key, all[key]]));
  });
}

/** For UTF-8 alone: other encodings depend on how Node was built. */
function addTextCoders(realm: Realm): void {
  const { globals, bridge } = realm;
  const encoder = new TextEncoder();
  const decoders = new WeakMap<object, InstanceType<typeof TextDecoder>>();
  const instance = (target: unknown): object => Reflect.construct(globals.Object, [], Object(target));
  const [encoding, decoding] = [new globals.Object(), new globals.Object()];

  putType(realm, 'TextEncoder', encoding, 0, instance);
  const encode: Behaviour = (_, text = '') => new globals.Uint8Array(encoder.encode(`${text}`));
  const encodeInto: Behaviour = (_, text, target) => {
    if (!isUint8Array(target)) throw new TypeError('Text is encoded into a Uint8Array');
    const { read, written } = encoder.encodeInto(`${text}`, target);
    return Object.assign(new globals.Object(), { read, written });
  };
  putFunction(encoding, 'encode', 0, bridge.method(encode));
  putFunction(encoding, 'encodeInto', 2, bridge.method(encodeInto));

  putType(realm, 'TextDecoder', decoding, 0, (target, label = 'utf-8', options) => {
    if (!/^utf-?8$/i.test(`${label}`)) throw new RangeError('A runtime can decode only UTF-8');
    const { fatal, ignoreBOM } = Object(options);
    const made = instance(target);
    decoders.set(made, new TextDecoder('utf-8', { fatal: Boolean(fatal), ignoreBOM: Boolean(ignoreBOM) }));
    return made;
  });
  const decode: Behaviour = (self, input = new Uint8Array(0), options) => {
    const decoder = decoders.get(Object(self));
    if (!decoder || !(isAnyArrayBuffer(input) || ArrayBuffer.isView(input)))
      throw new TypeError('A TextDecoder decodes bytes');
    const stream = Boolean(Object(options).stream);
    try {
      return decoder.decode(Object(input), { stream });
    } catch (error) {
      throw error instanceof TypeError ? new TypeError('The bytes are not UTF-8') : error;
    }
  };
  putFunction(decoding, 'decode', 0, bridge.method(decode));
}

export function installStandIns(realm: Realm): void {
  replaceHolders(realm);
  replacePatterns(realm);
  replaceTextRules(realm);
  replaceSorting(realm);
  replaceReflection(realm);
  addTextCoders(realm);
}

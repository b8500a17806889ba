// The language as a runtime of host version 2 finds it: these objects, with these properties and no others.
// It is what every supported Node has, less whatever gives results that depend on the Node or the machine.
//
// Once released, this list never changes: a runtime could tell, and its old blocks would not replay.

export const ERROR_TYPES = [
  'AggregateError',
  'EvalError',
  'RangeError',
  'ReferenceError',
  'SyntaxError',
  'TypeError',
  'URIError',
  'Error',
] as const;

export const TYPED_ARRAYS = [
  'BigInt64Array',
  'BigUint64Array',
  'Int8Array',
  'Int16Array',
  'Int32Array',
  'Uint8Array',
  'Uint8ClampedArray',
  'Uint16Array',
  'Uint32Array',
] as const;

const LIST_METHODS = `at copyWithin entries every fill filter find findIndex findLast findLastIndex forEach
  includes indexOf join keys lastIndexOf length map reduce reduceRight reverse slice some sort toLocaleString
  toReversed toSorted toString values with @iterator`;
const INTEGER_ACCESS = ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'BigInt64', 'BigUint64']
  .map((type) => `get${type} set${type}`)
  .join(' ');

/** A type's own members and its prototype's, beside `prototype` and `constructor`. `@x` is `Symbol.x`. */
type Members = readonly [own: string, inherited?: string];

const GLOBALS: Readonly<Record<string, Members>> = {
  Array: [
    'from isArray of @species',
    `${LIST_METHODS} concat flat flatMap pop push shift splice toSpliced unshift`,
  ],
  ArrayBuffer: ['isView @species', 'byteLength slice @toStringTag'],
  BigInt: ['asIntN asUintN', 'toLocaleString toString valueOf @toStringTag'],
  Boolean: ['', 'toString valueOf'],
  DataView: ['', `buffer byteLength byteOffset ${INTEGER_ACCESS} @toStringTag`],
  Function: ['', 'apply bind call toString @hasInstance'],
  JSON: ['parse stringify @toStringTag'],
  Map: ['@species', 'clear delete entries forEach get has keys set size values @iterator @toStringTag'],
  Math: ['abs ceil clz32 floor imul max min round sign trunc'],
  Number: [
    `EPSILON MAX_SAFE_INTEGER MAX_VALUE MIN_SAFE_INTEGER MIN_VALUE NaN NEGATIVE_INFINITY POSITIVE_INFINITY
      isFinite isInteger isNaN isSafeInteger parseFloat parseInt`,
    'toExponential toFixed toLocaleString toPrecision toString valueOf',
  ],
  Object: [
    `assign create defineProperties defineProperty entries freeze fromEntries getOwnPropertyDescriptor
      getOwnPropertyDescriptors getOwnPropertyNames getOwnPropertySymbols getPrototypeOf hasOwn is
      isExtensible isFrozen isSealed keys preventExtensions seal setPrototypeOf values`,
    'hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf __proto__',
  ],
  Promise: ['all allSettled any race reject resolve @species', 'catch finally then @toStringTag'],
  Proxy: ['revocable'],
  Reflect: [
    `apply construct defineProperty deleteProperty get getOwnPropertyDescriptor getPrototypeOf has
      isExtensible ownKeys preventExtensions set setPrototypeOf @toStringTag`,
  ],
  RegExp: [
    '@species',
    `dotAll exec flags global hasIndices ignoreCase multiline source sticky test toString unicode unicodeSets
      @match @matchAll @replace @search @split`,
  ],
  Set: ['@species', 'add clear delete entries forEach has keys size values @iterator @toStringTag'],
  String: [
    'fromCharCode fromCodePoint raw',
    `at charAt charCodeAt codePointAt concat endsWith includes indexOf isWellFormed lastIndexOf length
      localeCompare match matchAll padEnd padStart repeat replace replaceAll search slice split startsWith
      substr substring toLocaleLowerCase toLocaleUpperCase toLowerCase toString toUpperCase toWellFormed trim
      trimEnd trimLeft trimRight trimStart valueOf @iterator`,
  ],
  Symbol: [
    `asyncIterator for hasInstance isConcatSpreadable iterator keyFor match matchAll replace search species
      split toPrimitive toStringTag unscopables`,
    'description toString valueOf @toPrimitive @toStringTag',
  ],
  TextDecoder: ['', 'decode'],
  TextEncoder: ['', 'encode encodeInto'],
  WeakMap: ['', 'delete get has set @toStringTag'],
  WeakSet: ['', 'add delete has @toStringTag'],
  ...Object.fromEntries(TYPED_ARRAYS.map((name) => [name, ['BYTES_PER_ELEMENT', 'BYTES_PER_ELEMENT']])),
  ...Object.fromEntries(ERROR_TYPES.map((name) => [name, ['', 'message name']])),
  Error: ['captureStackTrace stackTraceLimit', 'message name toString'],
};

const GLOBAL_VALUES = `decodeURI decodeURIComponent encodeURI encodeURIComponent escape unescape isFinite isNaN
  parseFloat parseInt globalThis Infinity NaN undefined`;

/** These have no global name: syntax or inheritance leads to them. */
const UNNAMED = {
  TypedArray: 'prototype from of @species',
  'TypedArray.prototype': `constructor ${LIST_METHODS} buffer byteLength byteOffset set subarray @toStringTag`,
  'Iterator.prototype': '@iterator',
  'ArrayIterator.prototype': 'next @toStringTag',
  'MapIterator.prototype': 'next @toStringTag',
  'SetIterator.prototype': 'next @toStringTag',
  'StringIterator.prototype': 'next @toStringTag',
  'RegExpStringIterator.prototype': 'next @toStringTag',
  'GeneratorFunction.prototype': 'prototype @toStringTag',
  'Generator.prototype': 'next return throw @toStringTag',
  'AsyncFunction.prototype': '@toStringTag',
  'AsyncIterator.prototype': '@asyncIterator',
  'AsyncGeneratorFunction.prototype': 'prototype @toStringTag',
  'AsyncGenerator.prototype': 'next return throw @toStringTag',
};

export type UnnamedBuiltIn = keyof typeof UNNAMED;

const words = (text: string) => text.match(/\S+/g) ?? [];

/** By a path such as `globalThis`, `Set` or `Set.prototype`. A function also has its `name` and `length`. */
export const BUILT_INS: ReadonlyMap<string, readonly string[]> = new Map([
  ['globalThis', [...Object.keys(GLOBALS), ...words(GLOBAL_VALUES)]],
  ...Object.entries(GLOBALS).flatMap(([name, [own, inherited]]): [string, string[]][] =>
    inherited === undefined
      ? [[name, words(own)]]
      : [
          [name, words(`prototype ${own}`)],
          [`${name}.prototype`, words(`constructor ${inherited}`)],
        ],
  ),
  ...Object.entries(UNNAMED).map(([path, members]): [string, string[]] => [path, words(members)]),
]);

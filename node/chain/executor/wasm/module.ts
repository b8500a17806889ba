// Compiles a runtime's Wasm, once a process, and learns what V8 does not tell of a module.
//
// Two changes let the node give each call a clean instance. A memory that the module defines becomes one that
// it imports, so that the node sets its size. And each mutable global is exported, so that it can be put back.
import { joinBytes } from '../../../../primitives/bytes.ts';
import { messageOf } from '../../../../primitives/errors.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { BoundedCache } from '../../../support/bounded-cache.ts';
import { packedOf } from '../../state/key-text.ts';
import { unpackBlob } from './blob.ts';
import { engine, Trap } from './engine.ts';
import {
  encodeName,
  encodeNumber,
  readSections,
  SECTION,
  type Section,
  WasmReader,
  withItems,
  withSections,
} from './sections.ts';

const MAX_COMPILED_MODULES = 4;
const KIND = { function: 0, memory: 2, global: 3 } as const;
const FUNCTION_TYPE = 0x60;
const VALUE_TYPES: Readonly<Record<number, string>> = { 127: 'i32', 126: 'i64', 125: 'f32', 124: 'f64' };
/** The bytes of the constant that follows `f32.const` and `f64.const`. Those of integers are LEB128. */
const FLOAT_BYTES: Readonly<Record<number, number>> = { 67: 4, 68: 8 };
const END = 0x0b;

export interface FunctionImport {
  readonly name: string;
  /** Such as `(i64, i32) -> (i64)`. */
  readonly type: string;
}

export interface RuntimeModule {
  readonly compiled: object;
  readonly functions: readonly FunctionImport[];
  readonly minimumPages: number;
  /** The names under which the mutable globals are exported. */
  readonly globals: readonly string[];
  /** The custom sections `runtime_version` and `runtime_apis`. */
  readonly embedded: { readonly version: Uint8Array | undefined; readonly apis: Uint8Array | undefined };
}

export function functionType(parameters: readonly string[], results: readonly string[]): string {
  return `(${parameters.join(', ')}) -> (${results.join(', ')})`;
}

function itemsOf<T>(sections: readonly Section[], id: number, readItem: (reader: WasmReader) => T): T[] {
  const body = sections.find((section) => section.id === id)?.body;
  const reader = new WasmReader(body ?? Uint8Array.of(0));
  return reader.list(() => readItem(reader));
}

function readValueType(reader: WasmReader): string {
  const type = VALUE_TYPES[reader.byte()];
  if (!type) throw new Trap('it uses a type of value that Substrate does not run');
  return type;
}

function readFunctionType(reader: WasmReader): string {
  if (reader.byte() !== FUNCTION_TYPE) throw new Trap('it declares a type that Substrate does not run');
  const values = () => reader.list(() => readValueType(reader));
  return functionType(values(), values());
}

/** Gives the minimum. A maximum is dropped: the node's cap replaces it. */
function readLimits(reader: WasmReader): number {
  const flags = reader.byte();
  if (flags > 1) throw new Trap('its memory is shared or has 64-bit addresses');
  const minimum = reader.number();
  if (flags === 1) reader.number();
  return minimum;
}

function readIsMutable(reader: WasmReader): boolean {
  readValueType(reader);
  const isMutable = reader.byte() === 1;
  const floatBytes = FLOAT_BYTES[reader.byte()];
  if (floatBytes) reader.take(floatBytes);
  else reader.number();
  if (reader.byte() !== END) throw new Trap('one of its globals does not begin as a constant');
  return isMutable;
}

function customSection(sections: readonly Section[], name: string): Uint8Array | undefined {
  for (const { id, body } of sections) {
    const reader = new WasmReader(body);
    // A copy, so that the whole binary need not be kept.
    if (id === SECTION.custom && reader.name() === name) return new Uint8Array(reader.rest());
  }
  return undefined;
}

function readImports(sections: readonly Section[]) {
  const types = itemsOf(sections, SECTION.type, readFunctionType);
  const memories = itemsOf(sections, SECTION.memory, readLimits);
  const functions: (FunctionImport & { typeIndex: number })[] = [];
  itemsOf(sections, SECTION.import, (reader) => {
    const [from, name, kind] = [reader.name(), reader.name(), reader.byte()];
    if (from === 'env' && kind === KIND.memory) memories.push(readLimits(reader));
    else if (from === 'env' && kind === KIND.function) {
      const typeIndex = reader.number();
      functions.push({ name, typeIndex, type: types[typeIndex] ?? '' });
    } else throw new Trap(`it imports ${JSON.stringify(`${from}.${name}`)}, which is no host function`);
  });
  const [minimumPages] = memories;
  if (minimumPages === undefined || memories.length > 1) throw new Trap('it must have exactly one memory');
  return { functions, minimumPages };
}

function prepare(wasm: Uint8Array): RuntimeModule {
  const sections = readSections(wasm);
  if (sections.some(({ id }) => id === SECTION.start)) throw new Trap('it has a start function');
  const { functions, minimumPages } = readImports(sections);
  const mutable = itemsOf(sections, SECTION.global, readIsMutable).flatMap((is, index) =>
    is ? [index] : [],
  );
  const globalName = (index: number) => `loam global ${index}`;

  const entry = (names: string[], kind: number, ...numbers: number[]) =>
    joinBytes([...names.map(encodeName), Uint8Array.of(kind), ...numbers.map(encodeNumber)]);
  const imports = [
    ...functions.map(({ name, typeIndex }) => entry(['env', name], KIND.function, typeIndex)),
    entry(['node', 'memory'], KIND.memory, 0, minimumPages),
  ];
  const exports = mutable.map((index) => entry([globalName(index)], KIND.global, index));
  const kept = sections.filter(
    ({ id }) => id !== SECTION.import && id !== SECTION.memory && id !== SECTION.custom,
  );
  const changed = withItems(withItems(kept, SECTION.import, imports), SECTION.export, exports);
  return {
    compiled: compile(withSections(wasm, changed)),
    functions,
    minimumPages,
    globals: mutable.map(globalName),
    embedded: {
      version: customSection(sections, 'runtime_version'),
      apis: customSection(sections, 'runtime_apis'),
    },
  };
}

/** V8 checks the module now, and compiles each function when it is first called. */
function compile(wasm: Uint8Array): object {
  try {
    return new engine.Module(wasm);
  } catch (error) {
    throw error instanceof RangeError ? error : new Trap(`its Wasm is not valid (${messageOf(error)})`);
  }
}

const modules = new BoundedCache<string, RuntimeModule>(MAX_COMPILED_MODULES);

/** Throws a `Trap` that says what is wrong with the code. */
export function moduleOf(code: Uint8Array): RuntimeModule {
  const key = packedOf(blake2_256(code));
  const module = modules.get(key) ?? prepare(unpackBlob(code));
  modules.set(key, module);
  return module;
}

// Small Wasm runtimes of our own, from the text format.
import loadWabt from 'wabt';
import { concatBytes } from '../../primitives/bytes.ts';
import * as scale from '../../primitives/scale/index.ts';

const wabt = await loadWabt();

export function assemble(text) {
  return wabt.parseWat('test.wat', text, { exceptions: true }).toBinary({}).buffer;
}

export const HEAP_BASE = 4096;

/** For a data segment. */
export const quoted = (bytes) =>
  `"${[...bytes].map((byte) => `\\${byte.toString(16).padStart(2, '0')}`).join('')}"`;
export const span = (pointer, length) => (BigInt(length) << 32n) | BigInt(pointer);

/** `hostImport('storage_get_1', 'i64', 'i64')` is called as `$storage_get_1`. */
export function hostImport(name, parameters, result = '') {
  const full = `ext_${name.replace(/_(\d+)$/, '_version_$1')}`;
  return `(import "env" "${full}" (func $${name} (param ${parameters}) (result ${result})))`;
}

export const entryPoint = (name, body) =>
  `(func $${name} (export "${name}") (param $pointer i32) (param $length i32) (result i64) ${body})`;

/** A module with one page of memory of its own asking. `$span` joins a pointer and a length. */
export function moduleOf(imports, ...fields) {
  return assemble(`(module
    ${imports.join('\n')}
    (import "env" "memory" (memory 1))
    (global (export "__heap_base") i32 (i32.const ${HEAP_BASE}))
    (func $span (param i32 i32) (result i64)
      (i64.or (i64.extend_i32_u (local.get 0)) (i64.shl (i64.extend_i32_u (local.get 1)) (i64.const 32))))
    ${fields.join('\n')})`);
}

/** A module of under 128 bytes of custom section more. */
export function withCustomSection(wasm, name, bytes) {
  const body = concatBytes(Uint8Array.of(name.length), new TextEncoder().encode(name), bytes);
  return concatBytes(wasm, Uint8Array.of(0, body.length), body);
}

/** An encoded version, up to its list of APIs. */
export const versionStart = (name, specVersion) =>
  scale.tuple(scale.str, scale.str, scale.u32, scale.u32, scale.u32).encode([name, name, 1, specVersion, 0]);

export const at = (bytes) => ({ at: bytes });

/**
 * A runtime whose entry point `run` makes these host calls, and gives what the last one answers. A step is
 * `[name, result, ...arguments]`. Text and bytes go as a span, `at(bytes)` as a pointer, a number as an i32 and
 * a bigint as an i64. A result is 'span', 'i32', 'i64', the length of the bytes behind a pointer, or nothing.
 */
export function scriptOf(steps, ...fields) {
  let next = 8;
  const [imports, data] = [new Set(), []];
  const asBytes = (value) => (typeof value === 'string' ? new TextEncoder().encode(value) : value);
  const argument = (value) => {
    if (typeof value === 'number') return ['i32', value];
    if (typeof value === 'bigint') return ['i64', value];
    const [pointer, bytes] = [next, asBytes(value.at instanceof Function ? value : value.at)];
    data.push(`(data (i32.const ${pointer}) ${quoted(bytes)})`);
    next += bytes.length;
    return value.at instanceof Function ? ['i64', span(pointer, bytes.length)] : ['i32', pointer];
  };
  const calls = steps.map(([name, result, ...values]) => {
    const args = values.map(argument);
    const type = result === undefined ? '' : result === 'span' || result === 'i64' ? 'i64' : 'i32';
    imports.add(hostImport(name, args.map(([type]) => type).join(' '), type));
    const call = `(call $${name} ${args.map(([type, value]) => `(${type}.const ${value})`).join(' ')})`;
    if (result === 'span') return call;
    if (result === undefined) return `${call} (i64.const 0)`;
    if (typeof result === 'number') return `(call $span ${call} (i32.const ${result}))`;
    return `(${type}.store (i32.const 0) ${call}) (i64.const ${span(0, type === 'i32' ? 4 : 8)})`;
  });
  return moduleOf([...imports], ...data, entryPoint('run', calls.join(' drop ')), ...fields);
}

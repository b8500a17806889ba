// A tiny runtime in Wasm with FRAME's entry points, so that a fresh clone can test the node's side of them.
// Its blocks change nothing, and its genesis stores the config that it was given.
import fs from 'node:fs';
import path from 'node:path';
import { concatBytes, utf8Encode } from '../../primitives/bytes.ts';
import { blake2_64 } from '../../primitives/hash.ts';
import * as scale from '../../primitives/scale/index.ts';
import { tempFolder } from './node.ts';
import { entryPoint, hostImport, moduleOf, quoted, span, versionStart } from './wasm.ts';

/** The config is kept under this key: in the main trie, and in the child trie of the same name. */
export const CONFIG_KEY = 'config';
export const TOY_DEFAULTS = '{"bank":{"fee":1,"rich":[],"limits":{"low":2,"high":3}},"sudo":{"key":null}}';
export const TOY_PRESET = '{"bank":{"rich":[["a",340282366920938463463374607431768211455]]}}';
export const TOY_SLOT = 200;

/** `authorities` makes it an Aura chain. `build` is the body of `GenesisBuilder_build_state`. */
export function toyFrame({ authorities, build, apis = ['GenesisBuilder'] } = {}) {
  const data = [];
  let next = 8;
  function constant(bytes) {
    data.push(`(data (i32.const ${next}) ${quoted(bytes)})`);
    next += bytes.length;
    return `(i64.const ${span(next - bytes.length, bytes.length)})`;
  }
  const someText = (text) => constant(scale.option(scale.str).encode(text));
  const [key, header, zero] = [CONFIG_KEY, 'header', '\0'].map((text) => constant(utf8Encode(text)));
  const input = '(call $span (local.get $pointer) (local.get $length))';
  const names = ['Core', ...apis, ...(authorities ? ['AuraApi'] : [])];
  const ids = names.map((name) => concatBytes(blake2_64(utf8Encode(name)), scale.u32.encode(4)));
  const start = versionStart('toy', 7);
  const version = concatBytes(
    start,
    scale.compactU32.encode(ids.length),
    ...ids,
    Uint8Array.of(1, 0, 0, 0, 1),
  );

  const bodies = {
    Core_version: constant(version),
    Core_initialize_block: `(call $storage_set_1 ${header} ${input}) (i64.const 0)`,
    Core_execute_block: '(i64.const 0)',
    BlockBuilder_inherent_extrinsics: zero,
    // The header is read to address 3000. Its state root follows the parent's hash and a number of one byte.
    BlockBuilder_finalize_block: `
      (local.set $length (i32.load offset=1 (i32.wrap_i64
        (call $storage_read_1 ${header} (i64.const ${span(3000, 500)}) (i32.const 0)))))
      (call $storage_clear_1 ${header})
      (local.set $pointer (i32.wrap_i64 (call $storage_root_2 (i32.const 1))))
      ${[0, 8, 16, 24].map((at) => `(i64.store (i32.const ${3033 + at}) (i64.load offset=${at} (local.get $pointer)))`).join('')}
      (call $span (i32.const 3000) (local.get $length))`,
    GenesisBuilder_preset_names: constant(scale.vec(scale.str).encode(['development', 'other'])),
    GenesisBuilder_get_preset: `(select ${someText(TOY_PRESET)} ${someText(TOY_DEFAULTS)} (i32.load8_u (local.get $pointer)))`,
    GenesisBuilder_build_state:
      build ??
      `(call $storage_set_1 ${key} ${input}) (call $default_child_storage_set_1 ${key} ${key} ${input}) ${zero}`,
    AuraApi_slot_duration: constant(scale.u64.encode(BigInt(TOY_SLOT))),
    AuraApi_authorities: constant(scale.vec(scale.fixedBytes(32)).encode(authorities ?? [])),
  };
  const imports = [
    hostImport('storage_set_1', 'i64 i64'),
    hostImport('storage_read_1', 'i64 i64 i32', 'i64'),
    hostImport('storage_clear_1', 'i64'),
    hostImport('storage_root_2', 'i32', 'i64'),
    hostImport('default_child_storage_set_1', 'i64 i64 i64'),
  ];
  return moduleOf(imports, ...data, ...Object.entries(bodies).map(([name, body]) => entryPoint(name, body)));
}

export function savedAs(name, content) {
  const file = path.join(tempFolder(), name);
  fs.writeFileSync(file, content);
  return file;
}

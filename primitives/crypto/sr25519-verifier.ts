// Verifies with the schnorrkel Wasm module, without the package's own glue.
//
// The module panics on a key or signature that does not parse. Its glue then prints to the console and
// goes on with a stack that was never unwound, until it overflows. Verification imports nothing unless it
// panics, so here every import throws, and the instance is replaced long before its stack runs out.
import fs from 'node:fs';
import path from 'node:path';
import { loadPackage, once } from './load.ts';

interface Exports {
  memory: { buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, align: number): number;
  sr25519_verify(...pointersAndLengths: number[]): number;
}

declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { module: string; name: string }[] };
  Instance: new (module: object, imports: object) => { exports: Exports };
  RuntimeError: new () => Error;
};

const instantiator = once(() => {
  const folder = path.dirname(loadPackage.resolve('@polkadot-labs/schnorrkel-wasm'));
  const module = new WebAssembly.Module(fs.readFileSync(path.join(folder, 'schnorrkel_bg.wasm')));
  const panic = () => {
    throw new WebAssembly.RuntimeError();
  };
  const imports: Record<string, Record<string, () => never>> = {};
  for (const { module: from, name } of WebAssembly.Module.imports(module)) {
    imports[from] = { ...imports[from], [name]: panic };
  }
  return () => new WebAssembly.Instance(module, imports).exports;
});

/** The stack lasts for about 1,200. A new instance costs several verifications, so they share it. */
const PANICS_PER_INSTANCE = 32;

let instance: Exports | undefined;
let panics = 0;

/** The callee frees what it is given. */
function pass(wasm: Exports, bytes: Uint8Array): number {
  const pointer = wasm.__wbindgen_malloc(bytes.length, 1) >>> 0;
  new Uint8Array(wasm.memory.buffer, pointer, bytes.length).set(bytes);
  return pointer;
}

const SCHNORRKEL_MARKER = 0x80;

export function sr25519Verify(signature: Uint8Array, message: Uint8Array, publicKey: Uint8Array): boolean {
  if (signature.length !== 64 || publicKey.length !== 32) return false;
  if (((signature[63] ?? 0) & SCHNORRKEL_MARKER) === 0) return false;
  instance ??= instantiator()();
  const wasm = instance;
  try {
    const key = pass(wasm, publicKey);
    return wasm.sr25519_verify(key, 32, pass(wasm, message), message.length, pass(wasm, signature), 64) !== 0;
  } catch (error) {
    const panicked = error instanceof WebAssembly.RuntimeError;
    if (!panicked || ++panics % PANICS_PER_INSTANCE === 0) instance = undefined;
    if (panicked) return false;
    throw error;
  }
}

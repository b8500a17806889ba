import fs from 'node:fs';
import { isWasm, MAX_WASM_BYTES } from '../../../node/chain/executor/wasm/blob.ts';

const MAGIC_BYTES = 8;

function beginningOf(file: string): Uint8Array {
  const start = new Uint8Array(MAGIC_BYTES);
  const descriptor = fs.openSync(file, 'r');
  try {
    return start.subarray(0, fs.readSync(descriptor, start));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The blob in a file, packed or not. Nothing if the path names anything else, such as a bundle or a project. */
export function readWasmFile(file: string): Uint8Array | undefined {
  const found = fs.statSync(file, { throwIfNoEntry: false });
  if (!found?.isFile()) return undefined;
  const name = JSON.stringify(file);
  if (!isWasm(beginningOf(file))) {
    if (file.endsWith('.wasm')) throw new Error(`${name} is not Wasm, neither plain nor packed`);
    return undefined;
  }
  if (found.size > MAX_WASM_BYTES)
    throw new Error(`${name} has more than the ${MAX_WASM_BYTES >> 20} MiB that a Wasm runtime may`);
  return new Uint8Array(fs.readFileSync(file));
}

// Unpacks zstd synchronously: with Node's own decoder where it has one, and else with libzstd in Wasm.
//
// The package's own glue starts asynchronously, believes a stated size, and keeps its memory for good. So its
// module is driven directly, by the short names that the pinned version gives its imports and exports.
import fs from 'node:fs';
import path from 'node:path';
import { loadPackage, once } from '../../../../primitives/crypto/load.ts';
import { engine, PAGE_BYTES, type WasmExports } from './engine.ts';

const EXPORTS = { memory: 'f', initialize: 'g', decompress: 'r', malloc: 's' } as const;
const GROW_HEAP = 'e';
const OTHER_IMPORTS = ['a', 'b', 'c', 'd'];
/** What libzstd answers when the output does not fit. Its other errors are negative too. */
const OUTPUT_TOO_SMALL = -70;

export type Unpacked = Uint8Array | 'too large' | 'damaged';

const libzstd = once(() => {
  const folder = path.dirname(loadPackage.resolve('@bokuweb/zstd-wasm'));
  return new engine.Module(fs.readFileSync(path.join(folder, 'zstd.wasm')));
});

function invoke(exports: WasmExports, name: string, ...args: number[]): number {
  const exported = exports[name];
  if (typeof exported !== 'function') throw new Error(`libzstd does not export ${name}`);
  return Number(exported(...args));
}

function unpackInWasm(frame: Uint8Array, limit: number): Unpacked {
  const abort = () => {
    throw new Error('libzstd gave up');
  };
  const growHeap = (bytes: number) => {
    memory().grow(Math.ceil((bytes - memory().buffer.byteLength) / PAGE_BYTES));
    return 1;
  };
  const imports = {
    ...Object.fromEntries(OTHER_IMPORTS.map((name) => [name, abort])),
    [GROW_HEAP]: growHeap,
  };
  const { exports } = new engine.Instance(libzstd(), { a: imports });
  function memory() {
    const exported = exports[EXPORTS.memory];
    if (!(exported instanceof engine.Memory)) throw new Error('libzstd does not export its memory');
    return exported;
  }
  invoke(exports, EXPORTS.initialize);
  const input = invoke(exports, EXPORTS.malloc, frame.length);
  const output = invoke(exports, EXPORTS.malloc, limit);
  const heap = new Uint8Array(memory().buffer);
  heap.set(frame, input);
  const length = invoke(exports, EXPORTS.decompress, output, limit, input, frame.length);
  if (length < 0) return length === OUTPUT_TOO_SMALL ? 'too large' : 'damaged';
  return new Uint8Array(memory().buffer, output, length);
}

/** Node's decoder gives what it has of a cut frame, and only libzstd's tells that from a whole one. */
function isWholeFrame(frame: Uint8Array): boolean {
  const descriptor = frame[4] ?? 0;
  const singleSegment = (descriptor >> 5) & 1;
  const sizeBytes = [singleSegment, 2, 4, 8][descriptor >> 6] ?? 0;
  let at = 6 - singleSegment + ([0, 1, 2, 4][descriptor & 3] ?? 0) + sizeBytes;
  for (let isLast = false; !isLast && at < frame.length; ) {
    const header = (frame[at] ?? 0) | ((frame[at + 1] ?? 0) << 8) | ((frame[at + 2] ?? 0) << 16);
    const isOneByteRepeated = ((header >> 1) & 3) === 1;
    at += 3 + (isOneByteRepeated ? 1 : header >> 3);
    isLast = (header & 1) === 1;
    if (isLast) return at + (descriptor & 4) === frame.length;
  }
  return false;
}

export function unpackZstd(frame: Uint8Array, limit: number): Unpacked {
  const native: unknown = Reflect.get(process.getBuiltinModule('node:zlib'), 'zstdDecompressSync');
  if (typeof native === 'function' && isWholeFrame(frame)) {
    try {
      const unpacked: unknown = native(frame, { maxOutputLength: limit });
      if (unpacked instanceof Uint8Array) return unpacked;
    } catch {
      // One decoder judges all that fails, so that every version of Node gives the same verdict.
    }
  }
  return unpackInWasm(frame, limit);
}

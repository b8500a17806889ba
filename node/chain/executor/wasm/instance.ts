// One instance of a runtime's module, which serves call after call as if each were its first.
//
// A new instance costs some twenty times as much as putting the memory and the globals back. Tables are not put
// back: Substrate accepts no instruction that changes one.
import { engine, MAX_PAGES, PAGE_BYTES, Trap, type WasmExports, type WasmGlobal } from './engine.ts';
import { Heap } from './heap.ts';
import type { RuntimeModule } from './module.ts';

/** Enough for most calls, and little to zero before each. */
const FIRST_HEAP_PAGES = 8;

export class Instance {
  readonly heap: Heap;
  readonly maxPages: number;
  readonly #exports: WasmExports;
  /** Empty once the memory has grown. */
  readonly #bytes: Uint8Array;
  /** The memory as the module sets it up, from the first byte that is not 0 to the last. */
  readonly #data: Uint8Array;
  readonly #dataStart: number;
  readonly #globals: readonly (readonly [WasmGlobal, unknown])[];
  #isUsed = false;

  constructor(module: RuntimeModule, functions: object, maxPages: number) {
    if (module.minimumPages > MAX_PAGES) throw new Trap('it asks for more memory than it could address');
    const initial = Math.min(module.minimumPages + FIRST_HEAP_PAGES, maxPages);
    const memory = new engine.Memory({ initial, maximum: maxPages });
    this.maxPages = maxPages;
    this.#exports = new engine.Instance(module.compiled, { env: functions, node: { memory } }).exports;
    this.heap = new Heap(memory, Number(this.#global('__heap_base').value) >>> 0);
    this.#globals = module.globals.map((name) => [this.#global(name), this.#global(name).value]);
    this.#bytes = new Uint8Array(memory.buffer);

    const words = new Int32Array(memory.buffer, 0, (initial * PAGE_BYTES) / 4);
    let [start, end] = [0, words.length];
    while (start < end && words[start] === 0) start++;
    while (end > start && words[end - 1] === 0) end--;
    this.#dataStart = start * 4;
    this.#data = this.#bytes.slice(start * 4, end * 4);
  }

  /** Memory cannot shrink, and a call must not find more of it than another would. */
  get isReusable(): boolean {
    return this.#bytes.length > 0;
  }

  prepareCall(maxPages: number): void {
    if (this.#isUsed) {
      this.#bytes.fill(0, 0, this.#dataStart);
      this.#bytes.set(this.#data, this.#dataStart);
      this.#bytes.fill(0, this.#dataStart + this.#data.length);
      for (const [global, value] of this.#globals) global.value = value;
    }
    this.#isUsed = true;
    this.heap.restart(maxPages);
  }

  /** Throws a `Trap` for what is no entry point. */
  entryPoint(name: string): (pointer: number, length: number) => bigint {
    const exported = this.#exports[name];
    if (typeof exported !== 'function') throw new Trap(`The runtime has no entry point ${name}`);
    const wrongType = () => new Trap('it does not take a pointer and a length and give a span');
    if (exported.length !== 2) throw wrongType();
    return (pointer, length) => {
      const result: unknown = exported(pointer, length);
      if (typeof result !== 'bigint') throw wrongType();
      return result;
    };
  }

  #global(name: string): WasmGlobal {
    const exported = this.#exports[name];
    if (!(exported instanceof engine.Global)) throw new Trap(`it does not export the global ${name}`);
    return exported;
  }
}

// V8's WebAssembly, which TypeScript declares only among a browser's types.

export const PAGE_BYTES = 65_536;
/** All that 32-bit pointers can address. */
export const MAX_PAGES = 65_536;

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

export interface WasmGlobal {
  value: unknown;
}

export type WasmExports = Readonly<Record<string, unknown>>;

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: WasmExports };
  Memory: new (limits: { initial: number; maximum: number }) => WasmMemory;
  Global: abstract new () => WasmGlobal;
  RuntimeError: new () => Error;
};

export const engine = WebAssembly;

/** The runtime's own fault, which every node would find alike. */
export class Trap extends Error {}

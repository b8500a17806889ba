// A FRAME runtime in Wasm, on V8's own WebAssembly.
import type { RuntimeVersion } from '../../../../primitives/block/index.ts';
import { messageOf } from '../../../../primitives/errors.ts';
import { ScaleError, u64 } from '../../../../primitives/scale/index.ts';
import { noState } from '../../state/map-state.ts';
import type { Overlay } from '../../state/overlay.ts';
import { type CallOptions, ExecutionError, type HostServices, type Runtime } from '../types.ts';
import { engine, MAX_PAGES, Trap } from './engine.ts';
import type { Call } from './host/define.ts';
import { link } from './host/link.ts';
import { Instance } from './instance.ts';
import { moduleOf, type RuntimeModule } from './module.ts';
import { decodeVersion } from './version.ts';

/** On top of what the module asks for: 128 MiB. */
const DEFAULT_HEAP_PAGES = 2048;
const HEAP_PAGES_KEY = ':heappages';
/** The entry points that make or check a block, whose heap the chain may set. */
const BLOCK_CALL = /^(BlockBuilder_|Core_(initialize|execute)_block$)/;
/** Code that a chain spec brings has had no trial. */
const VERSION_TIME_LIMIT_MS = 10_000;
const NO_INPUT = new Uint8Array(0);

function heapPagesFor(name: string, overlay: Overlay): number {
  const stored = BLOCK_CALL.test(name) ? overlay.read(HEAP_PAGES_KEY) : undefined;
  return stored && stored.length >= 8 ? Number(u64.decode(stored.subarray(0, 8))) : DEFAULT_HEAP_PAGES;
}

/** How deep the stack goes changes as V8 optimizes, so running out of it says nothing of the input. */
function explained(error: unknown, code: 'BadCode' | 'RuntimeFailed', what: string, panic?: string): unknown {
  if (error instanceof RangeError) return new ExecutionError('HostFailed', `${what}: ${error.message}`);
  if (error instanceof Trap || error instanceof ScaleError)
    return new ExecutionError(code, `${what}: ${error.message}`);
  if (!(error instanceof engine.RuntimeError)) return error;
  const cause = messageOf(error);
  return new ExecutionError(
    code,
    `${what}: ${(cause === 'unreachable' && panic) || `it trapped (${cause})`}`,
  );
}

export class WasmRuntime implements Runtime {
  /** A failure spoils only the instance, and the next call makes another. */
  readonly spoiled = false;
  readonly checksInherents = true;
  readonly #module: RuntimeModule;
  readonly #services: HostServices;
  readonly #functions: object;
  #idle: Instance | undefined;
  #running: Call | undefined;
  #version: RuntimeVersion | undefined;
  #metadata: Uint8Array | undefined;

  constructor(code: Uint8Array, services: HostServices) {
    this.#services = services;
    try {
      this.#module = moduleOf(code);
      this.#functions = link(this.#module.functions, services.guard, () => {
        if (!this.#running) throw new Error('The host can be used only during a call');
        return this.#running;
      });
      this.#idle = this.#takeInstance(this.#pagesWith(DEFAULT_HEAP_PAGES));
    } catch (error) {
      throw explained(error, 'BadCode', 'The runtime does not load');
    }
  }

  call(overlay: Overlay, name: string, input: Uint8Array, options: CallOptions = {}): Uint8Array {
    const outer = this.#running;
    const baseDepth = overlay.depth;
    let call: Call | undefined;
    try {
      const maxPages = this.#pagesWith(heapPagesFor(name, overlay));
      const instance = this.#takeInstance(maxPages);
      const { heap } = instance;
      const services = this.#services;
      call = {
        heap,
        overlay,
        options,
        services,
        baseDepth,
        lastError: undefined,
        batchHolds: undefined,
        failure: undefined,
      };
      this.#running = call;
      const entryPoint = instance.entryPoint(name);
      instance.prepareCall(maxPages);
      const pointer = heap.place(input);
      const result = services.guard.run(name, options.timeLimit, () => entryPoint(pointer, input.length));
      if (call.failure !== undefined) throw call.failure;
      const output = heap.copy(result);
      if (instance.isReusable) this.#idle = instance;
      return output;
    } catch (error) {
      throw explained(call?.failure ?? error, 'RuntimeFailed', `${name} failed`, call?.lastError);
    } finally {
      this.#running = outer;
      while (overlay.depth > baseDepth) overlay.rollback();
    }
  }

  get version(): RuntimeVersion {
    const { version, apis } = this.#module.embedded;
    try {
      this.#version ??= version
        ? decodeVersion(version, apis)
        : decodeVersion(this.call(noState(), 'Core_version', NO_INPUT, { timeLimit: VERSION_TIME_LIMIT_MS }));
      return this.#version;
    } catch (error) {
      throw explained(error, 'BadCode', "The runtime's version does not decode");
    }
  }

  get metadata(): Uint8Array {
    this.#metadata ??= this.call(noState(), 'Metadata_metadata', NO_INPUT);
    return this.#metadata;
  }

  #pagesWith(heapPages: number): number {
    return Math.min(this.#module.minimumPages + heapPages, MAX_PAGES);
  }

  /** The instance is the caller's until it gives it back, which it does only after a call that went well. */
  #takeInstance(maxPages: number): Instance {
    const idle = this.#idle;
    this.#idle = undefined;
    if (idle && idle.maxPages >= maxPages) return idle;
    return new Instance(
      this.#module,
      this.#functions,
      Math.max(maxPages, this.#pagesWith(DEFAULT_HEAP_PAGES)),
    );
  }
}

// A runtime in JavaScript: a bundle, with the parameters of its trailer.
import { RuntimeVersion } from '../../../../primitives/block/index.ts';
import { splitCode } from '../../../../primitives/code.ts';
import { blake2_256 } from '../../../../primitives/hash.ts';
import { HOST_VERSION } from '../../../../primitives/host.ts';
import { ScaleError } from '../../../../primitives/scale/index.ts';
import { BoundedCache } from '../../../support/bounded-cache.ts';
import { hexOf } from '../../state/key-text.ts';
import { MapState } from '../../state/map-state.ts';
import { Overlay } from '../../state/overlay.ts';
import { type CallOptions, ExecutionError, type Guard, type HostServices, type Runtime } from '../types.ts';
import { compileBundle } from './compartment.ts';
import { copyFromGuest, describeThrown, isExhaustion } from './guest-values.ts';
import { createHost, Session } from './host.ts';
import { insideRuntime } from './stack-traces.ts';

export const MAX_CODE_BYTES = 8 << 20;
const MAX_COMPILED_BUNDLES = 4;
const NO_INPUT = new Uint8Array(0);

/** Genesis runs a bundle bare and the chain then runs it with a trailer: both share one compilation. */
const compiled = new BoundedCache<string, () => unknown>(MAX_COMPILED_BUNDLES);

function noState(): Overlay {
  return new Overlay(new MapState(new Map()));
}

function property(owner: unknown, name: string): unknown {
  return Object(owner) === owner ? Reflect.get(Object(owner), name) : undefined;
}

function evaluate(bundle: Uint8Array): unknown {
  const id = hexOf(blake2_256(bundle));
  let run = compiled.get(id);
  if (!run) {
    run = compileBundle(id, new TextDecoder('utf-8', { fatal: true }).decode(bundle));
    compiled.set(id, run);
  }
  return run();
}

export class JsRuntime implements Runtime {
  /** It was stopped, or the stack or memory ran out inside it. */
  spoiled = false;
  readonly #call: (name: string, input: Uint8Array) => unknown;
  readonly #guard: Guard;
  #session: Session | undefined;
  #version: RuntimeVersion | undefined;
  #metadata: Uint8Array | undefined;

  constructor(code: Uint8Array, services: HostServices) {
    const host = createHost(services, () => this.#session);
    this.#guard = services.guard;
    this.#call = this.#enter(new Session(noState(), {}), undefined, () => {
      if (code.length > MAX_CODE_BYTES) throw new Error(`it has more than ${MAX_CODE_BYTES} bytes`);
      const { bundle, parameters } = splitCode(code);
      const exported = evaluate(bundle);
      const [hostVersion, load] = [property(exported, 'hostVersion'), property(exported, 'load')];
      if (typeof hostVersion !== 'number' || typeof load !== 'function')
        throw new Error('it is not a Loam runtime bundle');
      if (!Number.isInteger(hostVersion) || hostVersion < 1 || hostVersion > HOST_VERSION) {
        throw new Error(
          `it needs host version ${hostVersion}, and this release of Loam offers ${HOST_VERSION}`,
        );
      }
      const instance: unknown = Reflect.apply(load, exported, [harden(host), parameters]);
      const call = property(instance, 'call');
      if (typeof call !== 'function') throw new Error('its load function gave nothing to call');
      return (name, input) => Reflect.apply(call, instance, [name, input]);
    });
  }

  call(overlay: Overlay, name: string, input: Uint8Array, options: CallOptions = {}): Uint8Array {
    const copy = new Uint8Array(input);
    const session = new Session(overlay, options);
    return this.#enter(session, name, () => copyFromGuest(this.#call(name, copy)));
  }

  get version(): RuntimeVersion {
    try {
      this.#version ??= RuntimeVersion.decode(this.call(noState(), 'Core_version', NO_INPUT));
      return this.#version;
    } catch (error) {
      if (!(error instanceof ScaleError)) throw error;
      throw new ExecutionError('BadCode', `The runtime's version does not decode: ${error.message}`);
    }
  }

  get metadata(): Uint8Array {
    this.#metadata ??= this.call(noState(), 'Metadata_metadata', NO_INPUT);
    return this.#metadata;
  }

  /** Without an entry point's name, `body` loads the runtime. */
  #enter<T>(session: Session, name: string | undefined, body: () => T): T {
    const outer = this.#session;
    this.#session = session;
    let outcome: { result: T } | ReturnType<typeof describeThrown>;
    try {
      outcome = insideRuntime(() =>
        this.#guard.run(name ?? 'load', session.options.timeLimit, () => {
          try {
            return { result: body() };
          } catch (thrown) {
            return describeThrown(thrown);
          }
        }),
      );
    } catch (stopped) {
      this.spoiled = true;
      throw stopped;
    } finally {
      this.#session = outer;
      while (session.overlay.depth > session.baseDepth) session.overlay.rollback();
    }

    const { failure } = session;
    const what = name === undefined ? 'The runtime does not load' : `${name} failed`;
    if (failure instanceof RangeError) throw this.#exhausted(what, failure.message);
    if (failure !== undefined) throw failure;
    if ('result' in outcome) return outcome.result;
    if (isExhaustion(outcome.message)) throw this.#exhausted(what, outcome.message);
    const code = name === undefined ? 'BadCode' : 'RuntimeFailed';
    throw new ExecutionError(code, `${what}: ${outcome.message}`, outcome.stack);
  }

  #exhausted(what: string, message: string): ExecutionError {
    this.spoiled = true;
    return new ExecutionError('HostFailed', `${what}: ${message}`);
  }
}

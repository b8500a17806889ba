// A runtime in JavaScript: a bundle, with the parameters of its trailer.
import { isNativeError } from 'node:util/types';
import { RuntimeVersion } from '../../../../primitives/block/index.ts';
import { splitCode } from '../../../../primitives/code.ts';
import { isExhaustion } from '../../../../primitives/host.ts';
import { ScaleError } from '../../../../primitives/scale/index.ts';
import { noState } from '../../state/map-state.ts';
import type { Overlay } from '../../state/overlay.ts';
import { type CallOptions, ExecutionError, type Guard, type HostServices, type Runtime } from '../types.ts';
import { bundleText, evaluateBundle } from './bundle.ts';
import { copyFromGuest, describeThrown, property } from './guest-values.ts';
import { createHost, Session } from './host.ts';
import { checkSyntax } from './realm/syntax.ts';
import { insideRuntime } from './stack-traces.ts';

export const MAX_CODE_BYTES = 8 << 20;
const NO_INPUT = new Uint8Array(0);

export class JsRuntime implements Runtime {
  /** It was stopped, or the stack or memory ran out inside it. */
  spoiled = false;
  readonly hostVersion: number;
  readonly checksInherents: boolean;
  readonly #call: (name: string, input: Uint8Array) => unknown;
  readonly #guard: Guard;
  #session: Session | undefined;
  #version: RuntimeVersion | undefined;
  #metadata: Uint8Array | undefined;

  /** Code that `isNew` to a chain is also read through, for syntax that another Node would refuse. */
  constructor(code: Uint8Array, services: HostServices, { isNew = false } = {}) {
    this.#guard = services.guard;
    const loaded = this.#enter(new Session(noState(), {}), undefined, () => {
      if (code.length > MAX_CODE_BYTES) throw new Error(`it has more than ${MAX_CODE_BYTES} bytes`);
      const { bundle, parameters } = splitCode(code);
      const { sandbox, hostVersion, exported } = evaluateBundle(bundle);
      if (isNew && hostVersion > 1) checkSyntax(bundleText(bundle));
      const load = property(exported, 'load');
      if (typeof load !== 'function') throw new Error('it is not a Loam runtime bundle');
      const host = sandbox.admit(createHost(services, sandbox, () => this.#session));
      const instance: unknown = Reflect.apply(load, exported, [host, parameters]);
      const call = property(instance, 'call');
      if (typeof call !== 'function') throw new Error('its load function gave nothing to call');
      const checksInherents = hostVersion > 1 && property(instance, 'checksInherents') !== false;
      return { hostVersion, checksInherents, instance, call, Bytes: sandbox.Bytes };
    });
    this.hostVersion = loaded.hostVersion;
    this.checksInherents = loaded.checksInherents;
    this.#call = (name, input) =>
      Reflect.apply(loaded.call, loaded.instance, [name, new loaded.Bytes(input)]);
  }

  call(overlay: Overlay, name: string, input: Uint8Array, options: CallOptions = {}): Uint8Array {
    const session = new Session(overlay, options);
    return this.#enter(session, name, () => copyFromGuest(this.#call(name, input)));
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
    if (isNativeError(failure) && failure.name === 'RangeError') throw this.#exhausted(what, failure.message);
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

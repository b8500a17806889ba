// The one place that knows which kinds of runtime there are.
import { JsRuntime } from './js/runtime.ts';
import { surviveStrayPromises } from './js/stray-promises.ts';
import type { HostServices, Runtime } from './types.ts';

/** Throws `BadCode` if the code does not load. */
export function loadRuntime(code: Uint8Array, services: HostServices): Runtime {
  surviveStrayPromises();
  return new JsRuntime(code, services);
}

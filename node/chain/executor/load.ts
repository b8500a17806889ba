// The one place that knows which kinds of runtime there are.
import type { StateVersion } from '../../../primitives/trie/index.ts';
import { fullGuard } from './guard/guard.ts';
import { JsRuntime } from './js/runtime.ts';
import { surviveStrayPromises } from './js/stray-promises.ts';
import { SignatureCache } from './signature-cache.ts';
import { cachedChecks } from './signature-checks.ts';
import type { HostServices, Runtime } from './types.ts';
import { isWasm } from './wasm/blob.ts';
import { WasmRuntime } from './wasm/runtime.ts';

/** Throws `BadCode` if the code does not load. */
export function loadRuntime(code: Uint8Array, services: HostServices): Runtime {
  if (isWasm(code)) return new WasmRuntime(code, services);
  surviveStrayPromises();
  return new JsRuntime(code, services);
}

/** Loads code that no chain runs yet, to learn its version. It can neither log nor try other code. */
export function loadNewRuntime(code: Uint8Array): Runtime {
  const services: HostServices = {
    signatures: cachedChecks(new SignatureCache()),
    guard: fullGuard,
    logEnabled: () => false,
    log: () => {},
    tryCode: () => undefined,
  };
  return isWasm(code) ? new WasmRuntime(code, services) : new JsRuntime(code, services, { isNew: true });
}

/** The form of a genesis's values. After genesis, the runtime names one each time that it asks for a root. */
export function genesisStateVersion(code: Uint8Array | undefined): StateVersion {
  return code && isWasm(code) && loadNewRuntime(code).version.systemVersion === 0 ? 0 : 1;
}

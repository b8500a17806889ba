// A runtime as the node sees it: entry points that take and give bytes.
import type { Host, RuntimeInstance } from '../../../primitives/host.ts';
import type { ApiMethod } from '../api.ts';
import { type Context, withContext } from '../context.ts';
import { Failure } from '../failure.ts';
import { snakeCase } from '../names.ts';
import { Parameters } from '../parameters.ts';
import type { Runtime } from '../runtime.ts';
import { Refusal } from '../transaction.ts';
import { checkParameters } from './genesis.ts';
import { hasInherentRules } from './inherents.ts';

/** What pallets throw is not always an `Error`, and whoever is outside the runtime expects one. */
export function asError(thrown: unknown): unknown {
  if (thrown instanceof Failure) return new Error(String(thrown));
  return thrown instanceof Refusal ? new Error(thrown.reason) : thrown;
}

export function entryPoints(runtime: Runtime): Map<string, ApiMethod> {
  const entries = runtime.apis.flatMap(({ name, methods }) =>
    Object.entries(methods).map(([method, entry]) => [`${name}_${snakeCase(method)}`, entry] as const),
  );
  return new Map(entries);
}

export function loadInstance(runtime: Runtime, host: Host, trailer: string | undefined): RuntimeInstance {
  const enter = (parameters: Parameters): Context => {
    return { host, runtime, parameters, phase: undefined, strict: false };
  };
  const parameters = withContext(enter(new Parameters()), () => Parameters.fromTrailer(trailer));
  withContext(enter(parameters), checkParameters);
  const entries = entryPoints(runtime);
  return {
    checksInherents: withContext(enter(parameters), hasInherentRules),
    call(name, input) {
      const entry = entries.get(name);
      if (!entry) throw new Error(`Exported method ${name} is not found`);
      try {
        return withContext(enter(parameters), () => entry.call(input));
      } catch (thrown) {
        throw asError(thrown);
      }
    },
  };
}

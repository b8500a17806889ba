// Pallets are plain values with no state. What they act on (the host, the runtime that holds them, the
// chain's parameters) is set here for the length of one call into the runtime, and gone after it.
import type { Host } from '../../primitives/host.ts';
import type { Phase } from './events.ts';
import type { Parameters } from './parameters.ts';
import type { Runtime } from './runtime.ts';

export interface Context {
  readonly host: Host;
  readonly runtime: Runtime;
  parameters: Parameters;
  /** Where in a block events are recorded. Without one (genesis, validation, queries) they are dropped. */
  phase: Phase | undefined;
  /** In tests, an exception that a chain would log and turn into a failed call is thrown instead. */
  readonly strict: boolean;
}

let current: Context | undefined;

export function context(): Context {
  if (current === undefined) {
    throw new Error(
      'Storage, constants and needs can be used only while the runtime runs: in a call, a hook or a test chain',
    );
  }
  return current;
}

/** For the test harness, whose context stays in force between its methods. */
export function enterContext(entered: Context): void {
  current = entered;
}

export function withContext<T>(entered: Context, run: () => T): T {
  const outer = current;
  current = entered;
  try {
    return run();
  } finally {
    current = outer;
  }
}

/** The node's functions, such as signature checks. */
export function host(): Host {
  return context().host;
}

/** Runs `body` in a storage transaction: if it throws, its writes and events are undone. */
export function transactional<T>(body: () => T): T {
  const { host } = context();
  host.startTransaction();
  let result: T;
  try {
    result = body();
  } catch (error) {
    host.rollbackTransaction();
    throw error;
  }
  host.commitTransaction();
  return result;
}

/** Runs `body` and undoes whatever it wrote. */
export function withoutEffect<T>(body: () => T): T {
  const { host } = context();
  host.startTransaction();
  try {
    return body();
  } finally {
    host.rollbackTransaction();
  }
}

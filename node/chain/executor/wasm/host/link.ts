// Gives a module the functions that it imports.
import { once } from '../../../../../primitives/crypto/load.ts';
import type { Guard } from '../../types.ts';
import { Trap } from '../engine.ts';
import { type FunctionImport, functionType } from '../module.ts';
import { cryptoFunctions } from './crypto.ts';
import { action, type Call, giving, type HostFunction, type HostFunctions, I32 } from './define.ts';
import { hashingFunctions } from './hashing.ts';
import { messageFunctions } from './messages.ts';
import { offchainFunctions } from './offchain.ts';
import { childStorageFunctions, mainStorageFunctions } from './storage.ts';

const allocatorFunctions = once(
  (): HostFunctions => ({
    allocator_malloc_1: giving([I32], I32, ({ heap }, size) => heap.allocate(size >>> 0)),
    allocator_free_1: action([I32], ({ heap }, pointer) => heap.free(pointer >>> 0)),
  }),
);

const hostFunctions = once(
  () =>
    new Map(
      Object.entries({
        ...allocatorFunctions(),
        ...mainStorageFunctions(),
        ...childStorageFunctions(),
        ...hashingFunctions(),
        ...cryptoFunctions(),
        ...messageFunctions(),
        ...offchainFunctions(),
      }).map(([name, defined]) => [`ext_${name.replace(/_(\d+)$/, '_version_$1')}`, defined]),
    ),
);

/** A runtime imports much that it never calls, so an unknown import fails only the call that uses it. */
function unknown(name: string): HostFunction {
  return action([], () => {
    throw new Trap(`it called the host function ${name}, which Loam does not have`);
  });
}

function definitionOf({ name, type }: FunctionImport): HostFunction {
  const defined = hostFunctions().get(name);
  if (!defined) return unknown(name);
  const expected = functionType(defined.parameters, defined.result ? [defined.result] : []);
  if (type !== expected) throw new Trap(`it imports ${name} as ${type}, and that function is ${expected}`);
  return defined;
}

function guarded(defined: HostFunction, guard: Guard, current: () => Call) {
  return (a: unknown, b: unknown, c: unknown, d: unknown): unknown => {
    const call = current();
    try {
      guard.enterHost();
      if (call.failure !== undefined) throw call.failure;
      return defined.run(call, a, b, c, d);
    } catch (error) {
      call.failure ??= error;
      throw error;
    } finally {
      guard.leaveHost();
    }
  };
}

/** `current` gives the call that is running. */
export function link(imports: readonly FunctionImport[], guard: Guard, current: () => Call): object {
  const allocator = Object.values(allocatorFunctions());
  return Object.fromEntries(
    imports.map((imported) => {
      const defined = definitionOf(imported);
      // These are most of a runtime's host calls, and touch only the instance, which a cut may spoil.
      const bare = (value: unknown) => defined.run(current(), value);
      return [imported.name, allocator.includes(defined) ? bare : guarded(defined, guard, current)];
    }),
  );
}

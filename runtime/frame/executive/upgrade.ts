// Storage versions, migrations, and the checks that tests and upgrade trials make of a state.
import { u16 } from '../../../primitives/scale/index.ts';
import { context, withoutEffect } from '../context.ts';
import { isExhaustion } from '../failure.ts';
import type { PalletDefinition } from '../pallet.ts';
import { keysUnder, storagePrefix } from '../storage/raw.ts';

const versionKey = ({ name }: PalletDefinition) => storagePrefix(name, ':__STORAGE_VERSION__:');

export function storeVersion(pallet: PalletDefinition): void {
  context().host.storageSet(versionKey(pallet), u16.encode(pallet.storageVersion));
}

function storedVersion(pallet: PalletDefinition): number {
  const stored = context().host.storageGet(versionKey(pallet));
  if (stored) return u16.decode(stored);
  // A pallet that is new to the chain has nothing to migrate.
  return keysUnder(storagePrefix(pallet.name)).next().done ? pallet.storageVersion : 0;
}

/** Names the pallet and the step in whatever `step` throws. */
export function blaming<T>(pallet: PalletDefinition, what: string, step: () => T): T {
  try {
    return step();
  } catch (cause) {
    if (isExhaustion(cause)) throw cause;
    const error = new Error(
      `${pallet.name}'s ${what} failed: ${cause instanceof Error ? cause.message : cause}`,
      { cause },
    );
    if (cause instanceof Error && cause.stack) {
      Object.defineProperty(error, 'stack', {
        value: cause.stack.replace(cause.message, () => error.message),
      });
    }
    throw error;
  }
}

/** Gives the weight used. */
export function migrate(): bigint {
  let weight = 0n;
  for (const { pallet } of context().runtime.pallets) {
    weight += blaming(pallet, 'migration', () => pallet.onRuntimeUpgrade?.(storedVersion(pallet))) ?? 0n;
    storeVersion(pallet);
  }
  return weight;
}

/** An error for each pallet whose storage does not decode or keep to its bounds, or whose invariants fail. */
export function stateProblems(): Error[] {
  const problems: Error[] = [];
  for (const { pallet } of context().runtime.pallets) {
    try {
      blaming(pallet, 'storage check', () => {
        for (const item of pallet.storage) item.verify();
      });
      blaming(pallet, 'invariant', () => withoutEffect(() => pallet.invariants?.()));
    } catch (error) {
      if (isExhaustion(error) || !(error instanceof Error)) throw error;
      problems.push(error);
    }
  }
  return problems;
}

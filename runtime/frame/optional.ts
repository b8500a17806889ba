// A runtime that others build on cannot simply gain a pallet: one of them may already use its name or its
// index, or may have removed a pallet that it needs. So a later pallet is mounted as optional, and is left
// out of any runtime that has no room for it. Pallets that require each other are left out together.
import { context } from './context.ts';
import type { Configuration, Mount, PalletDefinition } from './pallet.ts';

/** What `implement` returns. */
interface AnyPallet {
  with(changes: Record<never, never>): Configuration;
}

const definitionOf = (pallet: AnyPallet): PalletDefinition => pallet.with({}).pallet;

/**
 * `requires` names the pallets that supply its needs. Another pallet of the same name does not count. One that is
 * named as `pallet.with({ needs })` counts only while it has those very needs.
 */
export function optional(mount: Mount, requires: readonly (AnyPallet | Configuration)[]): Mount {
  return { ...mount, requires: requires.map((each) => ('with' in each ? each.with({}) : each)) };
}

/** Whether the running runtime has this very pallet. What an optional pallet offers to others must ask. */
export function isMounted(pallet: AnyPallet): boolean {
  const definition = definitionOf(pallet);
  return context().runtime.pallets.some((mount) => mount.pallet === definition);
}

/** What no two pallets of a runtime may share. */
function claimsOf({ pallet, index }: Mount): string[] {
  const apis = (pallet.apis ?? []).map(({ name }) => `API ${name}`);
  return [`name ${pallet.configKey}`, `index ${index}`, ...apis];
}

function meets(mount: Mount, { pallet, needs }: Configuration): boolean {
  return (
    mount.pallet === pallet &&
    Object.entries(needs).every(([key, need]) => Reflect.get(mount.needs, key) === need)
  );
}

/** The list, without the optional pallets that it has no room for. */
export function fitting(mounts: readonly Mount[]): readonly Mount[] {
  const taken = new Set(mounts.filter(({ requires }) => !requires).flatMap(claimsOf));
  const fits = (mount: Mount) =>
    !mount.requires ||
    (mount.requires.every((required) => mounts.some((other) => meets(other, required))) &&
      !claimsOf(mount).some((claim) => taken.has(claim)));
  const kept = mounts.filter(fits);
  return kept.length === mounts.length ? mounts : fitting(kept);
}
